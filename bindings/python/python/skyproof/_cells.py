"""One column's cells, in the forms that the extension takes and gives."""

import datetime
import decimal
import numbers
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._native import Computed

Mask: TypeAlias = NDArray[np.bool_]
ARROW_UNITS = ("s", "ms", "us", "ns")
FINER_UNITS = ("ps", "fs", "as")


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


class Flat(NamedTuple):
    """Numbers that lie end to end."""

    values: NDArray[Any]
    # It is not 0 where a cell is missing.
    missing: NDArray[np.uint8] | None = None
    # What the numbers stand for, if not for themselves.
    arrow_type: str | None = None
    # Or else the cells that they are the positions of.
    categories: "Cells | None" = None


Cells: TypeAlias = ArrowStream | Flat | list[str | None]


def of_numpy(values: NDArray[Any], missing: Mask | None = None, is_utc: bool = False) -> Cells:
    """Numbers that are laid out as Arrow's are not copied."""
    kind = values.dtype.kind
    if kind == "c":
        raise ValueError("complex numbers have no order")
    if kind not in "biufmM":
        return of_objects(values.tolist(), missing)
    arrow_type = None
    dtype = values.dtype.newbyteorder("=")
    if kind in "mM":
        unit, _ = np.datetime_data(dtype)
        if unit not in ARROW_UNITS:
            unit = "ns" if unit in FINER_UNITS else "s"
        missing = np.isnat(values) if missing is None else missing | np.isnat(values)
        values = values.astype(f"{kind}8[{unit}]", copy=False).view(np.int64)
        dtype = values.dtype
        zone = ', "UTC"' if is_utc else ""
        arrow_type = f"Timestamp({unit}{zone})" if kind == "M" else f"Duration({unit})"
    elif kind == "b":
        dtype = np.dtype(np.uint8)
        arrow_type = "Boolean"
    elif kind == "f" and dtype.itemsize == 2:
        # As text, each becomes the shortest decimal that it stands for.
        values = values.astype(str)
        dtype = np.dtype(np.float64)
    elif kind == "f" and dtype.itemsize > 8:
        dtype = np.dtype(np.float64)
    return Flat(laid_out(values, dtype), flags(missing), arrow_type)


def laid_out(values: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    # The view drops a spelled-out byte order, which the buffer's reader would refuse.
    return np.require(values, dtype, ["C", "A", "E"]).view(np.dtype(dtype.name))


def flags(missing: Mask | None) -> NDArray[np.uint8] | None:
    if missing is None or not missing.any():
        return None
    return np.ascontiguousarray(missing).view(np.uint8)


def of_objects(objects: list[Any], missing: Mask | None) -> Cells:
    """Python's own values get the type that they share. All others are read from their text."""
    if missing is not None:
        objects = [None if gap else cell for cell, gap in zip(objects, missing, strict=True)]
    types = set(map(type, objects)) - {type(None)}
    if types <= {str}:
        return objects
    gaps = np.array([cell is None for cell in objects])

    def all_are(*kinds: type) -> bool:
        return all(issubclass(own, kinds) for own in types)

    def filled(filler: object) -> list[Any]:
        return [filler if cell is None else cell for cell in objects]

    if all_are(bool, np.bool_):
        return of_numpy(np.array(filled(False)), gaps)
    if all_are(datetime.timedelta, np.timedelta64):
        finest = [getattr(cell, "asm8", cell) for cell in objects]
        return of_numpy(np.array(finest, dtype="m8"), gaps)
    if all_are(numbers.Real, decimal.Decimal):
        return of_reals(filled(0), gaps)
    return [None if cell is None else str(cell) for cell in objects]


def of_reals(reals: list[Any], missing: Mask) -> Cells:
    if all(isinstance(real, numbers.Integral) for real in reals):
        integers = np.array([int(real) for real in reals])
        if integers.dtype.kind in "iu":
            return of_numpy(integers, missing)
    elif not any(not isinstance(real, float) and abs(float(real)) >= 2**53 for real in reals):
        return of_numpy(np.array(reals, dtype=np.float64), missing)
    # Only their digits keep long integers exact. An exponent shows that a point is a decimal one.
    digits = [str(real) if real % 1 == 0 else f"{float(real):.16e}" for real in reals]
    return [None if gap else text for text, gap in zip(digits, missing, strict=True)]


def computed_values(column: Computed) -> Any:
    """An array with any value where one is missing, or a list with `None` there."""
    if column.kind == "text":
        return column.values
    if column.kind == "decimal":
        return [text and decimal.Decimal(text) for text in column.values]
    return column.values.astype(column.kind, copy=False)
