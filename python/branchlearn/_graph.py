"""From the user's own states, inputs and outputs to a model with names for them."""

import json
from collections.abc import Container, Hashable, Iterable, Mapping
from typing import Any, NamedTuple

from ._errors import ModelError

Edge = tuple[str, str, str | None, str]
"""A source, an input, an output if there is one, and a target."""


class Naming(NamedTuple):
    """The user's own objects, by the names that the library has for them."""

    states: Mapping[str, Any] = {}
    inputs: Mapping[str, Any] = {}
    outputs: Mapping[str, Any] = {}


class Text(NamedTuple):
    """What a model's file would hold. It is built if the user has never seen it."""

    content: bytes
    format: str | None
    is_built: bool


class Automaton(NamedTuple):
    """A model with labels on its edges."""

    states: tuple[tuple[str, tuple[str, ...]], ...]
    initial: tuple[str, ...]
    edges: tuple[Edge, ...]


def several(value: Any, known: Container[Any] = ()) -> list[Any]:
    """The items of a collection. A text is one item, and so is a tuple that is a `known` state."""
    is_one = isinstance(value, (str, bytes)) or not isinstance(value, Iterable)
    return [value] if is_one or (isinstance(value, (tuple, frozenset)) and _is_in(value, known)) else list(value)


def _is_in(value: Any, known: Container[Any]) -> bool:
    try:
        return value in known
    except TypeError:
        return False


def _symbol(own: Any, table: dict[str, Any]) -> str:
    """Unlike a state's name, this one has a meaning: other models and formulas use it too."""
    name = str(own)
    if (known := table.setdefault(name, own)) is not own and known != own:
        raise ModelError(f"{known!r} and {own!r} print alike, so no formula could tell them apart")
    return name


class Graph:
    """A model under construction. The kind of its edges decides whether it is an automaton, a game, or neither."""

    def __init__(self) -> None:
        self.names: dict[Hashable, str] = {}
        self._states: dict[str, Any] = {}
        self._inputs: dict[str, Any] = {}
        self._outputs: dict[str, Any] = {}
        self._labels: dict[str, list[str]] = {}
        self._edges: list[Edge] = []
        self._moves: list[dict[str, Any]] = []

    def state(self, key: Hashable, *, own: Any = None) -> str:
        """Declares a state, unless it is known. Results have `own` for it, if that is given, and else the key."""
        try:
            if (name := self.names.get(key)) is not None:
                return name
        except TypeError:
            raise ModelError(f"{key!r} cannot be a state, as it is not hashable") from None
        own = key if own is None else own
        name = str(own)
        while name in self._states:
            name = f"{name} ({len(self._states)})"
        self.names[key], self._states[name], self._labels[name] = name, own, []
        return name

    def known(self, key: Any, role: str) -> str:
        if not _is_in(key, self.names):
            raise ModelError(f"{key!r} is {role}, but is not a state of the model")
        return self.names[key]

    def label(self, state: Hashable, labels: Any) -> None:
        """`labels` is one proposition, several, a mapping from propositions to their truth, or None."""
        if isinstance(labels, Mapping):
            labels = [name for name, holds in labels.items() if holds]
        self._labels[self.state(state)] += [] if labels is None else map(str, several(labels))

    def output(self, state: Hashable, output: Any) -> None:
        self.label(state, f"out:{_symbol(output, self._outputs)}")

    def step(self, source: Hashable, target: Hashable) -> None:
        self._edges.append((self.state(source), "", None, self.state(target)))

    def action(self, source: Hashable, action: Any, target: Hashable) -> None:
        """An edge with an input, or with a mapping from agents to their actions."""
        if isinstance(action, Mapping):
            actions = {str(agent): _symbol(own, self._inputs) for agent, own in action.items()}
            self._moves.append({"from": self.state(source), "to": self.state(target), "actions": actions})
        else:
            self._edges.append((self.state(source), _symbol(action, self._inputs), None, self.state(target)))

    def exchange(self, source: Hashable, input: Any, output: Any, target: Hashable) -> None:
        names = _symbol(input, self._inputs), _symbol(output, self._outputs)
        self._edges.append((self.state(source), *names, self.state(target)))

    def finish(
        self,
        initial: Any,
        *,
        fairness: Iterable[Any] = (),
        observations: Mapping[Any, Iterable[Any]] | None = None,
        is_automaton: bool = False,
    ) -> tuple[Text | Automaton, Naming]:
        """`is_automaton` makes it one even if no edge has a label."""
        starts = tuple(self.known(state, "initial") for state in several(initial, self.names))
        if not starts:
            raise ModelError("a model needs an initial state")
        constraints = [
            {"states": [self.known(state, "in a fairness constraint") for state in several(states, self.names)]}
            for states in fairness
        ]
        views = {
            str(agent): [[self.known(state, "observed") for state in several(states, self.names)] for states in view]
            for agent, view in (observations or {}).items()
        }
        naming = Naming(self._states, self._inputs, self._outputs)
        if is_automaton or any(input or output is not None for _, input, output, _ in self._edges):
            if self._moves or constraints or views:
                raise ModelError("a model with inputs on its edges can have neither agents nor fairness")
            states = tuple((name, tuple(labels)) for name, labels in self._labels.items())
            return Automaton(states, starts, tuple(self._edges)), naming
        model = {
            "version": 3,
            "initial": starts,
            "states": [{"name": name, "labels": labels} for name, labels in self._labels.items()],
            "transitions": [{"from": edge[0], "to": edge[3]} for edge in self._edges] + self._moves,
            "fairness": constraints,
            "observations": views,
        }
        if self._moves:
            model["agents"] = sorted({agent for move in self._moves for agent in move["actions"]})
        return Text(json.dumps(model).encode(), "json", True), naming
