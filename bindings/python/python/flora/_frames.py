"""Rows from data frames. Neither pandas nor Polars is imported for that."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

Table = tuple[list[str], Iterable[Sequence[Any]]]


def frame_table(frame: Any) -> Table | None:
    """The columns and the rows, with `None` for what is missing, if this is a data frame."""
    if hasattr(frame, "itertuples"):
        if any(name is not None for name in frame.index.names):
            frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
        # A missing value has made floats of such a column's integers.
        gapped = frame.select_dtypes("floating").isna().any()
        frame = frame.astype(frame[gapped.index[gapped]].convert_dtypes().dtypes.to_dict())
        cells = frame.astype(object).where(frame.notna(), None)
        return [str(name) for name in frame.columns], cells.itertuples(index=False, name=None)
    if hasattr(frame, "iter_rows"):
        return list(frame.columns), frame.iter_rows()
    return None


def checked_rows(rows: Iterable[Any]) -> Iterator[Any]:
    """A text or a mapping is iterable too, but not over the values that are meant."""
    for number, row in enumerate(rows, 1):
        if type(row) is not tuple and (
            isinstance(row, str | bytes | Mapping) or not isinstance(row, Iterable)
        ):
            raise TypeError(f"row {number} is a {type(row).__name__}, not a tuple or a list")
        yield row


def mapping_table(objects: Iterable[Mapping[str, Any]]) -> Table:
    listed = list(objects)
    columns = list(dict.fromkeys(key for item in listed for key in item))
    return columns, ([item.get(column) for column in columns] for item in listed)
