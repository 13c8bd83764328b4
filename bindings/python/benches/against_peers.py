"""Times whole calls of `is_skyline` against paretoset and moocore, and prints each goal's ratio.

Every table is timed for 2, 4, 6 and 8 columns, or with --full for each count from 2 to 8. A peer
that passes its time limit is stopped and the limit counts as its time, which gives a lower bound.
"""

import argparse
import multiprocessing
import statistics
import time
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

import moocore
import numpy as np
import paretoset
from numpy.typing import NDArray

import skyproof

Array = NDArray[Any]
Method = Callable[[Array], Array]

SHAPES = ["correlated", "independent", "anti-correlated"]
SIZES = [100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000]
# All three keep equal rows, as skyproof does by default.
PEERS: dict[str, Method] = {
    "paretoset": partial(paretoset.paretoset, distinct=False),
    "moocore": partial(moocore.is_nondominated, keep_weakly=True),
}
# A call is repeated for so many seconds, and the best counts. Only a long one may run just once.
REPEAT_SECONDS = 0.1
LONG_SECONDS = 0.5


def table(shape: str, rows: int, width: int) -> Array:
    """Uniform values, or ones near the diagonal, or ones near the plane across it."""
    random = np.random.default_rng([rows, width])
    points = random.random((rows, width))
    if shape != "independent":
        points -= points.mean(axis=1, keepdims=True)
        is_correlated = shape == "correlated"
        points *= 0.3 if is_correlated else 1.0
        points += random.normal(0.5, 0.15 if is_correlated else 0.05, (rows, 1))
    return points


def timed(method: Method, points: Array) -> tuple[float, Array]:
    start = time.perf_counter()
    mask = method(points)
    return time.perf_counter() - start, mask


def best_time(method: Method, points: Array, first: float) -> float:
    """`first` is the time of a call that has warmed the caches."""
    best = first
    end = time.perf_counter() + REPEAT_SECONDS
    while best < LONG_SECONDS and time.perf_counter() < end:
        best = min(best, timed(method, points)[0])
    return best


def serve(method: Method, points: Array, pipe: Connection) -> None:
    pipe.send(None)
    first, mask = timed(method, points)
    pipe.send(None)
    pipe.send((best_time(method, points, first), np.flatnonzero(mask)))


def peer_time(method: Method, points: Array, expected: Array, limit: float) -> float | None:
    """`None` if it passes the limit. Its child is a fork, and so is warm."""
    pipe, other_end = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(
        target=serve, args=(method, points, other_end)
    )
    child.start()
    try:
        pipe.recv()
        # A first call may be slower than the best.
        if not pipe.poll(limit + min(limit, LONG_SECONDS) + REPEAT_SECONDS):
            return None
        pipe.recv()
        seconds, winners = pipe.recv()
    finally:
        child.kill()
        child.join()
    assert np.array_equal(winners, expected), "the answers differ"
    return float(seconds)


def ratio(shape: str, rows: int, width: int, patience: float, threads: int | None) -> float:
    """Prints a line, and gives the peer's time over ours."""
    points = table(shape, rows, width)
    method = partial(skyproof.is_skyline, threads=threads)
    first, mask = timed(method, points)
    ours = best_time(method, points, first)
    winners = np.flatnonzero(mask)
    limit = max(patience if rows == 1_000_000 else patience / 20, 1.5 * ours)
    fastest = None
    # The likely winner goes first, so that the other is stopped early.
    names = sorted(PEERS, reverse=len(winners) < 1000)
    for name in ["moocore"] if rows == 100 else names:
        seconds = peer_time(PEERS[name], points, winners, limit)
        if seconds is not None and seconds < limit:
            limit, fastest = seconds, name
    times = f"{ours * 1000:11.3f} {limit * 1000:11.3f} {fastest or 'both stopped':13}"
    bound = " " if fastest else ">"
    print(f"{shape:16} {rows:9} {width:7} {times} {bound}{limit / ours:.1f}", flush=True)
    return limit / ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--rows", type=int, nargs="+", default=SIZES)
    parser.add_argument("--threads", type=int)
    parser.add_argument(
        "--limit", type=float, default=10, help="a peer's seconds at a million rows"
    )
    arguments = parser.parse_args()
    widths = range(2, 9, 1 if arguments.full else 2)
    for method in PEERS.values():
        method(table("independent", 100, 3))

    print(f"{'table':16} {'rows':>9} columns {'our ms':>11} {'peer ms':>11} {'peer':13}  ratio")
    ratios: dict[int, list[float]] = {}
    for rows in arguments.rows:
        cases = [(shape, rows, width) for shape in SHAPES for width in widths]
        ratios[rows] = [ratio(*case, arguments.limit, arguments.threads) for case in cases]
    for rows, own in ratios.items():
        if rows == 100:
            print(f"100 rows: at most {1 / min(own):.2f} times moocore's time (goal: at most 2)")
            continue
        print(f"{rows} rows: the least ratio is {min(own):.1f} (goal: above 1)")
        if rows == 1_000_000:
            mean = statistics.geometric_mean(own)
            print(f"{rows} rows: the geometric mean is {mean:.1f} (goal: 30)")


if __name__ == "__main__":
    main()
