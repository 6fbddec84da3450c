"""Formulas."""

from collections.abc import Iterable
from functools import total_ordering
from typing import Any, Literal, Self

from . import _native
from ._errors import BranchlearnWarning, StoppedError, emit, typed_errors
from ._inputs import Inputs, Models
from ._job import Json, run
from ._model import Sample

Syntax = Literal["native", "unicode", "latex", "prefix", "nusmv", "mcmas"]


def _rendered(report: Json) -> tuple[str, list[tuple[str, str]]]:
    if "formula" not in report:
        raise StoppedError(f"stopped: {report['reason']}")
    return report["formula"], [(entry["from"], entry["to"]) for entry in report.get("renamed", ())]


@total_ordering
class Formula:
    """An immutable CTL or ATL formula. Two are equal if they are the same tree, and they sort by size, then text."""

    __slots__ = ("_tree",)
    _tree: _native.Formula

    def __new__(cls, text: "str | Formula") -> Self:
        """Reads the native syntax, the prefix form, or SMV's."""
        if isinstance(text, Formula):
            return cls._of(text._tree)
        with typed_errors():
            return cls._of(_native.Formula(text))

    @classmethod
    def _of(cls, tree: _native.Formula) -> Self:
        formula = object.__new__(cls)
        object.__setattr__(formula, "_tree", tree)
        return formula

    @classmethod
    def proposition(cls, name: str) -> Self:
        """The proposition of this name, whatever characters that has."""
        return cls('"' + "".join(char if char.isalnum() else f"\\u{{{ord(char):x}}}" for char in name) + '"')

    @property
    def size(self) -> int:
        """The number of distinct subformulas."""
        return self._tree.size()

    @property
    def propositions(self) -> tuple[str, ...]:
        """The propositions that it mentions, in order of first use."""
        return tuple(self._tree.propositions())

    @property
    def operator(self) -> str | None:
        """The operator at its root, such as "&", "AG", "EU" or "true". After a coalition it is one letter."""
        return self._tree.operator()

    @property
    def name(self) -> str | None:
        """Its name, if it is a proposition. It then has no operator."""
        return self.propositions[0] if self.operator is None else None

    @property
    def coalition(self) -> tuple[str, ...] | None:
        """The agents of the operator at its root, if that names agents."""
        agents = self._tree.coalition()
        return None if agents is None else tuple(agents)

    @property
    def operands(self) -> tuple["Formula", ...]:
        """The operands of the operator at its root."""
        with typed_errors():
            return tuple(map(Formula._of, self._tree.operands()))

    @property
    def english(self) -> str:
        """The formula as a sentence."""
        with typed_errors():
            return self._tree.english()

    def render(self, syntax: Syntax, models: Sample | Models | None = None, *, agents: Iterable[str] = ()) -> str:
        """Writes the formula for another tool, with a warning for each name that has to change.

        Give the `models` that it is about, so that their own expressions keep their form in NuSMV's syntax or MCMAS's.
        Without them, ATL needs the game's `agents` in all but the first three syntaxes.
        """
        if models is None:
            with typed_errors():
                text, renamed = self._tree.render(syntax, list(agents))
        else:
            inputs = Inputs()
            source, settings = inputs.sample(models), {"formula": str(self), "syntax": syntax}
            text, renamed = run("check", [source], settings, _rendered, built=inputs.built)
        emit([BranchlearnWarning(f"{new} stands for {old!r}") for old, new in renamed])
        return text

    def implies(self, other: "Formula") -> "Formula":
        """`self -> other`."""
        with typed_errors():
            return Formula._of(self._tree.implies(Formula(other)._tree))

    def __and__(self, other: "Formula") -> "Formula":
        with typed_errors():
            return Formula._of(self._tree.conjoined(other._tree)) if isinstance(other, Formula) else NotImplemented

    def __or__(self, other: "Formula") -> "Formula":
        with typed_errors():
            return Formula._of(self._tree.disjoined(other._tree)) if isinstance(other, Formula) else NotImplemented

    def __invert__(self) -> "Formula":
        with typed_errors():
            return Formula._of(self._tree.negated())

    def __str__(self) -> str:
        with typed_errors():
            return self._tree.text()

    def __format__(self, specification: str) -> str:
        return format(str(self), specification)

    def __repr__(self) -> str:
        return f"Formula({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return self._tree == other._tree if isinstance(other, Formula) else NotImplemented

    def __lt__(self, other: "Formula") -> bool:
        return (self.size, str(self)) < (other.size, str(other)) if isinstance(other, Formula) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._tree)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a formula is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a formula is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self),)
