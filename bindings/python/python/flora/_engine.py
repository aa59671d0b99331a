"""Engines, their queries, and compiled programs."""

import datetime
import functools
import inspect
import itertools
import os
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Self, TypeVar, overload

from flora import _native
from flora._explanation import Explanation
from flora._frames import checked_rows, frame_table, mapping_table
from flora._values import Answer

Path = str | os.PathLike[str]
Function = TypeVar("Function", bound=Callable[..., Any])

_texts = itertools.count(1)


def _text_name(name: str | None) -> str:
    """A text replaces an earlier one of its name, so one without a name gets its own."""
    return f"<text {os.getpid()}.{next(_texts)}>" if name is None else name


class Program:
    """A compiled program. Any number of engines can load it, and it can be pickled."""

    def __init__(self, path: Path) -> None:
        """Compiles a source file, or reads a `.O` file."""
        self._native = _native.Program.from_file(path)

    @classmethod
    def from_text(cls, text: str, language: str = "flr", *, name: str | None = None) -> Self:
        program = cls.__new__(cls)
        program._native = _native.Program.from_text(_text_name(name), text, language)
        return program

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """From the contents of a `.O` file."""
        program = cls.__new__(cls)
        program._native = _native.Program.from_bytes(data)
        return program

    def to_bytes(self) -> bytes:
        return self._native.to_bytes()

    def __reduce__(self) -> tuple[Callable[[bytes], Self], tuple[bytes]]:
        return type(self).from_bytes, (self.to_bytes(),)


class Answers(Iterator[Answer]):
    """The distinct answers of a query: the true ones as they are found, then the undefined ones.

    As a condition, it is whether the first answer is true.
    """

    def __init__(self, engine: "Engine", cursor: _native.Cursor) -> None:
        self._engine, self._cursor = engine, cursor
        self.variables: list[str] = cursor.variables
        self._first = cursor.fetch()
        self._holds = bool(self._first)

    def __next__(self) -> Answer:
        answer, self._first = self._first, None
        if answer is None and (answer := self._cursor.fetch()) is None:
            raise StopIteration
        return answer

    def __bool__(self) -> bool:
        return self._holds

    def close(self) -> None:
        """Gives up the answers that are left, as dropping the last reference does."""
        self._first = None
        self._cursor.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def to_frame(self) -> Any:
        """The answers that are left as a pandas data frame, with a last column `truth`."""
        import pandas  # type: ignore[import-untyped, import-not-found, unused-ignore]

        rows = [(*answer.values(), answer.truth.value) for answer in self]
        return pandas.DataFrame(rows, columns=[*self.variables, "truth"])


class Engine:
    """A knowledge base, and the machine that answers queries about it.

    `memory` is in bytes. `timeout`, in seconds, and `limit`, in answers, hold for each query.
    `strategy`, `inheritance` and `sandbox` are as for `florarun`.
    """

    def __init__(
        self,
        *,
        memory: int | None = None,
        timeout: float | None = None,
        limit: int | None = None,
        strategy: str = "depth-first",
        inheritance: str = "well-founded",
        sandbox: bool = False,
    ) -> None:
        for name, value in ("memory", memory), ("timeout", timeout), ("limit", limit):
            if value is not None and value <= 0:
                raise ValueError(f"{name} must be positive")
        period = None if timeout is None else datetime.timedelta(seconds=timeout)
        self._native = _native.Engine(memory, period, limit)
        if (strategy, inheritance) != ("depth-first", "well-founded"):
            self._native.set_strategy(strategy, inheritance)
        if sandbox:
            self._native.sandbox()
        # The native engine refers to these weakly, so that the collector sees any cycle.
        self._functions: dict[tuple[str, int], Callable[..., Any]] = {}

    @property
    def language(self) -> str:
        """That of queries: `flr`, `ppl`, `dl`, `dfl`, `fchr` or `P`. Loading a program sets it."""
        return self._native.language()

    @language.setter
    def language(self, name: str) -> None:
        self._native.set_language(name)

    def load(self, source: Path | Program | bytes) -> Self:
        """Loads a file, a compiled program or the contents of a `.O` file, and runs its queries."""
        if isinstance(source, bytes):
            source = Program.from_bytes(source)
        if isinstance(source, Program):
            self._native.load_program(source._native)
        else:
            self._native.load(source)
        return self

    def load_text(self, text: str, language: str = "flr", *, name: str | None = None) -> Self:
        """Adds a program. It replaces any earlier text of the same name."""
        self._native.load_text(_text_name(name), text, language)
        return self

    def query(self, text: str, /, **parameters: Any) -> Answers:
        """Runs a query to its first answer. Each parameter gives a variable its value."""
        return Answers(self, self._native.open(text, parameters))

    def explain(self, text: str, depth: int = 20, /, **parameters: Any) -> Explanation:
        """Why each answer of a query holds, or why it has none."""
        return Explanation(self._native.explain(text, parameters, depth))

    def model(self) -> str:
        """Every atom of the model, as facts that load again."""
        return self._native.model()

    def cancel(self) -> None:
        """Ends the query that another thread is running."""
        self._native.cancel()

    def add_facts(self, name: str, rows: Iterable[Sequence[Any]] | Any) -> Self:
        """Asserts a fact for each tuple, or for each row of a pandas or Polars data frame."""
        table = frame_table(rows)
        self._native.add_facts(name, checked_rows(rows) if table is None else table[1])
        if table is not None:
            self._native.declare_facts(name, len(table[0]))
        return self

    def add_objects(self, class_name: str, rows: Iterable[Mapping[str, Any]] | Any) -> Self:
        """Asserts a member of the class for each mapping, or for each row of a data frame.

        The column `id`, or else the first, names it. The others are its methods.
        """
        self._native.add_objects(class_name, *(frame_table(rows) or mapping_table(rows)))
        return self

    def load_facts(self, name: str, path: Path, **options: str | bool) -> Self:
        """Reads a CSV, TSV or JSON Lines file as a predicate."""
        return self._load_data("facts", name, path, options)

    def load_objects(self, class_name: str, path: Path, **options: str | bool) -> Self:
        """Reads a CSV or JSON file as members of a class."""
        return self._load_data("objects", class_name, path, options)

    def load_rdf(self, path: Path, **options: str | bool) -> Self:
        """Reads Turtle or N-Triples."""
        return self._load_data("rdf", "", path, options)

    def _load_data(self, kind: str, name: str, path: Path, options: Mapping[str, object]) -> Self:
        self._native.load_data(kind, name, path, {key: str(it) for key, it in options.items()})
        return self

    def import_tables(self, database: Path) -> Self:
        """Makes a predicate of each table and view of an SQLite file or a `postgresql://` URL."""
        self._native.import_tables(os.fspath(database), None)
        return self

    def import_table(
        self, database: Path, table: str, columns: Sequence[str] = (), *, name: str | None = None
    ) -> Self:
        """Makes a predicate of one table or view, with these columns or with all."""
        self._native.import_tables(os.fspath(database), (table, columns, name or table))
        return self

    def refresh(self) -> None:
        """Drops the tables that rest on what a database or a registered function has answered."""
        self._native.refresh()

    def save(self, path: Path) -> None:
        """Writes the dynamic area as a `.flr` or a `.P` file, whole or not at all."""
        self._native.save(path)

    def load_dynamic(self, path: Path) -> Self:
        """Loads a file into the dynamic area."""
        self._native.load_dynamic(path)
        return self

    def load_foreign(self, library: Path) -> Self:
        """Defines the predicates that a shared library exports."""
        self._native.load_foreign(library)
        return self

    @overload
    def register(
        self,
        function: Function,
        /,
        *,
        name: str | None = None,
        inputs: int | None = None,
        outputs: int | None = None,
    ) -> Function: ...

    @overload
    def register(
        self, /, *, name: str | None = None, inputs: int | None = None, outputs: int | None = None
    ) -> Callable[[Function], Function]: ...

    def register(
        self,
        function: Callable[..., Any] | None = None,
        /,
        *,
        name: str | None = None,
        inputs: int | None = None,
        outputs: int | None = None,
    ) -> Callable[..., Any]:
        """Makes a function or a generator a predicate. It also serves as a decorator.

        The predicate takes the function's required arguments, and then its result. `None` is
        failure, and each item that is yielded is a solution. Several `outputs` are given as a
        tuple. With none, which is the default for `-> bool`, the function is a test.
        """
        if function is None:
            return functools.partial(self.register, name=name, inputs=inputs, outputs=outputs)
        if name is None:
            name = getattr(function, "__name__", "")
            if not name.isidentifier():
                raise ValueError("this function has no name, so give it one with `name=`")
        if inputs is None:
            inputs = _required_arguments(function)
        if outputs is None:
            is_test = getattr(function, "__annotations__", {}).get("return") in (bool, "bool")
            outputs = 0 if is_test else 1
        held = functools.partial(function)
        self._native.register(name, inputs, outputs, weakref.proxy(held))
        self._functions[name, inputs + outputs] = held
        return function


def _required_arguments(function: Callable[..., Any]) -> int:
    parameters = inspect.signature(function).parameters.values()
    if any(it.kind is it.VAR_POSITIONAL for it in parameters):
        raise ValueError("this function takes any number of arguments, so give `inputs=`")
    return sum(it.kind < it.VAR_POSITIONAL and it.default is it.empty for it in parameters)
