"""One function for each command."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeVar, Unpack

from . import _native
from ._errors import UsageError
from ._formula import Formula
from ._inputs import Inputs, ModelLike, Models
from ._job import run, text_of
from ._model import Path, Sample
from ._options import Auditing, Checking, Comparing, Learning, Limits, Mining, Narrowing, Question, vetted
from ._record import Scope
from ._results import (
    AuditResult,
    CheckResult,
    DiffResult,
    InspectResult,
    LearnResult,
    MineResult,
    Result,
    SeparableResult,
    SpecsResult,
)

R = TypeVar("R", bound=Result)


class Drawing(str):
    """A picture's text. As SVG it shows itself in a notebook."""

    __slots__ = ()

    def _repr_svg_(self) -> str | None:
        return str(self) if self.startswith("<") else None


def report(
    kind: type[R],
    call: str,
    inputs: Inputs,
    sources: Sequence[_native.Source],
    settings: Mapping[str, Any],
    learner: _native.Learner | None = None,
) -> R:
    scope = Scope(inputs.namings, inputs.shared())
    return run(call, sources, settings, lambda data: kind(data, scope), built=inputs.built, learner=learner)


def _text(formula: Formula | str) -> str:
    if not isinstance(formula, (Formula, str)):
        raise TypeError(f"expected a formula or its text, not {type(formula).__name__}")
    return str(formula)


def _sample(inputs: Inputs, sample: Sample | Models | None, positive: Models, negative: Models) -> _native.Source:
    source = inputs.sample(sample, positive, negative)
    if not inputs.namings:
        raise UsageError("there is no model: give a sample, or `positive` and `negative`")
    return source


def _long_proof(checkpoint: Path | bool, join: LearnResult | Path | Iterable[LearnResult | Path]) -> dict[str, Any]:
    earlier = [join] if isinstance(join, (LearnResult, str, os.PathLike)) else list(join)
    texts = [own.checkpoint for own in earlier if isinstance(own, LearnResult)]
    if None in texts:
        raise UsageError("join: a result has no checkpoint; its call needs `checkpoint` or `shard`, and time to start")
    return {
        "checkpoint": None if isinstance(checkpoint, bool) else checkpoint,
        "has_checkpoints": checkpoint is True or bool(earlier),
        "join": [own for own in earlier if not isinstance(own, LearnResult)],
        "resume": texts,
    }


def learn(
    sample: Sample | ModelLike | None = None,
    *,
    positive: Models = (),
    negative: Models = (),
    checkpoint: Path | bool = False,
    join: LearnResult | Path | Iterable[LearnResult | Path] = (),
    **options: Unpack[Learning],
) -> LearnResult:
    """Finds a smallest formula that accepts the positives and rejects the negatives, or says that there is none.

    `checkpoint` is a file in which the search is kept, or True to keep it in the result alone. The search goes on from
    the files and the results in `join`.
    """
    settings, inputs = vetted("learn", options, Learning) | _long_proof(checkpoint, join), Inputs()
    return report(LearnResult, "learn", inputs, [_sample(inputs, sample, positive, negative)], settings)


def separable(
    sample: Sample | ModelLike | None = None,
    *,
    positive: Models = (),
    negative: Models = (),
    **options: Unpack[Question],
) -> SeparableResult:
    """Decides whether any formula is consistent, and gives one, which need not be minimal."""
    settings, inputs = vetted("separable", options, Question), Inputs()
    return report(SeparableResult, "separable", inputs, [_sample(inputs, sample, positive, negative)], settings)


def check(
    formula: Formula | str,
    models: Sample | Models | None = None,
    *,
    positive: Models = (),
    negative: Models = (),
    explain: bool = True,
    **options: Unpack[Checking],
) -> CheckResult:
    """Gives a formula's verdict on each model, with the path behind it. `models` are positives, or a sample."""
    settings, inputs = vetted("check", options, Checking) | {"formula": _text(formula), "explain": explain}, Inputs()
    return report(CheckResult, "check", inputs, [_sample(inputs, models, positive, negative)], settings)


def check_specs(model: ModelLike, *, explain: bool = True, **options: Unpack[Checking]) -> SpecsResult:
    """Checks the specifications that a model in SMV or ISPL states itself."""
    settings, inputs = vetted("check_specs", options, Checking) | {"explain": explain}, Inputs()
    return report(SpecsResult, "check_specs", inputs, [inputs.one(model, "model")], settings)


def mine(models: Sample | Models, **options: Unpack[Mining]) -> MineResult:
    """Lists properties that hold in all the models, the best first."""
    settings, inputs = vetted("mine", options, Mining), Inputs()
    return report(MineResult, "mine", inputs, [_sample(inputs, models, (), ())], settings)


def diff(old: ModelLike, new: ModelLike, **options: Unpack[Comparing]) -> DiffResult:
    """Lists the guarantees that a change has lost and gained, each with a path that breaks it."""
    settings, inputs = vetted("diff", options, Comparing), Inputs()
    return report(DiffResult, "diff", inputs, [inputs.one(old, "old"), inputs.one(new, "new")], settings)


def audit(
    model: ModelLike, *, mutants: Models = (), count: int | None = None, **options: Unpack[Auditing]
) -> AuditResult:
    """Grades a model's specifications by the faults that they catch, and suggests up to `count` more.

    `mutants` are faulty versions of the model, to try besides the slips in its text.
    """
    settings, inputs = vetted("audit", options, Auditing) | {"suggestions": count}, Inputs()
    sources = [inputs.one(model, "model"), *inputs.each(mutants, "mutant")]
    return report(AuditResult, "audit", inputs, sources, settings)


def inspect(
    models: Sample | Models | None = None, *, positive: Models = (), negative: Models = (), **options: Unpack[Narrowing]
) -> InspectResult:
    """Says what was understood of each model, and which propositions there are."""
    settings, inputs = vetted("inspect", options, Narrowing), Inputs()
    return report(InspectResult, "inspect", inputs, [_sample(inputs, models, positive, negative)], settings)


def convert(models: Sample | Models, to: Literal["json", "sp"] = "json", **options: Unpack[Narrowing]) -> str:
    """Writes models or a sample as the text of a file."""
    settings, inputs = vetted("convert", options, Narrowing) | {"to": to}, Inputs()
    return run("convert", [_sample(inputs, models, (), ())], settings, text_of, built=inputs.built)


def draw(
    models: Sample | Models,
    formula: Formula | str | None = None,
    *,
    to: Literal["svg", "dot"] = "svg",
    structure: str | None = None,
    max_states: int | None = None,
    **options: Unpack[Checking],
) -> Drawing:
    """Draws a model. The states where `formula` holds are green, and the path behind its verdict is red.

    Of several, it draws the one named `structure`, or else the first that the formula rejects.
    """
    if to not in ("svg", "dot"):
        raise UsageError(f"to: {to!r} is none of svg, dot")
    settings, inputs = vetted("draw", options, Checking), Inputs()
    settings |= {"svg": to == "svg", "structure": structure, "max_states": max_states}
    settings["formula"] = None if formula is None else _text(formula)
    return Drawing(run("draw", [_sample(inputs, models, (), ())], settings, text_of, built=inputs.built))


def generate(
    formula: Formula | str,
    *,
    positives: int = 10,
    negatives: int = 10,
    states: int | tuple[int, int] = (5, 10),
    initial_states: int = 1,
    propositions: int | None = None,
    agents: int | None = None,
    kind: Literal["kripke", "turn-based", "concurrent"] | None = None,
    near_miss: bool = False,
    seed: int = 0,
    **options: Unpack[Limits],
) -> Sample:
    """Makes a random sample that the formula splits. `states` is each model's number, or the least and the most."""
    settings = vetted("generate", options, Limits) | {
        "formula": _text(formula),
        "positives": positives,
        "negatives": negatives,
        "states": states if isinstance(states, (tuple, list)) else (states, states),
        "initial_states": initial_states,
        "proposition_count": propositions,
        "agents": agents,
        "kind": kind,
        "near_miss": near_miss,
        "seed": seed,
    }
    return run("generate", [], settings, lambda data: Sample.from_dict(json.loads(data["text"])))
