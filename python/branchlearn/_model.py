"""Models and samples. They hold their content and nothing of the native module, so they pickle."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, Self

from . import _adapters, _native
from ._errors import Error, FileError, MissingFileError, ModelError, typed_errors
from ._graph import Automaton, Naming, Text
from ._job import run, text_of
from ._options import plain

Path = str | os.PathLike[str]

# A notebook should not wait long for a picture that it did not ask for.
_PICTURE_SECONDS = 5


def _as_json(path: Path) -> Any:
    return json.loads(run("convert", [_native.Source.file(path)], {"to": "json"}, text_of))


class Model:
    """A Kripke structure, a system with labels on its edges, a game, or a program in SMV or ISPL.

    It is immutable. A text is read when a call uses it, with that call's keywords.
    """

    __slots__ = ("_content", "_name", "_naming")
    _content: Text | Automaton
    _name: str | None
    _naming: Naming

    def __init__(
        self,
        transitions: Mapping[Any, Any] | Iterable[Any],
        initial: Any,
        labels: Mapping[Any, Any] | None = None,
        *,
        fairness: Iterable[Any] = (),
        observations: Mapping[Any, Iterable[Any]] | None = None,
        name: str | None = None,
    ) -> None:
        """A model from plain data. Anything hashable can be a state.

        `transitions` lists `(source, target)`, `(source, action, target)` or `(source, input, output, target)`. In a
        game, the action is a dict from agents to their actions. It may also map each state to its successors, or to a
        dict from inputs to successors. `labels` maps states to their propositions. A fair path visits each of the
        sets of states in `fairness` again and again. `observations` maps agents to sets of states that they cannot tell
        apart.
        """
        graph = _adapters.from_plain(transitions, {} if labels is None else labels)
        self._content, self._naming = graph.finish(initial, fairness=fairness, observations=observations)
        self._name = name

    @classmethod
    def _of(cls, content: Text | Automaton, naming: Naming, name: str | None) -> Self:
        model = cls.__new__(cls)
        model._content, model._naming, model._name = content, naming, name
        return model

    @classmethod
    def from_text(cls, text: str | bytes, format: str | None = None, *, name: str | None = None) -> Self:
        """A model from what its file would hold. `format` is an extension, such as "smv", or else is detected."""
        if not isinstance(text, (str, bytes)):
            raise TypeError(f"expected a text, not {type(text).__name__}")
        content = text.encode(errors="replace") if isinstance(text, str) else text
        return cls._of(Text(content, format, False), Naming(), name)

    @classmethod
    def from_file(cls, path: Path, format: str | None = None) -> Self:
        """A model with a file's present content. Unlike a path, it can go to a machine that lacks the file."""
        name = os.fspath(path)
        # Its labels are in another file.
        if name.lower().endswith(".tra"):
            return cls.from_dict(_as_json(path), name=name)
        try:
            with open(path, "rb") as file:
                return cls.from_text(file.read(), format, name=name)
        except OSError as cause:
            error = (MissingFileError if isinstance(cause, FileNotFoundError) else FileError)(
                f"{name}: {cause.strerror}"
            )
            error.file = name
            raise error from None

    @classmethod
    def from_dict(cls, model: Mapping[str, Any], *, name: str | None = None) -> Self:
        """A model in branchlearn's JSON format, as `json.load` returns it."""
        try:
            content = json.dumps({"version": 2, **model}, default=plain).encode()
        except (TypeError, ValueError) as error:
            raise ModelError(f"the model is not in the JSON format: {error}") from None
        listed = model.get("states")
        names = (
            [state.get("name") for state in listed if isinstance(state, Mapping)] if isinstance(listed, list) else []
        )
        naming = Naming({str(own): own for own in names if isinstance(own, int)})
        own_name = model.get("name")
        return cls._of(Text(content, "json", True), naming, name or (own_name if isinstance(own_name, str) else None))

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        initial: Any,
        labels: str | Callable[[Any], Any] | None = "labels",
        *,
        action: str | None = None,
        output: str | None = None,
        fairness: Iterable[Any] = (),
        name: str | None = None,
    ) -> Self:
        """A model from a graph of networkx. An undirected edge goes both ways.

        `labels` is the nodes' attribute with their propositions, or a function from a node to them. `action` and
        `output` are attributes of the edges.
        """
        parts = _adapters.from_networkx(graph, labels, action, output).finish(initial, fairness=fairness)
        return cls._of(*parts, name or str(graph.name) or None)

    @classmethod
    def from_aalpy(cls, automaton: Any, *, name: str | None = None) -> Self:
        """A model from an automaton of AALpy, with the propositions that its DOT file would have.

        Results have each state's `state_id`. Of probabilities, only what is possible is kept.
        """
        graph, initial, has_inputs = _adapters.from_aalpy(automaton)
        return cls._of(*graph.finish(initial, is_automaton=has_inputs), name)

    @classmethod
    def from_stormpy(cls, model: Any, *, actions: bool = False, name: str | None = None) -> Self:
        """The possible moves of a sparse model of stormpy, with its labels, and if asked its choices' labels.

        Results have the states' numbers.
        """
        graph = _adapters.from_stormpy(model, actions)
        return cls._of(*graph.finish(list(model.initial_states), is_automaton=actions), name)

    @property
    def name(self) -> str | None:
        """What results call it. Without a name it goes by its place in the call, such as "negative 2"."""
        return self._name

    @property
    def _is_built(self) -> bool:
        return isinstance(self._content, Automaton) or self._content.is_built

    def _source(self, name: str) -> _native.Source:
        with typed_errors():
            if isinstance(self._content, Automaton):
                return _native.Source.automaton(name, *self._content)
            return _native.Source.content(name, self._content.content, self._content.format)

    def _repr_svg_(self) -> str | None:
        settings = {"svg": True, "timeout": _PICTURE_SECONDS, "progress": False}
        try:
            return run("draw", [self._source(self._name or "model")], settings, text_of, is_quiet=True)
        except Error:
            return None

    def __repr__(self) -> str:
        return "<Model>" if self._name is None else f"<Model {self._name!r}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and (self._name, self._content) == (other._name, other._content)

    def __hash__(self) -> int:
        return hash((self._name, self._content))

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self._content, self._naming, self._name)


class Sample(NamedTuple):
    """Models to accept, and models to reject."""

    positive: list[Model]
    negative: list[Model]

    @classmethod
    def from_dict(cls, sample: Mapping[str, Any]) -> Self:
        """A sample in branchlearn's JSON format. A model alone is one positive."""
        if "positive" not in sample and "negative" not in sample:
            return cls([Model.from_dict(sample)], [])
        positive, negative = ([Model.from_dict(model) for model in sample.get(side, ())] for side in cls._fields)
        return cls(positive, negative)

    @classmethod
    def from_file(cls, path: Path) -> Self:
        """The models of a sample file. Unlike a path, they can go to a machine that lacks the file."""
        return cls.from_dict(_as_json(path))
