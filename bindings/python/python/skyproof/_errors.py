"""What a query raises, and what it warns of."""

import warnings
from collections.abc import Iterable


class Error(ValueError):
    """A query has no answer. `argument` and `column` name the place of the fault, if it has one."""

    __module__ = "skyproof"

    def __init__(self, message: str, argument: str | None = None, column: str | None = None):
        super().__init__(message)
        self.argument = argument
        self.column = column


class QueryError(Error):
    """An argument cannot be understood, or does not fit the data."""

    __module__ = "skyproof"


class DataError(Error):
    """A cell or a column cannot be used."""

    __module__ = "skyproof"


class QueryWarning(UserWarning):
    """The answer may not be what was meant, as when values are missing."""

    __module__ = "skyproof"


def wrong_argument(argument: str, problem: str) -> QueryError:
    return QueryError(f"`{argument}`: {problem}", argument)


def warn(messages: Iterable[str], depth: int) -> None:
    """`depth` counts the package's functions that lie between this one and the user's code."""
    for message in messages:
        warnings.warn(message, QueryWarning, stacklevel=depth + 2)
