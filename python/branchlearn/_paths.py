"""Paths, runs and strategies, in the user's own states, inputs and outputs."""

from collections.abc import Mapping
from typing import Any, Literal

from ._formula import Formula
from ._job import Json
from ._record import Input, Output, Record, Scope, State
from ._svg import Stop, path_svg

Side = Literal["positive", "negative"]


def _label(via: Any) -> str:
    if isinstance(via, Mapping):
        return ", ".join(f"{agent}: {action}" for agent, action in via.items())
    return "" if via is None else str(via)


def _values(changes: Mapping[str, str]) -> list[str]:
    return [f"{name} = {value}" for name, value in changes.items()]


class RunStep(Record):
    """One visible step of a system with labels on its edges. `outputs` also has whatever else holds after it."""

    input: Input
    outputs: list[Output]


class Fact(Record):
    """A subformula that an explanation turns on."""

    formula: Formula
    holds: bool


class PathStep(Record):
    """One state of a path. `via` is the edge's label, or each agent's action. `changes` has the variables' values."""

    state: State
    via: Input
    propositions: list[str]
    changes: dict[str, str]
    facts: list[Fact]


class Move(Record):
    """What each agent of a coalition does in a state."""

    state: State
    actions: Input


class Strategy(Record):
    """A memoryless strategy that wins a subformula from the states in `starts`."""

    formula: Formula
    agents: list[str]
    starts: list[State]
    moves: list[Move]

    def __init__(self, data: Json, scope: Scope) -> None:
        super().__init__({"starts" if name == "from" else name: value for name, value in data.items()}, scope)


class LookAlike(Record):
    """A path to a state that some agents cannot tell from the one before."""

    agents: list[str]
    path: list[PathStep]


class Explanation(Record):
    """Why a formula holds or fails at one initial state. In a lasso, the last step repeats the step `loops_to`."""

    name: str
    side: Side
    accepted: bool
    path: list[PathStep]
    run: list[RunStep]
    loops_to: int | None
    cut_short: bool
    one_of_many: bool
    strategies: list[Strategy]
    look_alikes: list[LookAlike]

    @property
    def states(self) -> list[Any]:
        """The states of the path."""
        return [step.state for step in self.path]

    @property
    def inputs(self) -> list[Any]:
        """The inputs that replay the path."""
        return [step.input for step in self.run]

    def _repr_svg_(self) -> str:
        has_variables = any(step.changes for step in self.path)

        def stop(number: int, step: PathStep) -> Stop:
            named = [str(step.state), "{" + ", ".join(step.propositions) + "}"]
            lines = (_values(step.changes) or ["(no change)"]) if has_variables else named
            notes = [f"{fact.formula} {'holds' if fact.holds else 'fails'}" for fact in step.facts]
            return Stop(number, _label(step.via), lines, notes)

        return path_svg([stop(number, step) for number, step in enumerate(self.path)], self.loops_to)


class CounterexampleStep(Record):
    """One state of a counterexample. It has no `state` in a model of variables."""

    number: int
    via: list[Input]
    state: State
    changes: dict[str, str]
    fails: str | None


class Counterexample(Record):
    """A path that breaks a guarantee, cut down to what matters. `loops_to` and `departs_at` are numbers of steps."""

    steps: list[CounterexampleStep]
    run: list[RunStep]
    loops_to: int | None
    departs_at: int | None

    @property
    def states(self) -> list[Any]:
        """The states of the path."""
        return [step.state for step in self.steps]

    @property
    def inputs(self) -> list[Any]:
        """The inputs that replay the path."""
        return [step.input for step in self.run]

    def _repr_svg_(self) -> str:
        def stop(step: CounterexampleStep) -> Stop:
            lines = ([] if step.state is None else [str(step.state)]) + ([] if self.run else _values(step.changes))
            notes = ["the other model cannot get here"] if step.number == self.departs_at else []
            notes += [] if step.fails is None else [f"{step.fails} fails"]
            return Stop(step.number, ", ".join(map(_label, step.via)), lines or ["(the same)"], notes)

        return path_svg([stop(step) for step in self.steps], self.loops_to)


class ShortestRun(Record):
    """A shortest run on which two systems differ: the `common` steps, and then `input`.

    The answers are each list of outputs that a system can give to that input. In a diff, `positive` is the old model.
    """

    positive: str
    negative: str
    common: list[RunStep]
    input: Input
    positive_answers: list[list[Output]]
    negative_answers: list[list[Output]]

    @property
    def inputs(self) -> list[Any]:
        """The inputs that replay the run, on either system."""
        return [*(step.input for step in self.common), self.input]

    def _scope_of(self, field: str, data: Json, scope: Scope) -> Scope:
        is_negatives = field == "negative_answers" or (field == "input" and not data["positive_answers"])
        own = scope.about(data["negative" if is_negatives else "positive"])
        # A model from a file has only names, and the other one may have objects for them.
        return own if own.naming.inputs else scope
