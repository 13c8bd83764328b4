"""Polars' frames, whose columns cross as Arrow."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from ._cells import Cells, computed_values, of_objects
from ._native import Computed
from ._table import Frame, Rows


class PolarsFrame(Frame):
    def __init__(self, argument: str, frame: pl.DataFrame) -> None:
        self.argument = argument
        self.rows, self.width = frame.shape
        self.columns = frame.get_columns()
        # The loop reaches the fields that it adds, and so those nested more deeply.
        for outer in self.columns:
            if outer.dtype == pl.Struct:
                fields = outer.struct.unnest().get_columns()
                self.columns += [inner.alias(f"{outer.name}.{inner.name}") for inner in fields]
        self.names = [series.name for series in self.columns]
        self.kinds = "".join(kind_of(series.dtype) for series in self.columns)

    def cells(self, column: int) -> Cells:
        series = self.columns[column]
        if series.dtype == pl.Null:
            return series.cast(pl.Float64)
        # These types are Polars' own, and not Arrow's.
        if str(series.dtype) in ("Object", "Int128", "UInt128"):
            return of_objects(series.to_list(), None)
        return series

    def order(self, column: int) -> list[str] | None:
        dtype = self.columns[column].dtype
        return dtype.categories.to_list() if isinstance(dtype, pl.Enum) else None

    def take(self, rows: Rows, columns: list[int], names: list[str]) -> Any:
        series = [self.columns[column] for column in columns]
        positions = pl.Series(rows)
        return [own.gather(positions).alias(name) for own, name in zip(series, names, strict=True)]

    def computed(self, column: Computed) -> Any:
        dtype = pl.String if column.kind == "text" else None
        series = pl.Series(column.name, computed_values(column), dtype)
        if column.missing.any() and column.kind not in ("text", "decimal"):
            series = series.scatter(np.flatnonzero(column.missing), None)
        return [series.dt.replace_time_zone("UTC") if column.is_utc else series]

    def joined(self, pieces: list[Any], sources: Sequence[tuple[Any, Rows]]) -> Any:
        return pl.DataFrame([series for piece in pieces for series in piece])


def kind_of(dtype: pl.DataType) -> str:
    if dtype.is_float():
        return "f"
    return "i" if dtype.is_integer() or dtype == pl.Boolean else "O"
