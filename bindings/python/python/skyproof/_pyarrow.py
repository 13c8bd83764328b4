"""pyarrow's tables and record batches."""

from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from ._cells import Cells, computed_values
from ._native import Computed
from ._table import Frame, Rows


class ArrowFrame(Frame):
    def __init__(self, argument: str, frame: Any) -> None:
        self.argument = argument
        self.is_batch = isinstance(frame, pa.RecordBatch)
        table = pa.Table.from_batches([frame]) if self.is_batch else frame
        self.schema = table.schema
        self.rows, self.width = table.shape
        self.fields = list(table.schema)
        self.columns = table.columns
        # The loop reaches the fields that it adds, and so those nested more deeply.
        for outer, cells in zip(self.fields, self.columns, strict=True):
            if pa.types.is_struct(outer.type):
                self.fields += outer.flatten()
                self.columns += cells.flatten()
        self.names = [field.name for field in self.fields]
        self.kinds = "".join(kind_of(field.type) for field in self.fields)

    def cells(self, column: int) -> Cells:
        stream: Cells = self.columns[column]
        return stream

    def order(self, column: int) -> list[str] | None:
        cells = self.columns[column]
        if not (pa.types.is_dictionary(cells.type) and cells.type.ordered and cells.num_chunks):
            return None
        categories = cells.unify_dictionaries().chunk(0).dictionary.to_pylist()
        if not all(isinstance(category, str) for category in categories):
            if categories == sorted(categories):
                return None
        return list(map(str, categories))

    def take(self, rows: Rows, columns: list[int], names: list[str]) -> Any:
        # A table may have two columns of one name.
        is_whole = columns == list(range(self.width)) and names[0] == self.names[0]
        piece = []
        for column, name in zip(columns, names, strict=True):
            field = self.fields[column]
            cells = taken(self.columns[column], rows)
            piece.append((field if is_whole else field.with_name(name), cells))
        return piece

    def computed(self, column: Computed) -> Any:
        values = computed_values(column)
        if isinstance(values, list):
            array = pa.array(values, pa.string() if column.kind == "text" else None)
        else:
            array = pa.array(values, mask=column.missing)
        if column.is_utc:
            array = array.cast(pa.timestamp(array.type.unit, "UTC"))
        return [(pa.field(column.name, array.type), pa.chunked_array([array]))]

    def joined(self, pieces: list[Any], sources: Sequence[tuple[Any, Rows]]) -> Any:
        fields, columns = zip(*(column for piece in pieces for column in piece), strict=True)
        schema = pa.schema(fields)
        own = self.schema
        if schema.names[: self.width] == own.names:
            schema = schema.with_metadata(own.metadata or {})
        if self.is_batch:
            return pa.record_batch([column.combine_chunks() for column in columns], schema=schema)
        return pa.table(list(columns), schema=schema)


def taken(cells: Any, rows: Rows) -> Any:
    # pyarrow cannot take from views.
    plain = {"string_view": pa.large_string(), "binary_view": pa.large_binary()}.get(
        str(cells.type)
    )
    return cells.take(rows) if plain is None else cells.cast(plain).take(rows).cast(cells.type)


def kind_of(data_type: Any) -> str:
    if pa.types.is_floating(data_type):
        return "f"
    return "i" if pa.types.is_integer(data_type) or pa.types.is_boolean(data_type) else "O"
