"""What the extension needs of a frame, and what each library of frames must do for an answer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._cells import Cells
from ._native import Computed

Rows: TypeAlias = NDArray[np.int64]


class Table(ABC):
    """Named columns. The extension asks only for the cells of those that a query uses."""

    # What messages call it.
    argument: str
    names: list[str]
    rows: int
    # NumPy's letter for each column's kind, as far as it is one of numbers.
    kinds: str

    @abstractmethod
    def cells(self, column: int) -> Cells: ...

    def order(self, column: int) -> list[str] | None:
        """The categories from the least to the greatest, if the column's type orders them."""
        return None


class Frame(Table):
    """A table whose library also holds the answer, which is put together from pieces."""

    # The columns from here on are shown only if they are asked for.
    width: int

    @abstractmethod
    def take(self, rows: Rows, columns: list[int], names: list[str]) -> Any:
        """A piece with some of its own cells."""

    @abstractmethod
    def computed(self, column: Computed) -> Any:
        """A piece with one new column."""

    @abstractmethod
    def joined(self, pieces: list[Any], sources: Sequence[tuple[Any, Rows]]) -> Any:
        """The pieces side by side. `sources` are the frames whose rows the lines stand for."""
