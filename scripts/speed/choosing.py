"""The ways of choosing, beside the plain skyline of independent rows of four columns, and at ten times the rows."""

import argparse
import statistics

from common import Bench, judge, terms

ROWS = 1_000_000
CHOICES = {
    "plain": [],
    "--epsilon": ["--epsilon", "0.01"],
    "--mark": ["--mark"],
    "--band 10": ["--band", "10"],
    "--pick dominating": ["--top", "10", "--pick", "dominating"],
}


def main() -> None:
    bench = Bench(argparse.ArgumentParser(description=__doc__))
    small, large = (
        bench.alternate(
            rounds,
            {
                name: ["skyline", bench.csv("independent", rows, 4), "--of", terms(4), "--threads", 1, *flags]
                for name, flags in CHOICES.items()
            },
        )
        for rows, rounds in ((ROWS, 7), (10 * ROWS, 1))
    )
    sort = statistics.median(bench.in_memory(bench.floats("independent", ROWS, 4), 4, ROWS, 5, "sort")["sort"].seconds)
    for name, run in small.items():
        print(f"{name}: {run.query_seconds * 1000:.1f} ms in the engine, {run.seconds * 1000:.0f} ms in all")
    print(f"one sort of the rows: {sort * 1000:.0f} ms")
    plain = small["plain"]
    for name, most in (("--epsilon", 2), ("--mark", 2), ("--band 10", 10)):
        judge(
            f"{name} per the plain skyline, in the engine", small[name].query_seconds / plain.query_seconds, most=most
        )
        judge(f"{name} per the plain skyline, in all", small[name].seconds / plain.seconds, most=most)
    judge("--pick dominating per one sort", small["--pick dominating"].query_seconds / sort, most=5)
    for name in CHOICES:
        judge(
            f"{name} on ten times the rows, in the engine",
            large[name].query_seconds / small[name].query_seconds,
            most=15,
        )
        judge(f"{name} on ten times the rows, in all", large[name].seconds / small[name].seconds, most=15)


if __name__ == "__main__":
    main()
