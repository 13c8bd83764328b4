"""The plain and the grouped skyline by moocore (López-Ibáñez and others)."""

import time
from collections.abc import Callable

from protocol import Message, read_table, require, serve

require("numpy", "moocore")

import moocore  # type: ignore[import-untyped]  # noqa: E402
import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402


def undominated(points: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.flatnonzero(moocore.is_nondominated(points, keep_weakly=True))


def within_groups(keys: NDArray[np.uint32], points: NDArray[np.float64]) -> NDArray[np.intp]:
    order = np.lexsort(keys.T)
    starts = np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1
    groups = np.split(order, starts)
    return np.concatenate([rows[undominated(points[rows])] if len(rows) > 1 else rows for rows in groups])


def prepare(request: Message) -> Callable[[Message], Message]:
    keys, values = read_table(request["tables"][0])

    def answer(request: Message) -> Message:
        group_by, columns = request["query"]["group_by"], request["query"]["skyline_of"]
        started = time.perf_counter()
        points = values if columns == list(range(values.shape[1])) else values.take(columns, axis=1)
        rows = within_groups(keys[:, group_by], points) if group_by else undominated(points)
        return {"seconds": time.perf_counter() - started, "results": rows.tolist()}

    return answer


if __name__ == "__main__":
    serve(prepare)
