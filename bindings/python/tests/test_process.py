"""Threads, forks, Ctrl-C and absent libraries."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import skyproof


def run(program: str) -> str:
    command = [sys.executable, "-c", program]
    return subprocess.run(
        command, stdout=subprocess.PIPE, text=True, check=True, timeout=120
    ).stdout


def test_several_threads_get_their_own_answers() -> None:
    def agrees(seed: int) -> bool:
        points = np.random.default_rng(seed).random((100_000, 3))
        mask = skyproof.is_skyline(points, threads=1 + seed % 3)
        answer = skyproof.skyline(pd.DataFrame(points), "0 min, 1 min, 2 min")
        return bool(np.array_equal(np.flatnonzero(mask), answer.index))

    with ThreadPoolExecutor(4) as threads:
        assert all(threads.map(agrees, range(8)))


def test_a_forked_child_has_threads_of_its_own() -> None:
    program = """
import os, signal, numpy as np, skyproof
points = np.random.default_rng(1).random((200_000, 2))
before = skyproof.is_skyline(points, threads=2)
if (child := os.fork()) == 0:
    signal.alarm(60)
    os._exit(0 if np.array_equal(skyproof.is_skyline(points, threads=2), before) else 1)
print(os.waitpid(child, 0)[1])
"""
    assert run(program) == "0\n"


@pytest.mark.parametrize(
    "call",
    [
        "skyproof.levels(points)",
        # No pair meets the condition, and no bound tells so.
        "skyproof.join(frame, frame, 'l.x + r.y min', on='all', where='l.x * r.y > r.y * l.x')",
    ],
)
def test_ctrl_c_stops_a_query(call: str) -> None:
    """The signal comes from a thread of Python, which can run only if the GIL is released."""
    program = f"""
import os, signal, threading, time, numpy as np, polars, skyproof
signal.signal(signal.SIGINT, signal.default_int_handler)
points = np.random.default_rng(1).random((1_000_000, 16))
frame = polars.DataFrame(points[:100_000, :2], schema=["x", "y"])
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
start = time.process_time()
try:
    {call}
except KeyboardInterrupt:
    print(time.process_time() - start < 4, skyproof.levels(points[:20_000, :1]).max())
"""
    assert run(program) == "True 20000\n"


def test_only_numpy_is_needed() -> None:
    program = """
import sys
sys.modules["pyarrow"] = sys.modules["polars"] = None
import skyproof
print(skyproof.is_skyline([[1, None], [2, None]]), "pandas" in sys.modules)
import pandas
frame = pandas.DataFrame({"city": ["Oslo", "Lima", "Oslo"], "x": [2, 3, 1]})
print(skyproof.skyline(frame, "x min, city diff").index.tolist())
print(skyproof.aggregate(frame, "avg(x) min", by="city").to_numpy().tolist())
"""
    assert run(program) == "[ True False] False\n[1, 2]\n[['Oslo', 1.5]]\n"
