"""A search that goes size by size, and takes more examples on the way."""

import threading
from collections.abc import Iterator
from typing import Any, Unpack

from . import _native
from ._calls import report
from ._inputs import Inputs, ModelLike, Models
from ._job import run
from ._model import Sample
from ._options import Limits, Searching, vetted
from ._results import LearnResult


class IncrementalLearner:
    """Learns as `learn` does, on one SAT solver that keeps what it has learned from call to call.

    The `timeout` is for each call, and a call may have limits of its own. After a stop, the next call goes on.
    """

    def __init__(
        self,
        sample: Sample | ModelLike | None = None,
        *,
        positive: Models = (),
        negative: Models = (),
        **options: Unpack[Searching],
    ) -> None:
        settings = vetted("IncrementalLearner", options, Searching)
        self._limits = {keyword: value for keyword, value in settings.items() if keyword in Limits.__optional_keys__}
        self._inputs, self._search, self._lock = Inputs(), _native.Learner(), threading.Lock()
        self._read("start", self._inputs.sample(sample, positive, negative), settings)

    def _read(self, call: str, source: _native.Source, settings: dict[str, Any]) -> None:
        run(call, [source], settings, lambda _: None, built=self._inputs.built, learner=self._search)

    def _step(self, call: str, limits: Limits) -> LearnResult:
        settings = self._limits | vetted(call, limits, Limits)
        with self._lock:
            return report(LearnResult, call, self._inputs, [], settings, self._search)

    def add(self, *, positive: Models = (), negative: Models = (), **limits: Unpack[Limits]) -> None:
        """Adds examples. The search resumes at its present size, unless smaller formulas may have become consistent."""
        settings = self._limits | vetted("add", limits, Limits)
        with self._lock:
            self._read("add", self._inputs.sides(positive, negative), settings)

    def next_size(self, **limits: Unpack[Limits]) -> LearnResult:
        """Settles the least size that is open.

        If that has no formula, the status is "none_of_size", and `formula` is the best one known, if there is one.
        Once the search has ended, each call repeats how.
        """
        return self._step("next_size", limits)

    def run(self, **limits: Unpack[Limits]) -> LearnResult:
        """Settles sizes until the search ends or is stopped."""
        return self._step("run", limits)

    def __iter__(self) -> Iterator[LearnResult]:
        """The result of each size, up to and including the one that ends or stops the search."""
        while (result := self.next_size()).status == "none_of_size":
            yield result
        yield result
