"""What the plug-ins in this folder share of the protocol, which docs/plug-ins.md describes."""

from __future__ import annotations

import importlib.util
import json
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

Message = dict[str, Any]


def reply(message: Message) -> None:
    print(json.dumps(message), flush=True)


def require(*packages: str) -> None:
    """Has the plug-in skipped, and ends it, unless all are installed."""
    for package in packages:
        if importlib.util.find_spec(package) is None:
            reply({"skipped": f"the Python package {package} is missing"})
            sys.exit()


def read_table(table: Message) -> tuple[NDArray[Any], NDArray[Any]]:
    """Its keys and its values, with a row for each row."""
    import numpy as np

    keys = np.fromfile(table["keys"], np.uint32).reshape(table["rows"], table["key_columns"])
    return keys, np.fromfile(table["values"], np.float64).reshape(table["rows"], table["value_columns"])


def serve(prepare: Callable[[Message], Callable[[Message], Message]]) -> None:
    """`prepare` loads the data, and gives the function that answers queries on it."""
    for line in sys.stdin:
        request = json.loads(line)
        if request["request"] == "prepare":
            answer = prepare(request)
            reply({})
        else:
            reply(answer(request))
