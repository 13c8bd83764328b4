"""The grouped, aggregate and join skylines in DuckDB, as SQL with NOT EXISTS.

A missing value is NaN throughout. DuckDB holds NaN equal to itself and greater than every number.
"""

import math
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from protocol import Message, read_table, require, serve

require("numpy", "duckdb")

import duckdb  # noqa: E402
import numpy as np  # noqa: E402

NAN = "'nan'::DOUBLE"
MISSING_KEY = 2**32 - 1
# DuckDB's limit covers only its buffers. The rest of the cap is for Python and for what it does not count.
SHARE_OF_CAP = 0.7
# Up to here a whole power is written out as the products of repeated squaring.
LARGEST_PRODUCT = 64
OPERATORS = {
    **{sign: f"({{0}} {sign} {{1}})" for sign in "+-*/"},
    "neg": "(-{0})",
    "abs": "abs({0})",
    "exp": "exp({0})",
    "sqrt": f"if({{0}} < 0, {NAN}, sqrt({{0}}))",
    "ln": f"CASE WHEN {{0}} > 0 THEN ln({{0}}) WHEN {{0}} = 0 THEN '-inf'::DOUBLE ELSE {NAN} END",
    "not": f"if(isnan({{0}}), {NAN}, ({{0}} = 0)::DOUBLE)",
    "greatest": "greatest({0}, {1})",
    "least": "(-greatest(-{0}, -{1}))",
}
# These would give a number for a missing operand.
GUARDED = {
    **{sign: f"({{0}} {sign} {{1}})::DOUBLE" for sign in ["==", "!=", "<", "<=", ">", ">="]},
    **{word: f"({{0}} != 0 {word} {{1}} != 0)::DOUBLE" for word in ["and", "or"]},
    "^": "pow({0}, {1})",
}


def product(base: str, exponent: int) -> str:
    if exponent == 1:
        return base
    half = product(base, exponent // 2)
    return f"({half} * {half} * {base})" if exponent % 2 else f"({half} * {half})"


def expression(formula: Any, columns: list[str]) -> str:
    match formula:
        case float(constant):
            return f"'{constant!r}'::DOUBLE"
        case ["column", column]:
            return str(columns[column])
        case ["^", base, float(exponent)] if exponent.is_integer() and 0 < abs(exponent) <= LARGEST_PRODUCT:
            power = product(expression(base, columns), abs(int(exponent)))
            return power if exponent > 0 else f"(1 / {power})"
    operator, *operands = formula
    template = OPERATORS.get(operator) or f"if(isnan({{0}}) OR isnan({{1}}), {NAN}, {GUARDED[operator]})"
    return template.format(*(expression(operand, columns) for operand in operands))


def exact_sum(values: list[float | None]) -> float:
    present = [value for value in values if value is not None]
    if not present:
        return math.nan
    if infinite := [value for value in present if math.isinf(value)]:
        return sum(infinite)
    try:
        return math.fsum(present)
    except OverflowError:
        total = sum(map(Fraction, present))
        try:
            return float(total)
        except OverflowError:
            return math.inf if total > 0 else -math.inf


def aggregate(function: str, term: str, is_exact: bool) -> str:
    present = f"nullif({term}, {NAN})"
    total = f"{function}({present})::DOUBLE"
    if is_exact and function in ("sum", "avg"):
        total = f"exact_sum(list({present}))" + (f" / count({present})" if function == "avg" else "")
    return f"coalesce({total}, {NAN})"


def not_exists(source: str, members: str, equal: list[str], better: dict[str, str]) -> str:
    """`better` holds `<` or `>` for each compared column."""
    tests = [f"b.{key} = a.{key}" for key in equal] + [f"b.{name} {sign}= a.{name}" for name, sign in better.items()]
    # Of two rows, one no worse in any column is better in one if it comes first. DuckDB tests that faster than an OR.
    sides = [(f"b.{name}", f"a.{name}") if sign == "<" else (f"a.{name}", f"b.{name}") for name, sign in better.items()]
    tests.append(" < ".join(f"row({', '.join(side)})" for side in zip(*sides, strict=True)))
    return f"SELECT {members} FROM {source} a WHERE NOT EXISTS (FROM {source} b WHERE {' AND '.join(tests)})"


def skyline_of(members: dict[str, str], terms: list[str], objectives: list[Message], source: str) -> str:
    """Turns each objective so that NaN, the greatest value, lies at the end where its missing values belong."""
    columns, better = [f"{term} AS {name}" for name, term in members.items()], {}
    for number, (term, objective) in enumerate(zip(terms, objectives, strict=True)):
        is_worst = objective["missing"] == "worst"
        sign = "" if (objective["direction"] == "min") == is_worst else "-"
        columns.append(f"{sign}({term}) AS o{number}")
        better[f"o{number}"] = "<" if is_worst else ">"
    candidates = f"WITH candidates AS MATERIALIZED (SELECT {', '.join(columns)} FROM {source})"
    return f"{candidates} {not_exists('candidates', ', '.join(members), [], better)}"


def sql_for(request: Message, widths: list[int]) -> str:
    query = request["query"]
    if request["problem"] == "grouped":
        keys = [f"k{column}" for column in query["group_by"]]
        return not_exists("t0", "id", keys, {f"v{column}": "<" for column in query["skyline_of"]})
    columns = [f"t{table}.v{column}" for table, width in enumerate(widths) for column in range(width)]
    objectives = query["objectives"]
    terms = [expression(objective["formula"], columns) for objective in objectives]
    if request["problem"] == "join":
        pairs = f"t0 JOIN t1 USING (k0) WHERE k0 != {MISSING_KEY}"
        return skyline_of({"l": "t0.id", "r": "t1.id"}, terms, objectives, pairs)
    is_exact = request["params"]["exact_sums"]
    totals = [aggregate(each["aggregate"], term, is_exact) for each, term in zip(objectives, terms, strict=True)]
    return skyline_of({"id": "k0"}, totals, objectives, "t0 GROUP BY k0")


def load(db: duckdb.DuckDBPyConnection, name: str, table: Message) -> None:
    keys, values = read_table(table)
    key_columns = {f"k{number}": column for number, column in enumerate(keys.T)}
    value_columns = {f"v{number}": column for number, column in enumerate(values.T)}
    db.register("arrays", {"id": np.arange(table["rows"]), **key_columns, **value_columns})
    # DuckDB reads NumPy's NaN as NULL.
    cells = ["id", *key_columns, *(f"coalesce({column}, {NAN}) AS {column}" for column in value_columns)]
    db.execute(f"CREATE OR REPLACE TABLE {name} AS SELECT {', '.join(cells)} FROM arrays")
    db.unregister("arrays")


def prepare(db: duckdb.DuckDBPyConnection, request: Message) -> Callable[[Message], Message]:
    db.execute(f"SET threads = {request['threads']}")
    db.execute("SET temp_directory = ?", [f"{request['scratch']}/duckdb"])
    if request["memory_cap"] is not None:
        db.execute(f"SET memory_limit = '{int(request['memory_cap'] * SHARE_OF_CAP)}B'")
    for number, table in enumerate(request["tables"]):
        load(db, f"t{number}", table)
    widths = [table["value_columns"] for table in request["tables"]]

    def answer(request: Message) -> Message:
        db.execute(f"SET threads = {request['threads']}")
        sql = sql_for(request, widths)
        started, cpu_started = time.perf_counter(), time.process_time()
        columns = list(db.execute(sql).fetchnumpy().values())
        seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
        members = np.column_stack(columns) if len(columns) > 1 else np.asarray(columns[0])
        return {"results": members.tolist(), "seconds": seconds, "counters": {"cpu_seconds": cpu_seconds}}

    return answer


def main() -> None:
    db = duckdb.connect()
    # It would be drawn on standard output.
    db.execute("SET enable_progress_bar = false")
    db.create_function("exact_sum", exact_sum, [duckdb.list_type(duckdb.dtype("DOUBLE"))], duckdb.dtype("DOUBLE"))
    serve(lambda request: prepare(db, request))


if __name__ == "__main__":
    main()
