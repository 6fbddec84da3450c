"""Models from each source, and paths in the user's own terms."""

import enum
import json
import pickle
import random
import subprocess
import sys
from pathlib import Path

import aalpy
import branchlearn as bl
import networkx as nx
import pytest
import stormpy
from aalpy import automata, utils


class Key(enum.Enum):
    PUSH = 1
    PULL = 2


def test_the_plain_forms_agree():
    labels = {(0, 0): "req", (0, 1): {"grant": True, "req": False}}
    pairs = bl.Model([((0, 0), (0, 0)), ((0, 0), (0, 1)), ((0, 1), (0, 0))], (0, 0), labels)
    successors = bl.Model({(0, 0): [(0, 0), (0, 1)], (0, 1): (0, 0)}, [(0, 0)], labels)
    assert pairs == successors == pickle.loads(pickle.dumps(pairs))
    path = bl.check("AF grant", pairs).counterexample
    assert (path.states, path.loops_to) == ([(0, 0), (0, 0)], 0)
    assert bl.check("AF grant", bl.Model({0: [0, 1], 1: 0}, 0, {1: "grant"}, fairness=[[1]]))


def test_an_agent_knows_what_its_observations_settle():
    moves = [(state, {"spy": "wait"}, state) for state in (0, 1)]
    assert bl.check("secret -> K(spy, secret)", bl.Model(moves, [0, 1], {0: "secret"}))
    blind = bl.Model(moves, [0, 1], {0: "secret"}, observations={"spy": [[0, 1]]})
    [alike] = bl.check("secret -> K(spy, secret)", blind).counterexample.look_alikes
    assert (alike.agents, [step.state for step in alike.path]) == (["spy"], [1])


def test_states_that_print_alike_stay_apart():
    model = bl.Model([(1, "1"), ("1", "1")], 1, {1: "p"})
    assert bl.check("AG p", model).counterexample.states == [1, "1"]


def test_runs_have_the_users_own_inputs_and_outputs():
    door = bl.Model([(0, Key.PUSH, None, 0), (0, Key.PULL, ("open", 1), 1), (1, Key.PUSH, 2.5, 0)], 0)
    run = bl.check('AG !"out:2.5"', door).counterexample.run
    assert [(step.input, step.outputs) for step in run] == [(Key.PULL, [("open", 1)]), (Key.PUSH, [2.5])]


def test_any_text_is_an_input_or_an_output():
    model = bl.Model([(0, "a/b", "c", 1), (1, "a", "b/c", 2), (2, ' "x"\n', "\\", 2)], 0)
    path = bl.check(f"AG !{bl.Formula.proposition('out:' + chr(92))}", model).counterexample
    assert [(step.input, *step.outputs) for step in path.run] == [("a/b", "c"), ("a", "b/c"), (' "x"\n', "\\")]


def test_actions_can_be_hidden():
    direct, slow = bl.Model({0: {"a": 0}}, 0), bl.Model({0: {"a": 1}, 1: {"think": 0}}, 0)
    assert bl.diff(direct, slow)
    assert not bl.diff(direct, slow, hide=["think"])


def test_a_game_has_strategies_in_the_users_own_actions():
    moves = [(0, {"me": mine, "you": yours}, int(mine is Key.PULL)) for mine in Key for yours in (7, 8)]
    game = bl.Model([*moves, (1, 1)], 0, {1: "won"})
    (strategy,) = bl.check("<<me>>F won", game).explanations[0].strategies
    assert (strategy.starts, [(move.state, move.actions) for move in strategy.moves]) == ([0], [(0, {"me": Key.PULL})])
    assert not bl.check("<<you>>F won", game)


def test_text_and_dicts_are_read_as_their_files_are():
    for good, bad in (("lock/good.smv", "lock/faulty.smv"), ("coffee/good.dot", "coffee/greedy.dot")):
        good, bad = Path("examples", good), Path("examples", bad)
        texts = [bl.Model.from_text(path.read_text()) for path in (good, bad)]
        assert bl.learn(positive=texts[0], negative=bad).formula == bl.learn(positive=good, negative=bad).formula
        assert [lost.text for lost in bl.diff(*texts).lost] == [lost.text for lost in bl.diff(good, bad).lost]
    sample = bl.Sample.from_dict(json.loads(Path("examples/train_gate.json").read_text()))
    assert bl.learn(sample).formula == bl.learn("examples/train_gate.json").formula
    numbered = {"initial": [3], "states": [{"name": 3}], "transitions": [{"from": 3, "to": 3}], "propositions": ["p"]}
    assert bl.check("p", numbered).counterexample.states == [3]


def test_a_model_from_a_file_outlives_the_file(tmp_path):
    (tmp_path / "m.tra").write_text("2 2\n0 1 1\n1 1 1\n")
    (tmp_path / "m.lab").write_text('0="init" 1="done"\n0: 0\n1: 1\n')
    (tmp_path / "m.aut").write_text("des (0,1,1)\n(0,done,0)\n")
    models = [pickle.dumps(bl.Model.from_file(tmp_path / name)) for name in ("m.tra", "m.aut")]
    for file in tmp_path.iterdir():
        file.unlink()
    assert bl.check("AX done", map(pickle.loads, models))


def test_models_of_one_name_keep_their_own_states():
    first, second = (bl.Model({state: state}, state, {state: "p"}, name="m") for state in (1, "1"))
    verdicts = bl.check("!p", [first, second]).structures
    assert [(verdict.name, verdict.contrary_states) for verdict in verdicts] == [("m", [1]), ("m (2)", ["1"])]


def test_networkx():
    grid = nx.grid_2d_graph(2, 3)
    nx.set_node_attributes(grid, {(1, 2): ["goal"]}, "labels")
    path = bl.check("AG !goal", bl.Model.from_networkx(grid, initial=(0, 0))).counterexample.states
    assert nx.is_path(grid, path) and (path[0], path[-1], len(path)) == ((0, 0), (1, 2), 4)
    assert bl.check("EF far", bl.Model.from_networkx(grid, [(0, 0)], lambda node: ["far"] * (sum(node) == 3)))

    machine = nx.MultiDiGraph([("a", "a", {"in": 1, "out": 0}), ("a", "a", {"in": 2, "out": 9})])
    model = bl.Model.from_networkx(machine, "a", action="in", output="out")
    assert bl.check('AG !"out:9"', model).counterexample.inputs == [2]
    with pytest.raises(bl.ModelError, match="lacks the attribute 'key'"):
        bl.Model.from_networkx(machine, "a", action="key")
    with pytest.raises(bl.ModelError, match="no node has the attribute 'labels'"):
        bl.Model.from_networkx(machine, "a")


MAKERS = {
    "dfa": lambda: utils.generate_random_deterministic_automata("dfa", 5, 3),
    "mealy": lambda: utils.generate_random_deterministic_automata("mealy", 5, 3, 3),
    "moore": lambda: utils.generate_random_deterministic_automata("moore", 5, 3, 3),
    "mdp": lambda: utils.generate_random_mdp(5, 2, 3),
    "smm": lambda: utils.generate_random_smm(5, 2, 3),
    "onfsm": lambda: utils.generate_random_ONFSM(5, 2, 3),
    "mc": lambda: utils.generate_random_markov_chain(5),
}


@pytest.mark.filterwarnings("ignore::branchlearn.BranchlearnWarning")
@pytest.mark.parametrize("kind", MAKERS)
def test_an_automaton_of_aalpy_is_what_its_file_is(kind, tmp_path):
    random.seed(3)
    automaton = MAKERS[kind]()
    automaton.save(str(tmp_path / kind))
    assert bl.diff(automaton, tmp_path / f"{kind}.dot").status == "equivalent"
    assert bl.diff(automaton, MAKERS[kind]()).status == "different"


def test_nondeterministic_moore_machines_are_read_and_stacks_are_not():
    start, end = automata.NDMooreState("start", 0), automata.NDMooreState("end", 1)
    start.transitions["a"], end.transitions["a"] = [start, end], [end]
    assert bl.check('EX "out:1" & EX "out:0"', automata.NDMooreMachine(start, [start, end]))
    with pytest.raises(TypeError, match="not Sevpa"):
        bl.check("true", utils.generate_random_sevpa(2, 2, 2, 2, 0.5, 0.5))


def replay(automaton, inputs):
    return aalpy.AutomatonSUL(automaton).query(tuple(inputs))


@pytest.mark.parametrize("seed", range(10))
def test_runs_replay_on_aalpy(seed):
    random.seed(seed)
    inputs, outputs = [0, (1, "x"), Key.PUSH, "GET /"], [None, 1, ("a", 2)]
    old = utils.generate_random_mealy_machine(6, inputs, outputs)
    new = pickle.loads(pickle.dumps(old))
    random.choice(new.states).output_fun[random.choice(inputs)] = "fault"
    result = bl.diff(old, new)

    run = result.shortest_run
    before, after = replay(old, run.inputs), replay(new, run.inputs)
    assert before[:-1] == after[:-1] == [step.outputs[0] for step in run.common]
    assert ([[before[-1]]], [[after[-1]]]) == (run.positive_answers, run.negative_answers)
    assert after[-1] == "fault"

    paths = [(new, lost.counterexample) for lost in result.lost] + [(old, won.counterexample) for won in result.gained]
    paths.append((new, bl.check('AG !"out:fault"', new).counterexample))
    assert result.lost
    for machine, path in paths:
        machine.reset_to_initial()
        assert [[machine.step(step.input)] for step in path.run] == [step.outputs for step in path.run]
        assert machine.current_state.state_id == path.states[-1]


PRISM = """mdp
module walk
  x : [0..2] init 0;
  [try] x = 0 -> 0.5 : (x' = 0) + 0.5 : (x' = 1);
  [quit] x = 0 -> (x' = 2);
  [stay] x > 0 -> true;
endmodule
label "won" = x = 1;
"""


def test_stormpy(tmp_path):
    (tmp_path / "walk.nm").write_text(PRISM)
    program, options = stormpy.parse_prism_program(str(tmp_path / "walk.nm")), stormpy.BuilderOptions()
    options.set_build_choice_labels()
    options.set_build_all_labels()
    for weight in (float, stormpy.Rational, stormpy.RationalFunction, stormpy.Interval):
        model = stormpy.build_model[weight](program, options=options)
        assert bl.check("EF won & EG !won & !AG EF won", model)
        path = bl.check("AG !won", bl.Model.from_stormpy(model, actions=True)).counterexample
        assert (path.inputs, path.states) == (["try"], [*model.initial_states, *model.labeling.get_states("won")])
    with pytest.raises(bl.ModelError, match="no actions"):
        bl.Model.from_stormpy(stormpy.build_model(program), actions=True)
    with pytest.raises(TypeError, match="sparse"):
        bl.Model.from_stormpy(stormpy.build_symbolic_model(program))


def test_no_other_package_is_imported():
    script = """
import sys
before = set(sys.modules)
import branchlearn
branchlearn.learn("examples/arbiter.sp")
print({name.partition(".")[0] for name in sys.modules.keys() - before} - sys.stdlib_module_names)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "{'branchlearn'}\n"
