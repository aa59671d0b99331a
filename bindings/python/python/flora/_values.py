"""Answers, and the terms that Python has no type for."""

import datetime
import decimal
import enum
import os
import uuid
from dataclasses import dataclass
from typing import Any, ClassVar


class Truth(enum.StrEnum):
    """An answer's value under the well-founded semantics. What is false is no answer."""

    TRUE = "true"
    UNDEFINED = "undefined"

    def __bool__(self) -> bool:
        return self is Truth.TRUE


class Answer(dict[str, Any]):
    """The value of each variable. As a condition it is its `truth`, also when it shows nothing."""

    __slots__ = ()
    truth: ClassVar[Truth] = Truth.TRUE

    def __bool__(self) -> bool:
        return bool(self.truth)


class UndefinedAnswer(Answer):
    __slots__ = ()
    truth = Truth.UNDEFINED

    def __repr__(self) -> str:
        return f"{super().__repr__()} (undefined)"


@dataclass(frozen=True, slots=True)
class Term:
    """A compound term: `Term("point", (1, 2))` is `point(1,2)`."""

    name: str
    args: tuple[Any, ...]


@dataclass(frozen=True, slots=True)
class Variable:
    """An unbound variable. Within one answer, the same number is the same variable."""

    number: int


def plain(value: Any) -> Any:
    """What stands for a value of a type that the engine does not have."""
    match value:
        case None:
            return "null"
        case datetime.date() | datetime.time():
            return value.isoformat()
        case decimal.Decimal():
            return int(value) if value.as_tuple().exponent == 0 else float(value)
        case uuid.UUID() | os.PathLike():
            return str(value)
        case _ if type(value).__module__ == "numpy":
            if value.ndim > 0:
                return list(value)
            if value.dtype.kind == "M" and value.dtype.name != "datetime64[D]":
                return value.astype("datetime64[us]").item()
            if value.dtype.kind != "m":
                return value.item()
    raise TypeError(f"a {type(value).__name__} cannot be passed to Flora")
