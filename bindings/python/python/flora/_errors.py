"""What an engine raises, and warns of."""

import warnings
from typing import Any


class Error(Exception):
    """Bad input, or an exception that the program did not catch."""

    place: tuple[str, int, int] | None = None
    """The file, the line and the column."""
    ball: Any = None
    """What the program threw."""


class CompileError(Error):
    """A program or a query does not compile."""


class Timeout(Error):
    """A query ran for longer than the engine's `timeout`."""


class OutOfMemory(Error):
    """The engine needed more than its `memory`."""


class Cancelled(Error):
    """`Engine.cancel` was called."""


class Halted(Error):
    """The program called `halt`."""

    status: int = 0


class FloraWarning(UserWarning):
    """A warning of the compiler or of a running program."""


def warn(message: str) -> None:
    warnings.warn(message, FloraWarning, stacklevel=3)
