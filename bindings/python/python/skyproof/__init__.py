"""Skyline (Pareto) queries on NumPy arrays and on pandas, Polars and pyarrow frames.

A row is in the skyline unless another is at least as good in every term, and better in one.

>>> import skyproof
>>> skyproof.is_skyline([[80, 4], [120, 7], [130, 6]], ["min", "max"])
array([ True,  True, False])

`is_skyline` and `levels` take arrays. `skyline`, `aggregate`, `join`, `similar` and `plot` take
frames, and the keywords of `Options`.
"""

from ._arrays import is_skyline, levels
from ._errors import DataError, Error, QueryError, QueryWarning
from ._native import VERSION
from ._options import Options, PlotOptions
from ._plot import Plot, plot
from ._queries import aggregate, join, similar, skyline

__version__ = VERSION

__all__ = [
    "DataError",
    "Error",
    "Options",
    "Plot",
    "PlotOptions",
    "QueryError",
    "QueryWarning",
    "aggregate",
    "is_skyline",
    "join",
    "levels",
    "plot",
    "similar",
    "skyline",
]
