"""All levels of rows in memory, against moocore's `pareto_rank`."""

import argparse
import functools
import statistics

import moocore  # type: ignore[import-untyped]
import numpy
from common import Bench, judge, timed

POINTS = [
    ("independent", 1_000_000, 2),
    ("independent", 1_000_000, 3),
    ("independent", 100_000, 5),
    ("anti-correlated", 200_000, 3),
]


def main() -> None:
    bench = Bench(argparse.ArgumentParser(description=__doc__))
    for distribution, rows, columns in POINTS:
        floats = bench.floats(distribution, rows, columns)
        rank = functools.partial(moocore.pareto_rank, numpy.fromfile(floats).reshape(rows, columns))
        rivals = [timed(rank) for _ in range(3)]
        works = bench.in_memory(floats, columns, rows, 7, "levels:1", "levels:2")
        ranks = rivals[0][1]
        assert works["levels:1"].size == works["levels:2"].size == (ranks - ranks.min() + 1).sum()
        one, two = (statistics.median(work.seconds) for work in works.values())
        theirs = statistics.median(seconds for seconds, _ in rivals)
        print(f"{rows:,} {distribution} rows, {columns} columns: {one:.3f} s, on two {two:.3f}, moocore {theirs:.3f}")
        judge("  lead on one thread", theirs / one, least=3)
        if columns >= 3:
            judge("  gain of two threads", one / two, least=1.5)


if __name__ == "__main__":
    main()
