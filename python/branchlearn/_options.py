"""The keywords of the calls. Each is the command line's flag of the same name, and None is its default."""

import json
import math
import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, SupportsFloat, SupportsIndex, TypedDict

from ._errors import UsageError
from ._progress import Progress

Names = str | Iterable[str] | None
"""A list, or one text with commas."""


class Limits(TypedDict, total=False):
    timeout: float | None
    memory_limit: int | str | None
    progress: Progress


class Reading(Limits, total=False):
    format: str | None
    dialect: str | None
    start: Names
    hide: Names
    atoms: Names
    backend: Literal["auto", "explicit", "symbolic"] | None
    state_limit: int | None


class Narrowing(Reading, total=False):
    propositions: Names
    ignore: Names


class Judging(TypedDict, total=False):
    initial: Literal["all", "any", "each"] | None


class Checking(Reading, Judging, total=False):
    pass


class Shape(Narrowing, total=False):
    operators: Names
    without_until: bool
    coalitions: Iterable[Iterable[str]] | Literal["groups"] | None
    max_coalition_size: int | None


class Comparing(Shape, total=False):
    count: int | None
    threads: int | None


class Mining(Comparing, total=False):
    sketch: str | None
    explain: bool
    seed: int | None


class Question(Shape, Judging, total=False):
    sketch: str | None
    max_errors: int | None
    negation: Literal["counted", "literal", "free"] | None


class Searching(Question, total=False):
    max_size: int | None
    quick: bool
    engine: Literal["auto", "sat", "sweep"] | None
    encoding: Literal["lazy", "unrolled"] | None
    threads: int | None
    explain: bool


class Learning(Searching, total=False):
    count: int | None
    irredundant: bool
    front: bool
    shard: str | None


class Auditing(Reading, total=False):
    max_mutants: int | None
    seed: int | None
    threads: int | None
    explain: bool


def vetted(call: str, options: Mapping[str, object], allowed: Any) -> dict[str, Any]:
    """The options, if the `allowed` class has them all."""
    for keyword in options.keys() - allowed.__optional_keys__:
        import difflib

        hint = "".join(
            f"; did you mean {own!r}?" for own in difflib.get_close_matches(keyword, allowed.__optional_keys__, 1)
        )
        raise TypeError(f"{call}() got an unexpected keyword argument {keyword!r}{hint}")
    return dict(options)


def plain(value: object) -> object:
    """What JSON has for a value that it does not know, such as a set or a number of NumPy."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable):
        return list(value)
    if isinstance(value, SupportsIndex):
        return operator.index(value)
    if isinstance(value, SupportsFloat):
        return float(value)
    raise TypeError(f"{type(value).__name__} is not a valid type here")


def as_json(settings: Mapping[str, object]) -> str:
    fields = []
    for keyword, value in settings.items():
        is_endless = isinstance(value, float) and value == math.inf
        try:
            fields.append(f'"{keyword}": {json.dumps(None if is_endless else value, default=plain, allow_nan=False)}')
        except (TypeError, ValueError) as error:
            raise UsageError(f"{keyword}: {error}") from None
    return "{" + ", ".join(fields) + "}"
