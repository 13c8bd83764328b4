"""Dominance by its definition, on Python's exact values. `None` and NaN are worst."""

from collections.abc import Sequence
from typing import Any


def is_better(a: Any, b: Any, direction: str) -> bool:
    if a is None or a != a:
        return False
    if b is None or b != b:
        return True
    return bool(a < b if direction == "min" else a > b)


def dominates(a: Sequence[Any], b: Sequence[Any], directions: Sequence[str]) -> bool:
    wins = False
    for own, other, direction in zip(a, b, directions, strict=True):
        if direction == "diff":
            if own != other:
                return False
        elif is_better(other, own, direction):
            return False
        else:
            wins = wins or is_better(own, other, direction)
    return wins


def dominators(rows: Sequence[Sequence[Any]], directions: Sequence[str]) -> list[list[int]]:
    return [[at for at, a in enumerate(rows) if dominates(a, b, directions)] for b in rows]


def skyline(rows: Sequence[Sequence[Any]], directions: Sequence[str]) -> list[int]:
    return [row for row, beaten_by in enumerate(dominators(rows, directions)) if not beaten_by]


def levels(rows: Sequence[Sequence[Any]], directions: Sequence[str]) -> list[int]:
    beaten_by = dominators(rows, directions)
    found = [0] * len(rows)
    # A row has more dominators than any that dominates it.
    for row in sorted(range(len(rows)), key=lambda row: len(beaten_by[row])):
        found[row] = 1 + max((found[other] for other in beaten_by[row]), default=0)
    return found
