"""The keywords of queries. Each is spelled as the text of its flag, which the engine parses."""

import datetime
import difflib
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np

from ._errors import wrong_argument

# Text as on the command line, or a list of exact names.
Names: TypeAlias = str | Sequence[str | int]


class RowOptions(TypedDict, total=False):
    where: str | Sequence[str] | None
    nulls: Literal["worst", "best", "drop", "error"]
    distinct: bool
    levels: int | Literal["all"] | None
    band: int | None
    epsilon: str | float | Mapping[str, object] | None
    top: int | None
    top_each: int | None
    pick: Literal["spread", "knee", "dominating"] | None
    why: object
    mark: bool
    threads: int | None
    missing: str | Sequence[object] | None
    decimal: Literal["point", "comma"] | None
    dates: Literal["dmy", "mdy", "ymd"] | None
    utc_offset: str | None
    mixed_units: bool


class Options(RowOptions, total=False):
    """The keywords of every query on frames. Each means what the flag of that name does.

    where: Use only the rows that pass, as in "price < 200 and city = 'Oslo'".
    nulls: What becomes of missing values: "worst" (the default), "best", "drop" or "error".
    distinct: Keep only the first of the rows that agree in all that is compared.
    levels: Give so many fronts, or "all", with a column `level`.
    band: Give the rows that fewer than so many beat, with a column `dominated_by`.
    epsilon: Ignore differences within boxes of these sizes, as in {"price": 10}.
    top, top_each: Give exactly so many, in all or of each `diff` group.
    pick: How those are chosen: "spread" (the default), "knee" or "dominating".
    why: Give the rows that beat this one. Rows count from 1, whatever the index. In `join` it is
        a pair of rows, and in `aggregate` a group's value or a tuple of them.
    mark: Give every row, with a column `skyline` that is true for the chosen ones.
    columns, sort: The answer's columns and its order, as in "city, price desc".
    threads: The most threads to use. The default is one for each core.
    missing, decimal, dates, utc_offset, mixed_units: How text that spells values is read.
    """

    columns: Names | None
    sort: Names | None


class PlotOptions(RowOptions, total=False):
    """The keywords of `plot`: those of `Options` but for `columns` and `sort`, and these.

    label: The columns that name the answer's points.
    axes: The terms to draw, x first.
    log, linear: The terms, or "x" or "y", that get such a scale.
    range: The ends of axes, as in {"price": (50, 200), "rating": (7, None)}.
    title: The title, or "" for none.
    size: The width and the height in points, as in (960, 540).
    """

    label: Names | None
    axes: Names | None
    log: Names | None
    linear: Names | None
    range: str | Mapping[str, tuple[object, object]] | None
    title: str | None
    size: str | tuple[int, int] | None


SWITCHES = {"distinct", "mark", "mixed_units"}
LISTS_OF_NAMES = {"by", "on", "columns", "label", "axes", "log", "linear", "why"}


def keywords_of(
    options: Mapping[str, object], allowed: type[Any], **query: object
) -> dict[str, list[str]]:
    """The texts of the `query`'s own arguments, and of the `options`."""
    known = allowed.__optional_keys__
    for name in options.keys() - known:
        nearest = "".join(
            f"; did you mean {it!r}?" for it in difflib.get_close_matches(name, known, 1)
        )
        raise TypeError(f"unexpected keyword argument {name!r}{nearest}")
    keywords = {"memory": [str(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))]}
    for name, value in {**query, **options}.items():
        if name in SWITCHES:
            keywords[name] = ["true"] if is_on(name, value) else []
        elif name == "where" and is_list(value):
            keywords[name] = [text(name, condition) for condition in listed(value)]
        elif value is not None:
            keywords[name] = [text(name, value)]
    return keywords


def is_on(name: str, value: object) -> bool:
    if value is not None and not isinstance(value, int | np.bool_):
        raise wrong_argument(name, f"expected True or False, not {value!r}")
    return bool(value)


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def listed(value: Any) -> list[Any]:
    return list(value)


def text(name: str, value: object) -> str:
    if isinstance(value, str):
        return value
    if name == "where":
        raise wrong_argument(name, 'expected a condition as text, such as "price < 200"')
    if isinstance(value, Mapping):
        return ", ".join(entry(name, key, own) for key, own in value.items())
    if not is_list(value):
        return spelled(value)
    items = [spelled(item) for item in listed(value)]
    if name == "size":
        return "x".join(items)
    if name in LISTS_OF_NAMES and not (name == "why" and all(map(str.isdigit, items))):
        items = [item if name == "on" and "=" in item else quoted(item) for item in items]
    return ", ".join(items)


def entry(name: str, key: object, value: Any) -> str:
    if name == "of":
        return f"{quoted(str(key))} {value}"
    if name == "on":
        return f"{quoted(str(key))} = {quoted(str(value))}"
    if name == "range" and is_list(value):
        ends = "..".join("" if end is None else spelled(end) for end in value)
        return quoted(f"{key}={ends}")
    return f"{quoted(str(key))}={quoted('' if value is None else spelled(value))}"


def spelled(value: object) -> str:
    """As a cell with that value is."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, np.timedelta64):
        return f"{value.astype('m8[ns]').astype(np.int64)}ns"
    if isinstance(value, datetime.timedelta):
        microseconds = value // datetime.timedelta(microseconds=1)
        return f"{microseconds * 1000 + getattr(value, 'nanoseconds', 0)}ns"
    return str(value)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
