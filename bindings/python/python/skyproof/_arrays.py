"""The skyline and the levels of an array.

The extension reads an array of plain numbers where it lies. Any other goes as a table, by columns.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._cells import Cells, of_numpy
from ._errors import DataError, wrong_argument
from ._frames import as_frame
from ._options import is_on, quoted
from ._table import Table

PLAIN_TYPES = frozenset(map(np.dtype, "f8 f4 i8 i4 i2 i1 u8 u4 u2 u1".split()))
IS_MAX = {"min": False, "max": True}


def is_skyline(
    points: ArrayLike,
    directions: str | Sequence[str] | None = None,
    distinct: bool = False,
    *,
    threads: int | None = None,
) -> NDArray[np.bool_]:
    """For each row of a 2-D array or a frame, whether no other row beats it.

    `directions` has "min" or "max" for each column, or one for all, and is "min" by default. Equal
    rows do not beat each other, and with `distinct` only the first of them is true. NaN is worse
    than every value. `threads` is the most to use, by default one for each core.

    >>> hotels = [[80, 4], [120, 7], [130, 6], [80, 4]]
    >>> is_skyline(hotels, ["min", "max"])
    array([ True,  True, False,  True])
    >>> is_skyline(hotels, ["min", "max"], distinct=True)
    array([ True,  True, False, False])
    """
    data, maxima = prepared(points, directions, threads)
    distinct = distinct is not False and is_on("distinct", distinct)
    if isinstance(data, np.ndarray):
        return _native.is_skyline(data, maxima, distinct, threads)
    mask = np.zeros(data.rows, dtype=np.bool_)
    mask[ask(data, maxima, threads, {"distinct": ["true"] if distinct else []}).rows[0]] = True
    return mask


def levels(
    points: ArrayLike,
    directions: str | Sequence[str] | None = None,
    *,
    threads: int | None = None,
) -> NDArray[np.int64]:
    """The level of each row: 1 in the skyline, 2 in the skyline of the other rows, and so on.

    The arguments are those of `is_skyline`.

    >>> levels([[80, 4], [120, 7], [130, 6], [150, 5]], ["min", "max"])
    array([1, 1, 2, 3])
    """
    data, maxima = prepared(points, directions, threads)
    if isinstance(data, np.ndarray):
        return _native.levels(data, maxima, threads)
    last = ask(data, maxima, threads, {"levels": ["all"]}).columns[-1]
    assert isinstance(last, _native.Computed)
    return np.asarray(last.values, dtype=np.int64)


def prepared(
    points: Any, directions: str | Sequence[str] | None, threads: int | None
) -> tuple[NDArray[Any] | Table, list[bool]]:
    """The points as the extension takes them, and whether larger is better in each column."""
    if threads is not None and not (isinstance(threads, int | np.integer) and 0 < threads < 2**63):
        raise wrong_argument("threads", f"expected a whole number from 1, not {threads!r}")
    if type(points) is not np.ndarray:
        frame = as_frame("points", points)
        if frame is not None:
            return frame, maxima_of(directions, frame.width)
        points = as_array(points)
    if points.ndim != 2 or points.size == 0:
        return without_values(points, directions)
    maxima = maxima_of(directions, points.shape[1])
    if type(points) is np.ndarray and points.dtype in PLAIN_TYPES and points.flags.aligned:
        return points, maxima
    if type(points) is np.ndarray and points.dtype.kind == "b":
        return points.view(np.uint8), maxima
    return ArrayTable(points), maxima


def as_array(points: Any) -> NDArray[Any]:
    if isinstance(points, np.ma.MaskedArray):
        return points
    try:
        array = np.asarray(points)
    except ValueError as error:
        raise DataError(f"`points`: {raggedness(points) or error}", "points") from None
    # NumPy makes text of numbers among text, and floats of long integers among floats.
    is_long = array.dtype.kind == "f" and bool((np.abs(array) >= 2.0**53).any())
    if isinstance(points, list | tuple) and (is_long or array.dtype.kind == "U"):
        return np.array(points, dtype=object)
    return array


def raggedness(rows: Iterable[Any]) -> str | None:
    lengths = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
    for row, length in enumerate(lengths):
        if length != lengths[0]:
            first = f"points[0] has {lengths[0]} values"
            return f"the rows differ in length: {first}, and points[{row}] has {length}"
    return None


def without_values(
    points: NDArray[Any], directions: str | Sequence[str] | None
) -> tuple[NDArray[Any], list[bool]]:
    """An array without rows has an empty answer. Any other shape is an error."""
    if points.ndim in (1, 2) and len(points) == 0:
        width = points.shape[-1]
        if width or directions is not None:
            maxima_of(directions, width or None)
        return np.empty((0, 1)), [False]
    problem = f"expected a 2-D array with a row for each point, not the shape {points.shape}"
    if points.ndim == 1 and points.dtype.kind == "O":
        problem = raggedness(points) or problem
    elif points.ndim == 1:
        problem += "; `reshape(-1, 1)` makes one column of it"
    raise DataError(f"`points`: {problem}", "points")


def maxima_of(directions: str | Sequence[str] | None, width: int | None) -> list[bool]:
    """`width` is `None` if any will do."""
    if width == 0:
        raise DataError("`points`: a skyline needs at least one column", "points")
    if directions is None:
        return [False] * (width or 1)
    if isinstance(directions, str) or not hasattr(directions, "__iter__"):
        directions = [directions] * (width or 1)  # type: ignore[list-item, unused-ignore]
    maxima = []
    for direction in directions:
        is_max = IS_MAX.get(direction.lower()) if isinstance(direction, str) else None
        if is_max is None:
            remedy = "; `skyproof.skyline` has groups" if str(direction) == "diff" else ""
            raise wrong_argument(
                "directions", f'expected "min" or "max", not {direction!r}{remedy}'
            )
        maxima.append(is_max)
    if width not in (None, len(maxima)):
        problem = f"expected one for each of the {width} columns of `points`, not {len(maxima)}"
        raise wrong_argument("directions", problem)
    return maxima


class ArrayTable(Table):
    """An array of dates or of objects, or one with a mask."""

    def __init__(self, points: NDArray[Any]) -> None:
        self.argument = "points"
        self.points = points
        self.rows, width = points.shape
        self.names = [str(column) for column in range(width)]
        self.kinds = points.dtype.kind * width

    def cells(self, column: int) -> Cells:
        cells = self.points[:, column]
        return of_numpy(np.ma.getdata(cells), np.ma.getmaskarray(cells))


def ask(
    table: Table, maxima: list[bool], threads: int | None, keywords: dict[str, list[str]]
) -> _native.Answer:
    """Compares the table's first columns, one for each of the `maxima`."""
    if len(set(table.names)) < len(table.names):
        table.names = [str(column) for column in range(len(table.names))]
    terms = zip(table.names, maxima, strict=False)
    keywords["of"] = [", ".join(f"{quoted(name)} {'max' if up else 'min'}" for name, up in terms)]
    keywords["threads"] = [] if threads is None else [str(threads)]
    return _native.ask("skyline", [table], keywords)
