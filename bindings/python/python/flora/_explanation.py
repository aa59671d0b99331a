"""Why a query has its answers, or has none."""

import json
from typing import Any

from flora import _native


class Explanation:
    """As a text, it is the tree that `florarun --why` prints. A notebook shows its picture."""

    def __init__(self, native: _native.Explanation) -> None:
        self._native = native

    def __str__(self) -> str:
        return self._native.text()

    __repr__ = __str__

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        data: dict[str, Any] = json.loads(self._native.json())
        return data

    def to_dot(self) -> str:
        return self._native.dot()

    def to_svg(self) -> str:
        return self._native.svg()

    _repr_svg_ = to_svg
