"""Times `skyproof aggregate` on an index against DuckDB on its own loaded table.

The table has four anti-correlated measures, and needs about 200 bytes of scratch space for each row.
skyproof's time is that of the whole process, with the index in the system's cache. DuckDB's is that of the query alone.
Both use all cores, and must name the same groups.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import duckdb

MEASURES = ["x1", "x2", "x3", "x4"]
ROUNDS = 7
# A case has no further round once it has taken so many seconds.
PATIENCE = 3.0


@dataclass
class Case:
    aggregate: str
    # Of each measure `m`, and of the next one `n`.
    expression: str
    # How many times faster than DuckDB skyproof should be.
    goal: int = 1


@dataclass
class Grouping:
    mean_size: int
    # Of the sizes, as a share of their mean.
    deviation: float
    cases: list[Case]


SUMS = [Case("sum", "m"), Case("sum", "m^5")]
AVERAGES = [Case("avg", "m"), Case("avg", "m^5"), Case("avg", "m*n"), Case("avg", "m-n")]
GROUPINGS = [
    Grouping(2_000, 0.2, [Case("sum", "m"), Case("sum", "m^5", goal=20), *AVERAGES]),
    Grouping(400, 0.2, [Case("sum", "m^5", goal=20)]),
    Grouping(2_000, 0.0, SUMS),
    # The four differences add up to zero, so every group is on their skyline.
    Grouping(200, 0.0, [Case("avg", "m"), Case("sum", "m^5"), Case("avg", "m-n")]),
]


def load(db: duckdb.DuckDBPyConnection, groups: int, grouping: Grouping) -> None:
    """Deals the points out to groups whose sizes are the normal's quantiles, in a fixed shuffled order."""
    normal = statistics.NormalDist()
    quantiles = [normal.inv_cdf((group * 3571 % groups + 0.5) / groups) for group in range(groups)]
    sizes = [round(grouping.mean_size * (1 + grouping.deviation * quantile)) for quantile in quantiles]
    db.execute(
        """CREATE OR REPLACE TABLE keys AS
        SELECT unnest(repeat([g::INTEGER], size)) AS g FROM (SELECT unnest(range(?)) AS g, unnest(?) AS size)""",
        [groups, sizes],
    )
    db.execute("CREATE OR REPLACE TABLE facts AS FROM keys POSITIONAL JOIN points")


def terms(aggregate: str, expression: str) -> list[str]:
    pairs = zip(MEASURES, MEASURES[1:] + MEASURES[:1], strict=True)
    return [f"{aggregate}({expression.replace('m', own).replace('n', following)})" for own, following in pairs]


def group_by(case: Case) -> str:
    # A product is faster than DuckDB's power operator.
    totals = terms(case.aggregate, case.expression.replace("m^5", "m*m*m*m*m"))
    named = ", ".join(f"{total} AS {measure}" for total, measure in zip(totals, MEASURES, strict=True))
    return f"SELECT g, {named} FROM facts GROUP BY g"


def skyline_of(totals: str) -> str:
    no_worse = " AND ".join(f"b.{measure} <= a.{measure}" for measure in MEASURES)
    better = " OR ".join(f"b.{measure} < a.{measure}" for measure in MEASURES)
    return f"""WITH totals AS MATERIALIZED ({totals})
        SELECT g FROM totals a WHERE NOT EXISTS (FROM totals b WHERE {no_worse} AND ({better}))"""


def ask_duckdb(db: duckdb.DuckDBPyConnection, query: str) -> list[int]:
    return sorted(row[0] for row in db.execute(query).fetchall())


def ask_skyproof(skyproof: str, index: Path, case: Case) -> list[int]:
    of = ", ".join(f"{term} min" for term in terms(case.aggregate, case.expression))
    lines = subprocess.check_output([skyproof, "aggregate", index, "--of", of], text=True).splitlines()
    return sorted(int(line.split(",")[0]) for line in lines[1:])


def timed(ask: Callable[[], list[int]]) -> tuple[float, list[int]]:
    seconds: list[float] = []
    while len(seconds) < ROUNDS and sum(seconds) < PATIENCE:
        start = time.perf_counter()
        groups = ask()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), groups


def compare(db: duckdb.DuckDBPyConnection, skyproof: str, index: Path, case: Case) -> str:
    """The cells of a case's row."""
    name = f"`{case.aggregate}({case.expression})`"
    alone, _ = timed(partial(ask_duckdb, db, group_by(case)))
    whole, expected = timed(partial(ask_duckdb, db, skyline_of(group_by(case))))
    ours, groups = timed(partial(ask_skyproof, skyproof, index, case))
    if groups != expected:
        sys.exit(f"the answers differ for {name}")
    times = " | ".join(f"{seconds * 1e3:,.1f}" for seconds in (whole, alone, ours))
    goal = f"{case.goal}, {'met' if whole / ours >= case.goal else 'missed'}"
    return f"{name} | {len(groups):,} | {times} | {whole / ours:.1f} | {goal} | {alone / ours:.1f}"


def main(skyproof: str, rows: int, scratch: Path) -> None:
    points, table, index = scratch / "points.csv", scratch / "facts.csv", scratch / "facts.index"
    with points.open("w") as out:
        shape = ["--rows", str(rows), "--dims", str(len(MEASURES)), "--seed", "1"]
        subprocess.run([skyproof, "generate", "--distribution", "anti-correlated", *shape], stdout=out, check=True)
    db = duckdb.connect()
    db.execute("CREATE TABLE points AS FROM read_csv(?)", [str(points)])
    print(f"{rows:,} rows, DuckDB {duckdb.__version__}, milliseconds, medians of up to {ROUNDS}\n")
    print("| groups | objectives | skyline | DuckDB | its GROUP BY alone | skyproof | lead | goal | lead on GROUP BY |")
    print("|---" * 9 + "|")
    for grouping in GROUPINGS:
        groups = rows // grouping.mean_size
        load(db, groups, grouping)
        db.table("facts").write_csv(str(table))
        columns = ["--by", "g", "--measures", ",".join(MEASURES)]
        subprocess.run([skyproof, "index", table, *columns, "--out", index], check=True)
        name = f"{groups:,} {'unequal' if grouping.deviation else 'equal'}"
        for case in grouping.cases:
            print(f"| {name} | {compare(db, skyproof, index, case)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("skyproof", help="the path to the program")
    parser.add_argument("--rows", type=int, default=4_000_000, help="a multiple of 2,000")
    parser.add_argument("--scratch", help="the folder for the table and its index")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=args.scratch) as folder:
        main(args.skyproof, args.rows, Path(folder))
