"""Exceptions and warnings, and how they are made from the library's reports."""

import json
import os
import sys
import warnings
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import Any, NamedTuple

from . import _native


class Advice(NamedTuple):
    """A keyword that would help, what to set it to if that is known, and what it does."""

    setting: str
    value: str | None
    effect: str

    def __str__(self) -> str:
        return f"`{self.setting}={'...' if self.value is None else repr(self.value)}` {self.effect}"


class BranchlearnWarning(UserWarning):
    """Something that did not stop the work, but may change what its result means."""

    kind: str = "renamed"
    file: str | None = None
    line: int | None = None
    advice: Sequence[Advice] = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BranchlearnWarning) and (self.kind, self.args) == (other.kind, other.args)

    def __hash__(self) -> int:
        return hash((self.kind, self.args))


class Error(Exception):
    """Any error of this package. It has a `file` and a `line` where it has a place, and the `warnings` before it."""

    file: str | None = None
    line: int | None = None
    advice: Sequence[Advice] = ()
    warnings: Sequence[BranchlearnWarning] = ()


class FileError(Error, OSError):
    """A file cannot be read."""


class MissingFileError(FileError, FileNotFoundError):
    """A file does not exist."""


class ModelError(Error, ValueError):
    """A model is not in its format, or is not well formed."""


class TooLargeError(ModelError):
    """A model has too many states to explore."""


class FormulaError(Error, ValueError):
    """A formula or a sketch cannot be read, does not fit the models, or cannot be written in a syntax."""


class UsageError(Error, ValueError):
    """Anything else that was asked for cannot be done."""


class StoppedError(Error):
    """A limit was reached, and there is no answer to give."""


class InternalError(Error, RuntimeError):
    """A bug in branchlearn."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. `result` is what the call had found by then, or None if it has no partial result."""

    result: Any = None


_KINDS: dict[str, type[Error]] = {
    "io": FileError,
    "model": ModelError,
    "too_large": TooLargeError,
    "formula": FormulaError,
    "usage": UsageError,
    "stopped": StoppedError,
    "internal": InternalError,
}


def advice_in(data: Iterable[dict[str, Any]]) -> list[Advice]:
    return [Advice(entry["setting"], entry["value"], entry["effect"]) for entry in data]


def warning_in(data: dict[str, Any], built: Container[str]) -> BranchlearnWarning:
    """`built` names the models that were made in Python, whose lines the user has never seen."""
    file, advice = data["file"], advice_in(data["advice"])
    line = None if file in built else data["line"]
    place = "" if file is None else f"{file}: " if line is None else f"{file}:{line}: "
    warning = BranchlearnWarning("; ".join([place + data["message"], *map(str, advice)]))
    warning.kind, warning.file, warning.line, warning.advice = data["kind"], file, line, advice
    return warning


def _error_in(report: dict[str, Any], built: Container[str]) -> Error:
    details = report["error"]
    file, line, advice = details.get("file"), details.get("line"), advice_in(details.get("advice", ()))
    message, newline, excerpt = details["message"].partition("\n")
    if file in built and line is not None:
        message, newline, excerpt, line = message.replace(f"{file}:{line}:", f"{file}:", 1), "", "", None
    kind = _KINDS.get(details["kind"], Error)
    if kind is FileError and not os.path.exists(file):
        kind = MissingFileError
    error = kind("; ".join([message, *map(str, advice)]) + newline + excerpt)
    error.file, error.line, error.advice = file, line, advice
    error.warnings = [warning_in(warning, built) for warning in report["warnings"]]
    return error


@contextmanager
def typed_errors(built: Container[str] = ()) -> Iterator[None]:
    """Turns the native module's failures into this package's exceptions."""
    try:
        yield
    except _native.Failure as failure:
        raise _error_in(json.loads(failure.args[0]), built) from None


def emit(heard: Iterable[BranchlearnWarning]) -> None:
    """Warns at the user's line that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for warning in heard:
        warnings.warn(warning, stacklevel=level)
