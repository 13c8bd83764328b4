"""The queries on each kind of frame, against brute force and the program."""

import datetime as dt
import subprocess
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import brute_force
import numpy as np
import pandas as pd
import paretoset
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import skyproof

Make = Callable[..., Any]
HOTELS = Path(__file__).parents[3] / "examples/hotels"
START = dt.datetime(2024, 3, 1)
# The type of a column, and its cell for a small number.
TYPES: dict[str, tuple[Any, Callable[[int], object]]] = {
    "float": (pa.float64(), lambda n: n / 8 + 1),
    "single": (pa.float32(), lambda n: n / 4),
    "integer": (pa.int16(), lambda n: n - 2),
    "flag": (pa.bool_(), lambda n: n > 2),
    "decimal": (pa.decimal128(9, 3), lambda n: Decimal(n) + Decimal("0.125")),
    "day": (pa.date32(), lambda n: START.date() + dt.timedelta(n)),
    "moment": (pa.timestamp("us"), lambda n: START + dt.timedelta(microseconds=n)),
    "zoned": (
        pa.timestamp("ms", "Europe/Oslo"),
        lambda n: START.replace(tzinfo=dt.UTC) + dt.timedelta(hours=n),
    ),
    "wait": (pa.duration("us"), lambda n: dt.timedelta(hours=11 * n - 20)),
}


def cells(frame: Any) -> dict[str, list[Any]]:
    if isinstance(frame, pd.DataFrame):
        frame = pa.Table.from_pandas(frame, preserve_index=False)
    return dict(pa.table(frame).to_pydict())


@pytest.mark.filterwarnings("ignore::skyproof.QueryWarning")
@pytest.mark.parametrize("seed", range(len(TYPES)))
def test_every_type_agrees_with_brute_force(make: Make, seed: int) -> None:
    random = np.random.default_rng(seed)
    names = [list(TYPES)[(seed + step) % len(TYPES)] for step in (0, 2, 5)]
    columns = {}
    for name in names:
        data_type, cell = TYPES[name]
        numbers = random.integers(0, 7, 50).tolist()
        columns[name] = pa.array([None if n == 6 else cell(n) for n in numbers], data_type)
    cities = [["Oslo", "Lima", None][n] for n in random.integers(0, 3, 50)]
    columns["city"] = pa.array(cities).dictionary_encode()
    directions = [*map(str, random.choice(["min", "max"], 3)), "diff"]
    rows = list(zip(*(column.to_pylist() for column in columns.values()), strict=True))
    frame = make(**columns, row=range(50))
    before = cells(frame)
    of = dict(zip(columns, directions, strict=True))

    answer = skyproof.skyline(frame, of)
    expected = brute_force.skyline(rows, directions)
    assert type(answer) is type(frame)
    assert cells(answer) == {name: [own[row] for row in expected] for name, own in before.items()}
    levels = cells(skyproof.skyline(frame, of, levels="all"))["level"]
    assert levels == brute_force.levels(rows, directions)
    counts = cells(skyproof.skyline(frame, of, band=50))["dominated_by"]
    assert counts == [len(it) for it in brute_force.dominators(rows, directions)]
    assert cells(frame) == before


@pytest.mark.parametrize("seed", range(3))
def test_groups_pairs_and_distances_agree_with_brute_force(make: Make, seed: int) -> None:
    key, x, y, other, z = np.random.default_rng(seed).integers(0, 8, (5, 30)).tolist()
    left = make(key=key, x=x, y=y)
    facts = list(zip(key, x, y, strict=True))

    keys = list(dict.fromkeys(key))
    sums = [(sum(x for k, x, _ in facts if k == own), key.count(own)) for own in keys]
    best = brute_force.skyline(sums, ["min", "max"])
    answer = cells(skyproof.aggregate(left, "sum(x) as s min, count(*) max", by="key"))
    assert list(zip(*answer.values(), strict=True)) == [(keys[at], *sums[at]) for at in best]
    assert type(answer["count(*)"][0]) is int

    rights = list(zip(other, z, strict=True))
    pairs = [(x + z, y) for k, x, y in facts for own, z in rights if k == own]
    best = brute_force.skyline(pairs, ["min", "max"])
    answer = cells(skyproof.join(left, make(key=other, z=z), "x + z as c min, l.y max", on="key"))
    assert list(zip(answer["c"], answer["l.y"], strict=True)) == [pairs[at] for at in best]

    best = brute_force.skyline([(abs(x - 3), abs(y - 9)) for _, x, y in facts], ["min", "min"])
    assert cells(skyproof.similar(left, {"x": 3, "y": 9}))["key"] == [key[at] for at in best]


def test_groups_agree_with_paretoset() -> None:
    frame = pd.DataFrame(np.random.default_rng(1).integers(0, 9, (300, 4)))
    directions = ["min", "diff", "max", "min"]
    for distinct in (False, True):
        ours = skyproof.skyline(frame, dict(enumerate(directions)), distinct=distinct)
        assert ours.equals(frame[paretoset.paretoset(frame, directions, distinct, use_numba=False)])


@pytest.mark.parametrize(
    "options",
    [
        {"where": "city = 'Brimsea'", "top": 5, "pick": "knee"},
        {"levels": 3, "sort": "level desc, price", "columns": "chain, rate, level"},
        {"epsilon": "rate=10, rating=0.5", "mark": True},
        {"why": 17, "nulls": "drop"},
        {"top_each": 2, "distinct": True, "threads": 1},
    ],
)
@pytest.mark.filterwarnings("ignore::skyproof.QueryWarning")
def test_keywords_mean_what_flags_do(options: dict[str, Any], tmp_path: Path) -> None:
    hotels = pl.read_csv(HOTELS / "hotels.csv")
    hotels.write_parquet(tmp_path / "in.parquet")
    of = "price / 3 as rate min, rating max, kind diff"
    command = ["skyproof", "skyline", "in.parquet", "--of", of, "--output", "out.parquet"]
    for name, value in options.items():
        command += ["--" + name.replace("_", "-")] + ([] if value is True else [str(value)])
    subprocess.run(command, cwd=tmp_path, check=True)
    expected = pq.read_table(tmp_path / "out.parquet").to_pydict()
    assert cells(skyproof.skyline(hotels, of, **options)) == expected


def test_text_is_read_as_in_a_file(make: Make) -> None:
    frame = make(price=["$1,200.50", "$95", "n/a"], day=["03/04/2020", "04/03/2020", "05/05/2020"])
    with pytest.warns(skyproof.QueryWarning, match="missing") as caught:
        assert cells(skyproof.skyline(frame, "price min", missing=["n/a"]))["price"] == ["$95"]
    assert caught[0].filename == __file__
    with pytest.raises(skyproof.Error, match='dates="'):
        skyproof.skyline(frame, "day min")
    assert cells(skyproof.skyline(frame, "day min", dates="dmy"))["day"] == ["04/03/2020"]


@pytest.mark.parametrize("convert", [pd.DataFrame, pa.Table.from_pandas, pl.DataFrame])
def test_ordered_categories_compare_in_their_order(convert: Make) -> None:
    sizes = ["small", "medium", "large"]
    frame = convert(pd.DataFrame({"size": pd.Categorical(sizes, sizes, True), "x": [1, 1, 1]}))
    if isinstance(frame, pl.DataFrame):
        frame = frame.cast({"size": pl.String}).cast({"size": pl.Enum(sizes)})
    assert cells(skyproof.skyline(frame, "size max"))["size"] == ["large"]
    assert cells(skyproof.skyline(frame, "size max order(large, medium, small)"))["size"] == [
        "small"
    ]
    assert cells(skyproof.skyline(frame, "x min", sort="size desc"))["size"] == sizes[::-1]
    assert cells(skyproof.skyline(frame, "x min", where="size > 'small'"))["size"] == sizes[1:]
    assert cells(skyproof.aggregate(frame, "max(size) max", by="x"))["max(size)"] == ["large"]
    assert skyproof.is_skyline(frame).tolist() == [True, False, False]


def test_groups_and_terms_keep_their_types(make: Make) -> None:
    moments = [START + dt.timedelta(hours=hours) for hours in (1, 2, 3)]
    waits = [dt.timedelta(seconds=90)] * 3
    flags = [True, False, True]
    frame = make(zip=["007", "12", None], flag=flags, at=moments, x=[1.0, 2.0, 3.0], wait=waits)
    of = "avg(x) as x min, max(at) as last max, sum(wait) as wait max"
    assert cells(skyproof.aggregate(frame, of, by=["zip", "flag"])) == {
        "zip": ["007", "12", None],
        "flag": [True, False, True],
        "x": [1.0, 2.0, 3.0],
        "last": moments,
        "wait": waits,
    }


@pytest.mark.filterwarnings("ignore::skyproof.QueryWarning")
def test_missing_terms_are_null(make: Make) -> None:
    frame = make(key=["a", "b"], x=[1, None], at=[None, START], wait=[dt.timedelta(2), None])
    of = "sum(x) as x min, min(at) as at min, sum(wait) as wait min"
    answer = skyproof.aggregate(frame, of, by="key")
    assert cells(answer)["x"] == [1, None]
    assert [cell is None for cell in cells(answer)["at"]] == [True, False]
    assert cells(answer)["wait"] == [dt.timedelta(2), None]


def test_pandas_keeps_its_index_and_labels() -> None:
    index = pd.MultiIndex.from_tuples([("a", 1), ("a", 1), ("b", 2)], names=["run", "step"])
    frame = pd.DataFrame([[3, 1], [2, 2], [4, 4]], index=index)
    pd.testing.assert_frame_equal(skyproof.skyline(frame, "0 min, 1 min"), frame.iloc[:2])
    pd.testing.assert_frame_equal(skyproof.skyline(frame, "0 min, run diff"), frame.iloc[1:])
    assert skyproof.aggregate(frame, "count(*) max", by="run").to_numpy().tolist() == [["a", 2]]
    pairs = skyproof.join(frame, frame, "l.step + r.step max", on="all")
    assert pairs.index.tolist() == [(("b", 2), ("b", 2))]
    nested = frame.set_axis(pd.MultiIndex.from_product([["loss"], ["mean", "std"]]), axis=1)
    assert skyproof.skyline(nested, "loss.mean min", mark=True)["skyline"].tolist() == [0, 1, 0]


@pytest.mark.parametrize("convert", [pa.table, pl.DataFrame])
def test_nested_fields_are_columns(convert: Make) -> None:
    runs = {"run": [{"loss": {"mean": 2}}, {"loss": {"mean": 1}}]}
    assert cells(skyproof.skyline(convert(runs), "run.loss.mean min")) == {"run": runs["run"][1:]}


def test_long_integers_are_exact() -> None:
    frame = pd.DataFrame({"x": pd.array([2**60 + 1, 2**60, None], dtype="Int64"), "key": [1, 2, 3]})
    with pytest.warns(skyproof.QueryWarning):
        assert skyproof.skyline(frame, "x min").index.tolist() == [1]
    assert skyproof.aggregate(frame[:2], "sum(x) as x max", by="key")["x"].tolist() == [2**60 + 1]


def test_other_columns_are_not_touched() -> None:
    class Untouchable:
        def __str__(self) -> str:
            raise AssertionError("touched")

    frame = pd.DataFrame({"x": [2, 1], "model": [Untouchable(), Untouchable()]})
    assert skyproof.skyline(frame, "x min", sort="x")["model"].tolist() == [frame["model"][1]]
    with pytest.raises(skyproof.DataError, match="column `model`: touched"):
        skyproof.skyline(frame, "model min")


def test_no_rows_give_an_empty_frame(make: Make) -> None:
    frame = make(key=pa.array([], pa.string()), x=pa.array([], pa.float64()))
    assert cells(skyproof.skyline(frame, "x min", levels=2)) == {"key": [], "x": [], "level": []}
    assert cells(skyproof.aggregate(frame, "sum(x) min", by="key")) == {"key": [], "sum(x)": []}
    assert len(skyproof.join(frame, frame, "l.x + r.x min", on="key")) == 0
    assert len(skyproof.similar(frame, {"x": 1})) == 0
    assert skyproof.levels(frame).shape == (0,)


@pytest.mark.parametrize(
    ("of", "options", "message"),
    [
        ("name min", {}, "df, row 1, column `name`: `inn`"),
        ("prise min", {}, "prise.*price"),
        ("price up", {}, "`of`: .*`min`"),
        ("price min", {"top": 0}, "`top`: expected a whole number from 1"),
        ("price min", {"top": 1, "top_each": 1}, "`top` and `top_each`"),
        ("price min", {"pick": "knee"}, "add `top=1`"),
        ("price min", {"nulls": "skip"}, "`nulls`"),
        ("price min", {"sort": "cost"}, "`sort`"),
        ("price min", {"where": [True, False]}, "`where`"),
        ("sum(price) min", {}, "`skyproof.aggregate`"),
    ],
)
def test_errors_name_their_place(make: Make, of: str, options: Any, message: str) -> None:
    with pytest.raises(skyproof.Error, match=message):
        skyproof.skyline(make(name=["inn", "hut"], price=[1, 2]), of, **options)


def test_wrong_calls_are_refused() -> None:
    frame = pl.DataFrame({"x": [1]})
    with pytest.raises(ValueError, match="`df`: .*collect"):
        skyproof.skyline(frame.lazy(), "x min")
    with pytest.raises(ValueError, match="`on`"):
        skyproof.join(frame, frame, "l.x min")
    with pytest.raises(TypeError, match="did you mean 'top'"):
        skyproof.skyline(frame, "x min", tops=1)  # type: ignore[call-arg]


def test_plots_show_and_save_themselves(make: Make, tmp_path: Path) -> None:
    frame = make(name=["Inn <b>", "Ritz", "Hut"], price=[80, 120, 130], rating=[4, 7, 6])
    of = "price min, rating max"
    plot = skyproof.plot(frame, of, label="name", range={"price": (50, None)}, size=(600, 400))
    assert "Inn &lt;b&gt;" in plot._repr_svg_() and "Hut" not in plot._repr_svg_()
    plot.save(tmp_path / "front.svg")
    assert (tmp_path / "front.svg").read_text() == plot._repr_svg_()
    with pytest.raises(skyproof.QueryError, match=r"\.png"):
        plot.save(tmp_path / "front.gif")
    with pytest.raises(OSError):
        plot.save(tmp_path / "absent" / "front.svg")
    assert "groups" in skyproof.plot(frame, "sum(price) min", by="name", label="name")._repr_svg_()
    assert "pairs" in skyproof.plot(frame, "l.price min", right=frame, on="name")._repr_svg_()
