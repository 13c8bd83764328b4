"""A test that takes `make` runs for each library of frames."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest


def in_chunks(table: Any) -> Any:
    return pa.concat_tables([table.slice(0, 1), table.slice(1)])


MAKERS: dict[str, Callable[[Any], Any]] = {
    "pandas": lambda table: table.to_pandas(),
    "pandas on arrow": lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
    "pandas nullable": lambda table: table.to_pandas().convert_dtypes(),
    "pandas objects": lambda table: pd.DataFrame(table.to_pydict(), dtype=object),
    "polars": pl.DataFrame,
    "pyarrow": in_chunks,
    "batch": lambda table: pa.record_batch(
        [column.combine_chunks() for column in table.columns], schema=table.schema
    ),
}


@pytest.fixture(params=MAKERS)
def make(request: pytest.FixtureRequest) -> Callable[..., Any]:
    """It makes a frame of its keywords."""
    return lambda **columns: MAKERS[request.param](pa.table(columns))
