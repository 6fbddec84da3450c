"""Each call gives what the command gives."""

import json
import pickle
import subprocess
import sysconfig
import typing
from pathlib import Path

import branchlearn as bl
import pytest

GOOD, FAULTY = "examples/lock/good.smv", "examples/lock/faulty.smv"
COFFEE = "examples/coffee/good.dot", "examples/coffee/greedy.dot"
BRIDGE = "examples/bridge/good.ispl", "examples/bridge/faulty.ispl"
RESPONSE = "AG (req -> AF grant)"

CASES = {
    "learn examples/arbiter.sp": lambda: bl.learn("examples/arbiter.sp"),
    "learn examples/mutex.sp --explain --engine sat": lambda: bl.learn("examples/mutex.sp", explain=True, engine="sat"),
    "learn examples/mutex.sp --quick --front": lambda: bl.learn("examples/mutex.sp", quick=True, front=True),
    "learn examples/arbiter.sp --count 3 --sketch AG?": lambda: bl.learn("examples/arbiter.sp", count=3, sketch="AG?"),
    "learn examples/arbiter.sp --max-size 2": lambda: bl.learn("examples/arbiter.sp", max_size=2),
    "learn examples/arbiter.sp --max-errors 1": lambda: bl.learn("examples/arbiter.sp", max_errors=1),
    "learn examples/arbiter.sp -o &,|": lambda: bl.learn("examples/arbiter.sp", operators=["&", "|"]),
    "learn examples/train_gate.json --coalitions {},{gate} --explain": lambda: bl.learn(
        "examples/train_gate.json", coalitions=[[], {"gate"}], explain=True
    ),
    f"learn --positive {COFFEE[0]} --negative {COFFEE[1]} --ignore out:refund": lambda: bl.learn(
        positive=COFFEE[0], negative=[Path(COFFEE[1])], ignore="out:refund"
    ),
    "learn examples/mutex.sp --negation free": lambda: bl.learn("examples/mutex.sp", negation="free"),
    "separable examples/mutex.sp": lambda: bl.separable("examples/mutex.sp"),
    "check AG(req) examples/arbiter.sp --explain": lambda: bl.check("AG(req)", "examples/arbiter.sp"),
    f"check --specs {FAULTY} --explain": lambda: bl.check_specs(FAULTY),
    f"mine {GOOD} --count 3 --explain --seed 2": lambda: bl.mine(GOOD, count=3, explain=True, seed=2),
    f"diff {GOOD} {FAULTY}": lambda: bl.diff(bl.Model.from_file(GOOD), FAULTY),
    f"diff {COFFEE[0]} {COFFEE[1]} --count 2": lambda: bl.diff(*COFFEE, count=2),
    f"diff {BRIDGE[0]} {BRIDGE[1]}": lambda: bl.diff(*BRIDGE),
    f"audit {GOOD} --mutants {FAULTY} --count 2": lambda: bl.audit(GOOD, mutants=bl.Model.from_file(FAULTY), count=2),
    f"check --specs {FAULTY} --explain --backend symbolic": lambda: bl.check_specs(FAULTY, backend="symbolic"),
    f"diff {GOOD} {FAULTY} --backend symbolic": lambda: bl.diff(bl.Model.from_file(GOOD), FAULTY, backend="symbolic"),
    f"inspect {GOOD} --backend symbolic": lambda: bl.inspect(GOOD, backend="symbolic"),
    f"inspect {GOOD}": lambda: bl.inspect(GOOD),
}


def command(*arguments, **options):
    program = Path(sysconfig.get_path("scripts")) / "branchlearn"
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=False, timeout=120, **options)


def assert_has(ours, theirs, path):
    """Everything in the command's JSON is in the result."""
    if isinstance(theirs, dict):
        for key in theirs.keys() - {"stats", "warnings", "advice"}:
            own = "starts" if key == "from" and isinstance(ours, bl.Strategy) else key
            # An audit's JSON has its formulas in the model's language.
            is_foreign = key == "formula" and "suggestions" in path
            value = ours.get("text", ours.get("_text")) if is_foreign else ours[own]
            assert_has(value, theirs[key], f"{path}.{key}")
    elif isinstance(theirs, list):
        assert len(ours) == len(theirs), path
        for own, other in zip(ours, theirs, strict=True):
            assert_has(own, other, path)
    else:
        assert (str(ours) if isinstance(ours, bl.Formula) else ours) == theirs, path


@pytest.mark.filterwarnings("ignore::branchlearn.BranchlearnWarning")
@pytest.mark.parametrize("arguments", CASES)
def test_a_result_is_the_commands_report_and_pickles(arguments):
    result, ran = CASES[arguments](), command(*arguments.split())
    assert_has(result, json.loads(command(*arguments.split(), "--json").stdout), "")
    assert str(result) and ran.stdout.startswith(str(result))
    assert bool(result) == (ran.returncode == (1 if arguments.startswith("diff") else 0))
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, str(copy), type(copy)) == (result, str(result), type(result))


def test_each_declared_field_is_in_the_schema(repository):
    definitions = json.loads((repository / "docs/reports.schema.json").read_text())["$defs"]

    def fields(schema):
        parts = [*schema.get("anyOf", []), *([definitions[schema["$ref"].split("/")[-1]]] if "$ref" in schema else [])]
        return set(schema.get("properties", ())).union(*map(fields, parts))

    renamed = {"Explanation": "Evidence", "Move": "StrategyMove", "Approximation": "Approximate", "Copy": "ForCopy"}
    renamed |= {"Spec": "CheckedSpec", "Mutant": "AuditedMutant", "Property": "MinedProperty"}
    renamed |= {"Suggestion": "MinedProperty"}
    added = {
        "Strategy": {"starts"},
        "Guarantee": {"text"},
        "Suggestion": {"text"},
        "InspectResult": {"cause", "reason"},
        "LearnResult": {"checkpoint"},
    }
    classes = {name: getattr(bl, name) for name in bl.__all__ if name not in ("Record", "Result")}
    records = {name: kind for name, kind in classes.items() if isinstance(kind, type) and issubclass(kind, bl.Record)}
    assert len(records) > 25
    for name, kind in records.items():
        known = fields(definitions[renamed.get(name, name.replace("Result", "Report"))])
        assert typing.get_type_hints(kind).keys() - known == added.get(name, set()), name


def test_not_separable_is_a_result():
    model = bl.Model({1: [2], 2: [1]}, 1, {2: "p"})
    result = bl.learn(positive=model, negative=model)
    assert (bool(result), result.status, result.formula, result.lower_bound) == (False, "not_separable", None, None)
    assert [(culprit.name, culprit.states) for culprit in result.culprits] == [("positive 1", [1]), ("negative 1", [1])]
    assert not bl.separable(positive=model, negative=model)


def test_a_guarantee_in_ltl_has_a_text_and_no_formula():
    text = "MODULE main VAR b : boolean; ASSIGN init(b) := FALSE; next(b) := {}; LTLSPEC F G b"
    lost = bl.diff(*(bl.Model.from_text(text.format(step), "smv") for step in ("TRUE", "!b"))).lost
    assert (lost[0].formula, lost[0].text) == (None, "LTLSPEC F G b;")
    assert isinstance(lost[1].formula, bl.Formula)


def test_a_generated_sample_is_split_by_its_formula(tmp_path):
    sample = bl.generate(RESPONSE, positives=3, negatives=4, states=6, seed=5)
    assert (len(sample.positive), len(sample.negative)) == (3, 4)
    assert bl.check(RESPONSE, sample)
    assert sample == bl.generate(RESPONSE, positives=3, negatives=4, states=6, seed=5) != bl.generate(RESPONSE)
    (tmp_path / "own.sp").write_text(bl.convert(sample, "sp"))
    assert bl.learn(tmp_path / "own.sp").size == bl.learn(bl.Sample.from_file(tmp_path / "own.sp")).size <= 5
    assert bl.inspect(bl.generate("<<0>>X p", kind="concurrent", agents=3)).agents == ["0", "1", "2"]


def test_a_learner_goes_size_by_size_and_takes_examples():
    positive, negative = bl.Sample.from_file("examples/arbiter.sp")
    learner = bl.IncrementalLearner(positive=positive)
    assert learner.run().size == 1
    for count, model in enumerate(negative, 1):
        learner.add(negative=model)
        assert learner.run().size == bl.learn(positive=positive, negative=negative[:count]).size
    learner.add(negative=positive[0])
    assert learner.next_size().status == "not_separable"

    steps = list(bl.IncrementalLearner("examples/arbiter.sp"))
    assert [step.status for step in steps] == ["none_of_size"] * 4 + ["minimal"]
    assert [step.lower_bound for step in steps] == [2, 3, 4, 5, 5]
    assert [step.status for step in bl.IncrementalLearner("examples/arbiter.sp", max_size=2)][-1] == "size_limit"


def test_a_learner_counts_negations_as_it_is_told():
    result = bl.IncrementalLearner("examples/mutex.sp", negation="free").run()
    assert (result.negation, result.size) == ("free", bl.learn("examples/mutex.sp", negation="free").size)


def test_a_search_goes_on_from_a_file_or_a_result(tmp_path):
    sample, file = "examples/arbiter.sp", tmp_path / "search.json"
    first = bl.learn(sample, max_size=3, checkpoint=file)
    assert (first.status, first.checkpoint) == ("size_limit", file.read_text())
    for earlier in ({"join": first}, {"join": [file]}, {"checkpoint": file}):
        result = bl.learn(sample, **earlier)
        assert (result.status, result.size) == ("minimal", 5)
        assert not any(size["settled_by"] in ("sat", "sweep") for size in result.stats["sizes"] if size["size"] <= 3)
    with pytest.raises(bl.UsageError, match="joined result 1"):
        bl.learn("examples/mutex.sp", join=first)
    with pytest.raises(bl.UsageError, match="no checkpoint"):
        bl.learn(sample, join=bl.learn(sample))
    with pytest.raises(bl.FileError, match="absent"):
        bl.learn(sample, checkpoint=tmp_path / "absent" / "search.json")


def test_a_learner_reads_smv_models_one_by_one():
    learner = bl.IncrementalLearner(positive=GOOD)
    learner.add(negative=FAULTY)
    assert learner.run().size == bl.learn(positive=GOOD, negative=FAULTY).size


def test_the_command_is_installed_with_its_batches_and_exit_codes():
    assert command("--version").stdout.startswith(f"branchlearn {bl.__version__} (solver: ")
    assert command("learn", "-", input=command("generate", "AG AF p").stdout).stdout.endswith("minimal\n")
    assert [command(*arguments).returncode for arguments in (["learn", "absent.sp"], ["nonsense"])] == [2, 2]
    lines = command("batch", "--jobs", "2", "examples/arbiter.sp", "examples/mutex.sp").stdout.splitlines()
    assert [json.loads(line)["status"] for line in lines] == ["minimal", "minimal"]
