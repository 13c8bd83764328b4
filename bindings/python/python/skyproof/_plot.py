"""The picture of an answer among all rows."""

import os
from collections.abc import Mapping
from typing import Any, Unpack

from . import _native
from ._errors import warn, wrong_argument
from ._frames import frames_of
from ._options import Names, PlotOptions, keywords_of
from ._queries import Keys, Terms


class Plot:
    """What `plot` gives. It shows itself in a notebook."""

    __module__ = "skyproof"

    def __init__(self, drawing: _native.Drawing) -> None:
        self._drawing = drawing

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .svg, .png or .pdf file, whole or not at all."""
        warn(self._drawing.save(path), depth=1)

    def _repr_svg_(self) -> str:
        return self._drawing.svg

    def __repr__(self) -> str:
        return "<skyproof.Plot>"


def plot(
    df: object,
    of: Terms | None = None,
    *,
    by: Names | None = None,
    right: object = None,
    on: Keys | None = None,
    to: str | Mapping[Any, object] | None = None,
    distances: object = None,
    **options: Unpack[PlotOptions],
) -> Plot:
    """Draws the answer of `skyline` over all other rows.

    With `by` it draws that of `aggregate`, with `right` and `on` that of `join`, and with `to` that
    of `similar`. `PlotOptions` lists the keywords.

    >>> import pandas as pd
    >>> hotels = pd.DataFrame({"name": ["Inn", "Ritz"], "price": [80, 120], "rating": [4, 7]})
    >>> plot(hotels, "price min, rating max", label="name").save("front.png")
    """
    arguments = {"of": of, "by": by, "right": right, "on": on, "to": to, "distances": distances}
    given = {name: value for name, value in arguments.items() if value is not None}
    if to is not None:
        command, used = "similar", {"to", "distances"}
    elif right is not None:
        command, used = "join", {"of", "right", "on"}
    else:
        command, used = "skyline" if by is None else "aggregate", {"of", "by"}
    for name in given.keys() - used:
        raise wrong_argument(name, f"a plot of `skyproof.{command}` has no use for it")
    others = {name: given.pop(name) for name in ("right", "distances") if name in given}
    keywords = keywords_of(options, PlotOptions, **given)
    drawing = _native.draw(command, frames_of(df=df, **others), keywords)
    warn(drawing.warnings, depth=1)
    return Plot(drawing)
