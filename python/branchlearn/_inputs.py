"""From a call's arguments to the native module's sources, and back from a report's names."""

import os
from collections import ChainMap
from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from . import _native
from ._adapters import class_names
from ._errors import UsageError
from ._graph import Naming
from ._model import Model, Path, Sample


class _AalpyAutomaton(Protocol):
    initial_state: Any
    states: Any


class _StormModel(Protocol):
    @property
    def transition_matrix(self) -> Any: ...


ModelLike = Model | Path | Mapping[str, Any] | _AalpyAutomaton | _StormModel
Models = ModelLike | Iterable[ModelLike]


def _model_or_path(value: Any) -> Model | Path | None:
    """None if it is not one model."""
    if isinstance(value, str) and "\n" in value:
        raise UsageError("a string is a path here; `Model.from_text` takes a model's text")
    if isinstance(value, (Model, str, os.PathLike)):
        return value
    if isinstance(value, Mapping):
        return Model.from_dict(value)
    if class_names(value, "aalpy"):
        return Model.from_aalpy(value)
    if class_names(value, "stormpy"):
        return Model.from_stormpy(value)
    if class_names(value, "networkx"):
        raise TypeError("a graph has no initial states: use `Model.from_networkx(graph, initial=...)`")
    return None


def _one(value: Any) -> Model | Path:
    if (model := _model_or_path(value)) is None:
        raise TypeError(f"expected a model or a path, not {type(value).__name__}")
    return model


def _each(value: Any) -> list[Model | Path]:
    if (model := _model_or_path(value)) is not None:
        return [model]
    return [_one(item) for item in value] if isinstance(value, Iterable) else [_one(value)]


class Inputs:
    """The models of one call or one learner, each under a name of its own."""

    def __init__(self) -> None:
        self.namings: dict[str, Naming] = {}
        self.built: set[str] = set()
        self._counts: dict[str, int] = {}

    def _source(self, model: Model | Path, place: str) -> _native.Source:
        if not isinstance(model, Model):
            self.namings.setdefault(os.fspath(model), Naming())
            return _native.Source.file(model)
        name = place if model.name is None else str(model.name)
        # The extension stays last, as it tells the format.
        (stem, extension), number = os.path.splitext(name), 1
        while name in self.namings:
            number += 1
            name = f"{stem} ({number}){extension}"
        self.namings[name] = model._naming
        if model._is_built:
            self.built.add(name)
        return model._source(name)

    def one(self, model: ModelLike, place: str) -> _native.Source:
        return self._source(_one(model), place)

    def each(self, models: Models, role: str) -> list[_native.Source]:
        sources = []
        for model in _each(models):
            self._counts[role] = self._counts.get(role, 0) + 1
            sources.append(self._source(model, f"{role} {self._counts[role]}"))
        return sources

    def sides(self, positive: Models, negative: Models) -> _native.Source:
        return _native.Source.joined(self.each(positive, "positive"), self.each(negative, "negative"))

    def sample(self, sample: Sample | Models | None, positive: Models = (), negative: Models = ()) -> _native.Source:
        """`sample` is a sample, its file, or models, which are then its positives."""
        if sample is None:
            return self.sides(positive, negative)
        if _each(positive) or _each(negative):
            raise UsageError("give either a sample, or `positive` and `negative`")
        if isinstance(sample, Sample):
            return self.sides(*sample)
        model = _model_or_path(sample)
        if model is None or (not isinstance(model, Model) and os.path.isdir(model)):
            return self.sides(sample, ())
        return self._source(model, "model")

    def shared(self) -> Naming:
        """The inputs and outputs of all, for a run that is not one model's."""
        inputs: list[Any] = [naming.inputs for naming in self.namings.values()]
        outputs: list[Any] = [naming.outputs for naming in self.namings.values()]
        return Naming({}, ChainMap(*inputs), ChainMap(*outputs))
