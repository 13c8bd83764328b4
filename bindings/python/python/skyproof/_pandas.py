"""pandas' frames. They need no pyarrow, and the levels of their index count as columns too."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._cells import Cells, Flat, computed_values, flags, laid_out, of_numpy
from ._native import Computed
from ._table import Frame, Rows

MASKED = (pd.arrays.IntegerArray, pd.arrays.FloatingArray, pd.arrays.BooleanArray)


class PandasFrame(Frame):
    def __init__(self, argument: str, frame: Any) -> None:
        self.argument = argument
        self.frame = frame
        self.rows, self.width = frame.shape
        self.names = [name_of(label) for label in frame.columns]
        self.kinds = "".join(dtype.kind for dtype in frame.dtypes)
        self.levels = []
        taken = {name.casefold() for name in self.names}
        index = frame.index
        for level, label in enumerate(index.names):
            name = "index" if label is None else name_of(label)
            if name.casefold() not in taken:
                taken.add(name.casefold())
                self.levels.append(level)
                self.names.append(name)
                self.kinds += (index.levels[level] if index.nlevels > 1 else index).dtype.kind

    def column(self, column: int) -> Any:
        if column < self.width:
            return self.frame.iloc[:, column]
        return self.frame.index.get_level_values(self.levels[column - self.width])

    def cells(self, column: int) -> Cells:
        return cells_of(self.column(column))

    def order(self, column: int) -> list[str] | None:
        dtype = self.column(column).dtype
        if not isinstance(dtype, pd.CategoricalDtype) or not dtype.ordered:
            return None
        return list(map(str, dtype.categories)) if orders_by_name(dtype) else None

    def take(self, rows: Rows, columns: list[int], names: list[str]) -> Any:
        own_labels = [self.names[column] for column in columns] == names
        if max(columns) < self.width:
            is_whole = columns == list(range(self.width))
            piece = self.frame.take(rows)
            piece = piece if is_whole else piece.take(columns, axis=1)
            # Two columns of the frame may share a name.
            if own_labels or is_whole and names[0] == self.names[0]:
                return piece.reset_index(drop=True)
        else:
            arrays = [self.column(column).array.take(rows) for column in columns]
            piece = pd.DataFrame(dict(enumerate(arrays)))
        return piece.set_axis(names, axis=1).reset_index(drop=True)

    def computed(self, column: Computed) -> Any:
        values = pd.Series(computed_values(column))
        if column.missing.any():
            nullable = {"int64": "Int64", "uint64": "UInt64", "bool": "boolean"}.get(column.kind)
            values = (values.astype(nullable) if nullable else values).mask(column.missing)
        if column.is_utc:
            values = values.dt.tz_localize("UTC")
        return values.to_frame(column.name)

    def joined(self, pieces: list[Any], sources: Sequence[tuple[Any, Rows]]) -> Any:
        depth = max(piece.columns.nlevels for piece in pieces)
        pieces = [with_levels(piece, depth) for piece in pieces]
        answer = pieces[0] if len(pieces) == 1 else pd.concat(pieces, axis=1)
        indexes = [source.frame.index.take(rows) for source, rows in sources]
        if len(indexes) == 1:
            answer.index = indexes[0]
            answer.columns.names = self.frame.columns.names[: answer.columns.nlevels]
        elif indexes:
            sides = [index.to_flat_index() for index in indexes]
            answer.index = pd.MultiIndex.from_arrays(sides, names=["left", "right"])
        return answer


def name_of(label: object) -> str:
    """That of nested labels is `outer.inner`."""
    if isinstance(label, tuple):
        return ".".join(str(part) for part in label if part != "")
    return str(label)


def with_levels(piece: Any, depth: int) -> Any:
    """Gives plain labels as many levels as nested ones have."""
    if piece.columns.nlevels == depth:
        return piece
    labels = [(label, *[""] * (depth - 1)) for label in piece.columns]
    return piece.set_axis(pd.MultiIndex.from_tuples(labels), axis=1)


def orders_by_name(dtype: Any) -> bool:
    """Whether its categories have an order other than that of their values."""
    categories = dtype.categories
    has_own_order = categories.dtype.kind in "biufmM" and categories.is_monotonic_increasing
    return bool(dtype.ordered) and not has_own_order


def cells_of(column: Any) -> Cells:
    """Of a series or an index."""
    dtype = column.dtype
    array = column.array
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        return of_numpy(column.to_numpy())
    if isinstance(array, pd.arrays.ArrowExtensionArray):
        stream: Cells = array.__arrow_array__()
        return stream
    if isinstance(dtype, pd.DatetimeTZDtype):
        return of_numpy(array.tz_convert(None).to_numpy(), is_utc=True)
    if isinstance(dtype, pd.PeriodDtype):
        return of_numpy(array.to_timestamp().to_numpy())
    if isinstance(dtype, pd.SparseDtype):
        return cells_of(pd.Series(array.to_dense()))
    missing = np.asarray(column.isna())
    if isinstance(array, MASKED):
        zero = dtype.numpy_dtype.type(0)
        return of_numpy(array.to_numpy(dtype.numpy_dtype, na_value=zero), missing)
    if isinstance(dtype, pd.CategoricalDtype):
        categories = dtype.categories
        cells = list(map(str, categories)) if orders_by_name(dtype) else cells_of(categories)
        codes = laid_out(array.codes, array.codes.dtype)
        return Flat(codes, flags(missing), categories=cells)  # type: ignore[arg-type, unused-ignore]
    return of_numpy(np.asarray(array, dtype=object), missing)
