"""The result of each call. Its fields are those of the command's JSON, which `docs/reports.schema.json` describes."""

from html import escape
from typing import Any, Literal

from ._errors import Advice, BranchlearnWarning, StoppedError
from ._formula import Formula
from ._job import Json
from ._paths import Counterexample, Explanation, ShortestRun, Side
from ._record import Record, Scope, State


class Culprit(Record):
    """A structure that takes part in a conflict, with the initial states concerned."""

    name: str
    side: Side
    states: list[State]


class Verdict(Record):
    """What a formula says of one structure."""

    name: str
    side: Side
    accepted: bool
    correct: bool
    errors: int
    contrary_states: list[State]


class Result(Record):
    """What a call returns. It prints as the command does. `cause` and `reason` say why it has ended early, if it has."""

    cause: str | None
    reason: str | None
    warnings: list[BranchlearnWarning]

    @property
    def stopped(self) -> bool:
        """Whether a limit or Ctrl-C has ended the call."""
        return self.cause in ("timeout", "memory", "interrupted")

    def _decided(self, answer: bool, *, is_known: bool) -> bool:
        """A stop must never pass for a no."""
        if not is_known:
            raise StoppedError(f"the result is neither true nor false: {self.reason or 'it is of one shard'}")
        return answer

    def __repr__(self) -> str:
        first, *rest = str(self).splitlines() or [""]
        return f"<{type(self).__name__}: {first}{' ...' if rest else ''}>"


class Explained(Record):
    """A formula in words, and the paths behind its verdicts. They are there if the call had `explain=True`."""

    english: str | None
    explanations: list[Explanation]
    shortest_runs: list[ShortestRun]


class Answer(Record):
    """A formula, with the structures that it gets wrong."""

    formula: Formula
    size: int
    mistakes: list[Verdict]


class Alternative(Explained, Answer):
    """One of several consistent formulas."""

    minimal: bool
    redundant: bool


class Approximation(Answer):
    """A formula that may get more examples wrong than is allowed."""

    errors: int


class LearnResult(Explained, Result):
    """The result of `learn`, or of a learner's step. It is true if it has a formula."""

    status: Literal["minimal", "consistent", "not_separable", "size_limit", "stopped", "shard_done", "none_of_size"]
    formula: Formula | None
    size: int | None
    minimal: bool | None
    lower_bound: int | None
    mistakes: list[Verdict]
    culprits: list[Culprit]
    memorises: bool
    approximation: Approximation | None
    formulas: list[Alternative]
    exhausted: bool | None
    front: list[Approximation]
    negation: Literal["counted", "literal", "free"]
    shard: dict[str, Any] | None
    checkpoint: str | None
    stats: dict[str, Any]
    advice: list[Advice]

    def __bool__(self) -> bool:
        return self.formula is not None or self._decided(False, is_known=not self.stopped and self.shard is None)


class SeparableResult(Result):
    """The result of `separable`. It is true if some formula is consistent."""

    separable: bool | None
    formula: Formula | None
    size: int | None
    mistakes: list[Verdict]
    culprits: list[Culprit]

    def __bool__(self) -> bool:
        return self._decided(bool(self.separable), is_known=self.separable is not None)


class CheckResult(Explained, Result):
    """The result of `check`. It is true if the formula accepts every positive and rejects every negative."""

    consistent: bool | None
    formula: Formula | None
    size: int | None
    errors: int | None
    structures: list[Verdict]
    pathless: list[str]

    @property
    def counterexample(self) -> Explanation | None:
        """The path behind the first wrong verdict that has one."""
        wrong = {(verdict.name, verdict.side) for verdict in self.structures if not verdict.correct}
        return next((path for path in self.explanations if (path.name, path.side) in wrong), None)

    def __bool__(self) -> bool:
        return self._decided(bool(self.consistent), is_known=self.consistent is not None)


class VacuousPart(Record):
    """A part of a specification that could be anything."""

    text: str
    line: int
    reason: str
    untested: bool


class Spec(Explained):
    """One of a model's own specifications. `holds` is None if it was skipped, or a stop came first."""

    text: str
    holds: bool | None
    status: Literal["holds", "fails", "skipped", "stopped"]
    kind: str
    line: int
    name: str | None
    vacuous: bool | None
    vacuous_parts: list[VacuousPart]

    @property
    def counterexample(self) -> Explanation | None:
        """A path on which it fails."""
        return next((path for path in self.explanations if not path.accepted), None)


class SpecsResult(Result):
    """The result of `check_specs`. It is true if some specification was checked, and none fails."""

    status: Literal["passed", "incomplete", "failed", "nothing_checked", "stopped"]
    specs: list[Spec]
    holding: int
    failing: int
    skipped: int
    pathless: bool

    def __bool__(self) -> bool:
        return self._decided(self.status in ("passed", "incomplete"), is_known=self.failing > 0 or not self.stopped)


class Written(Record):
    """A formula."""

    formula: Formula
    size: int


class Copy(Written):
    """A property as it reads for other copies of a component."""

    of: str


class Guarantee(Record):
    """What holds in one model and fails in the other. A specification that no formula says has only its `text`."""

    text: str
    formula: Formula | None
    size: int
    english: str
    origin: Literal["specification", "shape", "learner"]
    specification: dict[str, Any] | None
    copies: list[Copy]
    consequences: list[Written]
    counterexample: Counterexample

    def __init__(self, data: Json, scope: Scope) -> None:
        super().__init__({"text": data["formula"], **data}, scope)

    def __str__(self) -> str:
        return self.text


class Stuck(Record):
    """Where one model gets stuck and the other does not."""

    is_deadlock: bool
    states: int
    states_in_other: int
    is_total: bool
    path: Counterexample


class DiffResult(Result):
    """The result of `diff`. It is true if the models differ."""

    status: Literal["equivalent", "different", "stopped"]
    lost: list[Guarantee]
    gained: list[Guarantee]
    shortest_run: ShortestRun | None
    stuck_in_new: Stuck | None
    stuck_in_old: Stuck | None
    only_in_old: list[str]
    only_in_new: list[str]
    ignored: list[str]
    unlisted_specifications: int
    unchecked_specifications: int
    candidates: int

    def _scope_of(self, field: str, data: Json, scope: Scope) -> Scope:
        names = list(scope.models)
        if field == "shortest_run":
            return scope
        return scope.about(names[-1] if field in ("lost", "stuck_in_new") else names[0])

    def __bool__(self) -> bool:
        differs = self.status == "different" or bool(self.lost or self.gained)
        return self._decided(differs, is_known=differs or not self.stopped)


class CaughtMutant(Record):
    """A faulty version of a model that a property rejects."""

    model: str
    description: str
    relabelled_states: list[State]
    explanations: list[Explanation]

    def _scope_of(self, field: str, data: Json, scope: Scope) -> Scope:
        return scope.about(data["model"])


class Property(Written):
    """A property that holds in the models, with how many of their mutants it rejects."""

    english: str
    rejects: int
    newly_rejects: int
    share: float
    copies: list[Copy]
    mutant: CaughtMutant | None

    def __str__(self) -> str:
        return str(self.formula)


class Suspect(Written):
    """A property that holds, and perhaps should not."""

    english: str
    reason: str


class MineResult(Result):
    """The result of `mine`. It is true if it has a property."""

    status: Literal["mined", "none", "stopped"]
    properties: list[Property]
    suspicious: list[Suspect]
    candidates: int
    mutants: int
    survivors: int

    def __bool__(self) -> bool:
        return bool(self.properties) or self._decided(False, is_known=not self.stopped)


class AuditedSpec(Spec):
    """A specification, with how many mutants it catches."""

    catches: int
    catches_alone: int
    redundant: bool


class Suggestion(Property):
    """A property that would catch more. Its `text` is in the model's language."""

    text: str


class Mutant(Record):
    """A slip in a model's text. `caught_by` has the places of specifications in their list."""

    line: int
    kind: str
    before: str
    after: str
    outcome: Literal["caught", "survived", "equivalent", "invalid", "stopped"]
    caught_by: list[int]
    caught_by_suggestions: list[int]
    reason: str | None
    file: str | None
    offset: int
    length: int
    replacement: str


class AuditResult(Result):
    """The result of `audit`. It is true if the audit passes, whatever its score."""

    status: Literal["audited", "failed", "stopped"]
    score: float | None
    score_with_suggestions: float | None
    counts: dict[str, int]
    specs: list[AuditedSpec]
    suggestions: list[Suggestion]
    mutants: list[Mutant]
    unconstrained: list[str]
    pathless: bool

    def to_html(self) -> str:
        """A page with the suggestions, the specifications, and the source with its survivors."""
        return str(self["_html"])

    def _repr_html_(self) -> str:
        # In a frame, the page's styles stay out of the notebook.
        return (
            f'<iframe sandbox style="width: 100%; height: 40em; border: 0" srcdoc="{escape(self.to_html())}"></iframe>'
        )

    def __bool__(self) -> bool:
        return self._decided(self.status == "audited", is_known=not self.stopped)


class InspectedStructure(Record):
    """What was understood of one model."""

    name: str
    side: Side
    format: str | None
    dialect: str | None
    states: int
    transitions: int
    initial_states: int
    dead_ends: int
    backend: Literal["explicit", "symbolic"]
    propositions: list[str]


class InspectedProposition(Record):
    """On which side a proposition occurs, and in how many models."""

    name: str
    side: Literal["positive", "negative", "both"]
    positives: int
    negatives: int


class InspectResult(Result):
    """The result of `inspect`."""

    agents: list[str]
    structures: list[InspectedStructure]
    propositions: list[InspectedProposition]
