"""The four queries on frames."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, TypeVar, Unpack

from . import _native
from ._errors import warn, wrong_argument
from ._frames import assembled, frames_of
from ._options import Names, Options, keywords_of
from ._table import Frame

# A frame of pandas, Polars or pyarrow.
AnyFrame = TypeVar("AnyFrame")
# "price min, rating max", or a list of such terms, or {"price": "min", "rating": "max"}.
Terms: TypeAlias = str | Sequence[str] | Mapping[Any, str]
# "city, port = harbour", or a list of names, or {"port": "harbour"}.
Keys: TypeAlias = Names | Mapping[Any, Any]


def skyline(df: AnyFrame, of: Terms, **options: Unpack[Options]) -> AnyFrame:
    """The rows of a frame that no other row beats, in their order and with their index.

    `of` has columns or expressions, each followed by `min`, `max` or `diff`. Rows are compared only
    if they agree in every `diff` column. `Options` lists the keywords.

    >>> import pandas as pd
    >>> hotels = pd.DataFrame({"price": [80, 120, 130], "rating": [4, 7, 6]}, index=list("abc"))
    >>> skyline(hotels, "price min, rating max")
       price  rating
    a     80       4
    b    120       7
    >>> skyline(hotels, "price min, rating max", levels="all", sort="level desc", columns="level")
       level
    c      2
    a      1
    b      1
    """
    answer: AnyFrame = ask("skyline", frames_of(df=df), options, of=of)
    return answer


def aggregate(
    df: AnyFrame, of: Terms, by: Names | None = None, **options: Unpack[Options]
) -> AnyFrame:
    """The groups whose aggregates no other group beats: the columns of `by`, and then the terms.

    A term has `sum`, `avg`, `count`, `min`, `max` or `median`. `Options` lists the keywords.

    >>> import pandas as pd
    >>> hotels = pd.DataFrame({"chain": ["A", "A", "B", "C"], "price": [80, 120, 90, 110]})
    >>> aggregate(hotels, "avg(price) as price min, count(*) as hotels max", by="chain")
      chain  price  hotels
    0     A  100.0       2
    1     B   90.0       1
    """
    answer: AnyFrame = ask("aggregate", frames_of(df=df), options, of=of, by=by)
    return answer


def join(
    left: AnyFrame, right: AnyFrame, of: Terms, on: Keys | None = None, **options: Unpack[Options]
) -> AnyFrame:
    """The joined pairs that no other pair beats: `l.NAME`, `r.NAME`, and then the terms.

    `on` names the keys, or is "all" to pair every row with every row. For pandas, the index has
    the labels of both rows. `Options` lists the keywords.

    >>> import pandas as pd
    >>> hotels = pd.DataFrame({"city": ["Oslo", "Lima"], "price": [80, 60]})
    >>> flights = pd.DataFrame({"city": ["Oslo", "Lima"], "fare": [50, 400]})
    >>> join(hotels, flights, "l.price + r.fare as cost min", on="city").to_dict("records")
    [{'l.city': 'Oslo', 'l.price': 80, 'r.city': 'Oslo', 'r.fare': 50, 'cost': 130}]
    """
    frames = frames_of(left=left, right=right)
    if type(frames[0]) is not type(frames[1]):
        raise wrong_argument("right", "expected a frame of the same library as `left`")
    answer: AnyFrame = ask("join", frames, options, of=of, on=on)
    return answer


def similar(
    df: AnyFrame,
    to: str | Mapping[Any, object],
    distances: object = None,
    **options: Unpack[Options],
) -> AnyFrame:
    """The rows that are most like the values of `to`: no other is as near in all and nearer in one.

    `distances` is a frame with the columns `attribute`, `from`, `to` and `distance`. A column of
    numbers that it does not list uses the absolute difference. `Options` lists the keywords.

    >>> import pandas as pd
    >>> servers = pd.DataFrame({"os": ["bsd", "linux", "bsd"], "memory": [64, 16, 32]})
    >>> near = pd.DataFrame([{"attribute": "os", "from": "linux", "to": "bsd", "distance": 0.2}])
    >>> similar(servers, to={"os": "linux", "memory": 64}, distances=near)
          os  memory
    0    bsd      64
    1  linux      16
    """
    frames = frames_of(df=df) if distances is None else frames_of(df=df, distances=distances)
    answer: AnyFrame = ask("similar", frames, options, to=to)
    return answer


def ask(command: str, frames: list[Frame], options: Options, **query: object) -> Any:
    answer = _native.ask(command, frames, keywords_of(options, Options, **query))
    warn(answer.warnings, depth=2)
    shows_all = command == "aggregate" or options.get("columns") is not None
    return assembled(answer, frames, shows_all)
