"""Graphs from plain data and from the objects of other packages. None of those packages is imported."""

from collections.abc import Callable, Iterable, Mapping
from types import MethodType
from typing import Any

from ._errors import ModelError
from ._graph import Graph, several


def class_names(value: object, package: str) -> set[str]:
    """The names of those of its classes that belong to a package."""
    return {own.__name__ for own in type(value).__mro__ if own.__module__.partition(".")[0] == package}


def _add_transition(graph: Graph, transition: Any) -> None:
    match transition if isinstance(transition, str) else several(transition):
        case [source, target]:
            graph.step(source, target)
        case [source, action, target]:
            graph.action(source, action, target)
        case [source, input, output, target]:
            graph.exchange(source, input, output, target)
        case _:
            forms = "(source, target), (source, action, target) and (source, input, output, target)"
            raise ModelError(f"the transition {transition!r} is none of {forms}")


def from_plain(transitions: Mapping[Any, Any] | Iterable[Any], labels: Mapping[Any, Any]) -> Graph:
    graph = Graph()
    if isinstance(transitions, Mapping):
        for source in transitions:
            graph.state(source)
        for source, targets in transitions.items():
            if isinstance(targets, Mapping):
                for action, target in targets.items():
                    graph.action(source, action, target)
            else:
                for target in several(targets, transitions):
                    graph.step(source, target)
    else:
        for transition in transitions:
            _add_transition(graph, transition)
    if not isinstance(labels, Mapping):
        raise ModelError("the labels must be a mapping from states to their propositions")
    for state, own in labels.items():
        graph.known(state, "labelled")
        graph.label(state, own)
    return graph


def from_networkx(
    source: Any, labels: str | Callable[[Any], Any] | None, action: str | None, output: str | None
) -> Graph:
    if "Graph" not in class_names(source, "networkx"):
        raise TypeError(f"expected a graph of networkx, not {type(source).__name__}")
    graph, nodes = Graph(), source.nodes(data=True)
    if isinstance(labels, str) and action is None and not any(labels in data for _, data in nodes):
        raise ModelError(f"no node has the attribute {labels!r}; `labels` names the one with the propositions")
    if output is not None and action is None:
        raise ModelError("`output` needs `action`, the attribute with the inputs")
    for node, data in nodes:
        graph.label(node, labels(node) if callable(labels) else data.get(labels))
    edges = (source if source.is_directed() else source.to_directed(as_view=True)).edges(data=True)
    for start, end, data in edges:
        for attribute in {action, output} - {None} - data.keys():
            raise ModelError(f"the edge from {start!r} to {end!r} lacks the attribute {attribute!r}")
        if action is None:
            graph.step(start, end)
        elif output is None:
            graph.action(start, data[action], end)
        else:
            graph.exchange(start, data[action], data[output], end)
    return graph


def _add_aalpy_edges(graph: Graph, kind: str, state: Any) -> None:
    """A state's key is its identity, as its `state_id` need not be unique."""
    source = id(state)

    def key(target: Any) -> int:
        if id(target) not in graph.names:
            raise ModelError(f"the state {state.state_id!r} leads to one that is not among the automaton's states")
        return id(target)

    if kind == "MarkovChain":
        for target, probability in state.transitions:
            if probability > 0:
                graph.step(source, key(target))
        return
    for input, result in state.transitions.items():
        match kind:
            case "Dfa" | "MooreMachine":
                graph.action(source, input, key(result))
            case "MealyMachine":
                graph.exchange(source, input, state.output_fun[input], key(result))
            case "NDMooreMachine":
                for target in result:
                    graph.action(source, input, key(target))
            case "Onfsm":
                for output, target in result:
                    graph.exchange(source, input, output, key(target))
            case "Mdp":
                for target, probability in result:
                    if probability > 0:
                        graph.action(source, input, key(target))
            case "StochasticMealyMachine":
                for target, output, probability in result:
                    if probability > 0:
                        graph.exchange(source, input, output, key(target))


_WITH_STATE_OUTPUTS = ("MooreMachine", "NDMooreMachine", "Mdp", "MarkovChain")
_AALPY_KINDS = ("Dfa", "MealyMachine", "Onfsm", "StochasticMealyMachine", *_WITH_STATE_OUTPUTS)


def from_aalpy(automaton: Any) -> tuple[Graph, int, bool]:
    """The graph, its initial state, and whether it has inputs."""
    classes = class_names(automaton, "aalpy")
    kind = next((kind for kind in _AALPY_KINDS if kind in classes), None)
    if kind is None:
        raise TypeError(f"expected one of AALpy's {', '.join(_AALPY_KINDS)}, not {type(automaton).__name__}")
    graph = Graph()
    states = list({id(state): state for state in [automaton.initial_state, *automaton.states]}.values())
    for number, state in enumerate(states):
        graph.state(id(state), own=number if state.state_id is None else state.state_id)
    for state in states:
        if kind in _WITH_STATE_OUTPUTS:
            graph.output(id(state), state.output)
        elif kind == "Dfa" and state.is_accepting:
            graph.label(id(state), "accepting")
        _add_aalpy_edges(graph, kind, state)
    return graph, id(automaton.initial_state), kind != "MarkovChain"


def _is_zero(entry: Any) -> bool:
    """A weight may be a float, a fraction, an interval or a function of parameters."""
    # Before stormpy 2, `value` is a method.
    weight = entry.value() if isinstance(entry.value, MethodType) else entry.value
    return str(weight) in ("0", "0.0", "[0, 0]")


def from_stormpy(model: Any, has_actions: bool) -> Graph:
    if not class_names(model, "stormpy") or not hasattr(model, "transition_matrix"):
        raise TypeError(f"expected a sparse model of stormpy, not {type(model).__name__}")
    if has_actions and not model.has_choice_labeling():
        raise ModelError("the model has no actions: build it with `BuilderOptions.set_build_choice_labels`")
    graph, matrix = Graph(), model.transition_matrix
    for state in range(model.nr_states):
        graph.state(state)
    for label in sorted(model.labeling.get_labels() - {"init"}):
        for state in model.labeling.get_states(label):
            graph.label(state, label)
    for state in range(model.nr_states):
        for row in range(matrix.get_row_group_start(state), matrix.get_row_group_end(state)):
            action = "|".join(sorted(model.choice_labeling.get_labels_of_choice(row))) if has_actions else ""
            for entry in matrix.get_row(row):
                if not _is_zero(entry):
                    graph.action(state, action, entry.column)
    return graph
