"""Running one call of the native module: its progress, Ctrl-C, its warnings and its errors."""

import json
import time
from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any, TypeVar

from . import _native
from ._errors import Error, Interrupted, emit, typed_errors, warning_in
from ._options import as_json
from ._progress import Progress, line_for

T = TypeVar("T")
Json = dict[str, Any]

# Python takes a signal only between two waits.
_WAIT_MILLISECONDS = 20
# Shorter calls show no progress, and longer ones show it this often.
_QUIET_SECONDS = 0.4
_REDRAW_SECONDS = 0.2


def _follow(job: _native.Job, progress: Progress) -> str:
    started, line, redraw = time.monotonic(), None, _QUIET_SECONDS
    try:
        while (reply := job.wait(_WAIT_MILLISECONDS)) is None:
            if (seconds := time.monotonic() - started) >= redraw:
                line, redraw = line or line_for(progress), seconds + _REDRAW_SECONDS
                line.show(f"{seconds:.0f} s: {job.progress()}")
        return reply
    finally:
        if line is not None:
            line.clear()


def _stop(job: _native.Job) -> str:
    """Another Ctrl-C ends this wait too, and leaves the job to end by itself."""
    while True:
        # A learner's job takes back the cancelling of the one before it, and so may miss the first.
        job.cancel()
        if (reply := job.wait(_WAIT_MILLISECONDS)) is not None:
            return reply


def run(
    name: str,
    sources: Sequence[_native.Source],
    settings: Mapping[str, Any],
    make: Callable[[Json], T],
    *,
    built: Container[str] = (),
    learner: _native.Learner | None = None,
    is_quiet: bool = False,
) -> T:
    """Returns what `make` makes of the report. `built` names the models that have no text of the user's."""

    def parsed(reply: str) -> Json:
        report: Json = json.loads(reply)
        report["warnings"] = [warning_in(warning, built) for warning in report["warnings"]]
        return report

    settings = dict(settings)
    progress = settings.pop("progress", None)
    with typed_errors(built):
        job = _native.Job(name, sources, as_json(settings), learner)
    try:
        with typed_errors(built):
            report = parsed(_follow(job, progress))
    except KeyboardInterrupt:
        try:
            with typed_errors(built):
                result = make(parsed(_stop(job)))
        except Error:
            result = None
        interrupted = Interrupted(*([] if result is None else [f"the result so far is in `.result`:\n{result}"]))
        interrupted.result = result
        raise interrupted from None
    except BaseException:
        job.cancel()
        raise
    emit(() if is_quiet else report["warnings"])
    return make(report)


def text_of(report: Json) -> str:
    return str(report["text"])
