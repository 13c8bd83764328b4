"""`is_skyline` and `levels`, against brute force, moocore and paretoset."""

import tracemalloc
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import brute_force
import moocore
import numpy as np
import paretoset
import pytest
from numpy.typing import NDArray

import skyproof

Array = NDArray[Any]

TYPES = "f8 f4 f2 longdouble i8 i4 i2 i1 u8 u4 u2 u1 bool >f8 >i4 M8[ns] M8[D] m8[s] object".split()
LAYOUTS: dict[str, Callable[[Array], Array]] = {
    "rows": np.ascontiguousarray,
    "columns": np.asfortranarray,
    "strided": lambda points: np.repeat(points, 2, axis=1)[:, ::2],
    "reversed": lambda points: points[::-1].copy()[::-1],
}


def random_directions(random: np.random.Generator, width: int) -> list[str]:
    return [str(direction) for direction in random.choice(["min", "max"], width)]


def check_by_ranks(points: Array, directions: list[str]) -> None:
    """moocore is wrong on infinities and has only floats, so it gets ranks."""
    ranks = np.empty(points.shape)
    for at, (column, direction) in enumerate(zip(points.T, directions, strict=True)):
        rank = np.unique(column, return_inverse=True)[1]
        ranks[:, at] = np.where(column != column, len(rank), rank if direction == "min" else -rank)
    for distinct in (False, True):
        expected = moocore.is_nondominated(ranks, keep_weakly=not distinct)
        assert np.array_equal(skyproof.is_skyline(points, directions, distinct), expected)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dtype", TYPES)
def test_every_type_and_layout_agrees_with_brute_force(dtype: str, layout: str) -> None:
    random = np.random.default_rng(1)
    for width in (1, 2, 3, 5):
        values = random.integers(0, 2 if dtype == "bool" else 6, (40, width))
        points = LAYOUTS[layout](values.astype(dtype))
        points.flags.writeable = False
        directions = random_directions(random, width)
        expected = brute_force.levels(values.tolist(), directions)
        assert skyproof.levels(points, directions).tolist() == expected
        assert skyproof.is_skyline(points, directions).tolist() == [it == 1 for it in expected]
        assert np.array_equal(points, values.astype(dtype))


@pytest.mark.parametrize("seed", range(10))
def test_infinities_and_nan_agree_with_brute_force(seed: int) -> None:
    random = np.random.default_rng(seed)
    points = random.choice([np.nan, -np.inf, np.inf, -0.0, 0.0, 1.0, 5e-324, 1e308], (40, 3))
    directions = random_directions(random, 3)
    expected = brute_force.levels(points.tolist(), directions)
    assert skyproof.levels(points, directions).tolist() == expected
    check_by_ranks(points, directions)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", ["floats", "singles", "gaps", "ties", "long", "unsigned", "plane"])
def test_screened_arrays_agree_with_moocore(kind: str, layout: str) -> None:
    random = np.random.default_rng(2)
    for rows, width in [(140_001, 2), (20_000, 4)]:
        points: Array = random.random((rows, width))
        if kind == "singles":
            points = points.astype(np.float32)
        elif kind == "gaps":
            gaps = random.random(points.shape) < 0.01
            points[gaps] = random.choice([np.nan] * 200 + [np.inf, -np.inf], gaps.sum())
        elif kind == "ties":
            points = (points * 20).astype(np.int8)
        elif kind == "long":
            points = 2**62 + (points * 5000).astype(np.int64)
        elif kind == "unsigned":
            points = np.uint64(2**64 - 1) - (points * 5000).astype(np.uint64)
        elif kind == "plane":
            points = points[:9000] / points[:9000].sum(axis=1, keepdims=True)
            points += random.random(points.shape) / 1000
        points = LAYOUTS[layout](points)
        check_by_ranks(points, ["min"] * width)
        check_by_ranks(points, ["max"] + random_directions(random, width - 1))


@pytest.mark.parametrize("seed", range(10))
def test_paretoset_and_moocore_agree(seed: int) -> None:
    random = np.random.default_rng(seed)
    points = random.integers(0, 8, (200, 2 + seed % 5)).astype(float)
    directions = random_directions(random, points.shape[1])
    maxima = [direction == "max" for direction in directions]
    for distinct in (False, True):
        ours = skyproof.is_skyline(points, directions, distinct)
        theirs = paretoset.paretoset(points.copy(), directions, distinct, use_numba=False)
        assert np.array_equal(ours, theirs)
        theirs = moocore.is_nondominated(points, maximise=maxima, keep_weakly=not distinct)
        assert np.array_equal(ours, theirs)
    levels = skyproof.levels(points, directions)
    assert np.array_equal(levels, moocore.pareto_rank(points, maximise=maxima) + 1)
    theirs = paretoset.paretorank(points.copy(), directions, distinct=False, use_numba=False)
    assert np.array_equal(levels, theirs)


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([[2**53 + 1, 0.5], [2**53, 0.5]], [False, True]),
        ([[10**30 + 1, 1], [10**30, 1]], [False, True]),
        ([[None, 1], [5, 1]], [False, True]),
        ([[Decimal("1.234"), 1], [Decimal("2"), 1]], [True, False]),
        (np.ma.array([[0, 1], [5, 1]], mask=[[1, 0], [0, 0]]), [False, True]),
        (np.array([["NaT"], ["2020-01-01"]], dtype="M8[D]"), [False, True]),
        (np.frombuffer(b"\0" + np.array([2.0, 1.0]).tobytes(), offset=1)[:, None], [False, True]),
        (np.broadcast_to([1.0, 2.0], (2, 2)), [True, True]),
    ],
)
def test_unusual_values_keep_their_order(points: Any, expected: list[bool]) -> None:
    assert skyproof.is_skyline(points).tolist() == expected


def test_numpy_makes_no_copy() -> None:
    points = np.random.default_rng(3).random((100_000, 4), dtype=np.float32)[:, :3]
    tracemalloc.start()
    skyproof.is_skyline(points, "max")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < len(points)


@pytest.mark.parametrize("points", [[], np.empty((0, 2)), np.empty((0, 2), dtype=object)])
def test_no_rows_give_an_empty_answer(points: Any) -> None:
    mask = skyproof.is_skyline(points, ["min", "max"])
    assert (mask.shape, mask.dtype) == ((0,), bool)
    assert skyproof.levels(points).shape == (0,)


@pytest.mark.parametrize(
    ("points", "arguments", "message"),
    [
        ([[1, 2], [3]], {}, r"points\[0\] has 2 values, and points\[1\] has 1"),
        ([1, 2], {}, "expected a 2-D array"),
        (None, {}, "expected a 2-D array"),
        ([[], []], {}, "expected a 2-D array"),
        ([[1, 2], [3, "cheap"]], {}, "row 2, column `1`: `cheap`"),
        ([[1j, 2]], {}, "complex numbers have no order"),
        ([[1, 2]], {"directions": ["min", "up"]}, "`directions`: .* not 'up'"),
        ([[1, 2]], {"directions": [True, False]}, "`directions`: .* not True"),
        ([[1, 2]], {"directions": ["min"]}, "each of the 2 columns"),
        ([[1, 2]], {"threads": 0}, "`threads`"),
        ([[1, 2]], {"distinct": "no"}, "`distinct`"),
    ],
)
def test_bad_input_is_named(points: Any, arguments: dict[str, Any], message: str) -> None:
    with pytest.raises(skyproof.Error, match=message):
        skyproof.is_skyline(points, **arguments)
