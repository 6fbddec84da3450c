"""Learns the smallest CTL or ATL formula that tells good systems from bad ones, and checks, compares, mines and audits.

    import branchlearn as bl

    result = bl.learn(positive=["good.dot"], negative=["faulty.dot"], timeout=30)
    print(result.formula)

The manual's page is `docs/python.md`.
"""

from . import _native
from ._calls import Drawing, audit, check, check_specs, convert, diff, draw, generate, inspect, learn, mine, separable
from ._errors import (
    Advice,
    BranchlearnWarning,
    Error,
    FileError,
    FormulaError,
    InternalError,
    Interrupted,
    MissingFileError,
    ModelError,
    StoppedError,
    TooLargeError,
    UsageError,
)
from ._formula import Formula
from ._learner import IncrementalLearner
from ._model import Model, Sample
from ._paths import (
    Counterexample,
    CounterexampleStep,
    Explanation,
    Fact,
    LookAlike,
    Move,
    PathStep,
    RunStep,
    ShortestRun,
    Strategy,
)
from ._record import Record
from ._results import (
    Alternative,
    Answer,
    Approximation,
    AuditedSpec,
    AuditResult,
    CaughtMutant,
    CheckResult,
    Copy,
    Culprit,
    DiffResult,
    Guarantee,
    InspectedProposition,
    InspectedStructure,
    InspectResult,
    LearnResult,
    MineResult,
    Mutant,
    Property,
    Result,
    SeparableResult,
    Spec,
    SpecsResult,
    Stuck,
    Suggestion,
    Suspect,
    VacuousPart,
    Verdict,
    Written,
)

__version__ = _native.VERSION

__all__ = [
    "Advice",
    "Alternative",
    "Answer",
    "Approximation",
    "AuditResult",
    "AuditedSpec",
    "BranchlearnWarning",
    "CaughtMutant",
    "CheckResult",
    "Copy",
    "Counterexample",
    "CounterexampleStep",
    "Culprit",
    "DiffResult",
    "Drawing",
    "Error",
    "Explanation",
    "Fact",
    "FileError",
    "Formula",
    "FormulaError",
    "Guarantee",
    "IncrementalLearner",
    "InspectResult",
    "InspectedProposition",
    "InspectedStructure",
    "InternalError",
    "Interrupted",
    "LearnResult",
    "LookAlike",
    "MineResult",
    "MissingFileError",
    "Model",
    "ModelError",
    "Move",
    "Mutant",
    "PathStep",
    "Property",
    "Record",
    "Result",
    "RunStep",
    "Sample",
    "SeparableResult",
    "ShortestRun",
    "Spec",
    "SpecsResult",
    "StoppedError",
    "Strategy",
    "Stuck",
    "Suggestion",
    "Suspect",
    "TooLargeError",
    "UsageError",
    "VacuousPart",
    "Verdict",
    "Written",
    "audit",
    "check",
    "check_specs",
    "convert",
    "diff",
    "draw",
    "generate",
    "inspect",
    "learn",
    "mine",
    "separable",
]

# Tracebacks show the names that a user would catch.
for _exported in map(globals().get, __all__):
    if isinstance(_exported, type) and issubclass(_exported, BaseException):
        _exported.__module__ = __name__
