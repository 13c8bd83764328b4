"""Telling the kinds of frames apart, and putting an answer together. No library is imported unless
the caller has already done so.
"""

import sys
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from ._errors import wrong_argument
from ._native import Answer, Computed, Taken
from ._table import Frame


def is_instance(value: object, library: str, *names: str) -> bool:
    module = sys.modules.get(library)
    return any(isinstance(value, getattr(module, name, ())) for name in names)


def as_frame(argument: str, value: Any) -> Frame | None:
    if is_instance(value, "pandas", "DataFrame"):
        from ._pandas import PandasFrame

        return PandasFrame(argument, value)
    if is_instance(value, "polars", "DataFrame"):
        from ._polars import PolarsFrame

        return PolarsFrame(argument, value)
    if is_instance(value, "pyarrow", "Table", "RecordBatch"):
        from ._pyarrow import ArrowFrame

        return ArrowFrame(argument, value)
    return None


def frames_of(**arguments: object) -> list[Frame]:
    frames = []
    for argument, value in arguments.items():
        frame = as_frame(argument, value)
        if frame is None:
            kind = type(value).__name__
            remedy = {
                "LazyFrame": "; call its `collect` first",
                "ndarray": "; `skyproof.is_skyline` takes an array",
            }.get(kind, "")
            problem = f"expected a frame of pandas, Polars or pyarrow, not `{kind}`{remedy}"
            raise wrong_argument(argument, problem)
        frames.append(frame)
    return frames


def assembled(answer: Answer, frames: Sequence[Frame], shows_all: bool) -> Any:
    """A frame of the first one's kind. Without `shows_all`, an index is not made a column."""
    rows = answer.rows
    first = frames[0]

    def is_shown(column: Taken | Computed) -> bool:
        if shows_all or isinstance(column, Computed):
            return True
        return column.column < frames[column.table].width

    def source(column: Taken | Computed) -> object:
        """Neighbours with the same one are taken together."""
        return column.table if isinstance(column, Taken) and column.rows is None else column

    pieces = []
    for _, neighbours in groupby(filter(is_shown, answer.columns), source):
        head, *rest = neighbours
        if isinstance(head, Computed):
            pieces.append(first.computed(head))
            continue
        taken = [head, *(column for column in rest if isinstance(column, Taken))]
        own_rows = rows[head.table] if head.rows is None else head.rows
        columns = [column.column for column in taken]
        names = [column.name for column in taken]
        pieces.append(frames[head.table].take(own_rows, columns, names))
    return first.joined(pieces, list(zip(frames, rows, strict=False)))
