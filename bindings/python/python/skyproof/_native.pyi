import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._table import Table

VERSION: str

class Taken:
    name: str
    table: int
    column: int
    rows: NDArray[np.int64] | None

class Computed:
    name: str
    values: Any
    kind: str
    missing: NDArray[np.bool_]
    is_utc: bool

class Answer:
    rows: list[NDArray[np.int64]]
    columns: list[Taken | Computed]
    warnings: list[str]

class Drawing:
    svg: str
    warnings: list[str]
    def save(self, path: str | os.PathLike[str]) -> list[str]: ...

def is_skyline(
    points: NDArray[Any], maxima: list[bool], distinct: bool, threads: int | None
) -> NDArray[np.bool_]: ...
def levels(points: NDArray[Any], maxima: list[bool], threads: int | None) -> NDArray[np.int64]: ...
def ask(command: str, tables: Sequence[Table], keywords: dict[str, list[str]]) -> Answer: ...
def draw(command: str, tables: Sequence[Table], keywords: dict[str, list[str]]) -> Drawing: ...
