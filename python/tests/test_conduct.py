"""Errors, warnings, limits, signals and progress."""

import os
import pickle
import pty
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import branchlearn as bl
import pytest

ARBITER = "examples/arbiter.sp"
WIDE = "MODULE main VAR n : 0..100000000; ASSIGN init(n) := 0; next(n) := (n + 1) mod 100000000;"
# Only a test that fails waits this long.
PATIENCE = 120


def test_a_bad_file_is_named_with_its_line(tmp_path):
    path = tmp_path / "bad.smv"
    path.write_text("MODULE main\nVAR b : boolean;\nASSIGN init(c) := TRUE;\n")
    for model in (path, bl.Model.from_file(path)):
        with pytest.raises(bl.ModelError, match=r"bad\.smv:3: ") as caught:
            bl.check("AG b", model)
        error = pickle.loads(pickle.dumps(caught.value))
        assert (type(error), error.file, error.line) == (bl.ModelError, str(path), 3)


def test_a_missing_file_is_pythons_own_error_too():
    for attempt in (bl.learn, bl.Model.from_file, bl.Sample.from_file):
        with pytest.raises(FileNotFoundError, match=r"absent\.sp") as caught:
            attempt("absent.sp")
        assert isinstance(caught.value, bl.Error)
        assert pickle.loads(pickle.dumps(caught.value)).file == "absent.sp"


def test_a_model_that_was_built_has_no_lines():
    game = bl.Model([(0, {"a": 1, "b": 1}, 0), (0, {"a": 2, "b": 2}, 0)], 0, name="game")
    with pytest.raises(bl.ModelError, match=r"^game: [^\n]*$") as caught:
        bl.check("true", game)
    assert caught.value.line is None


@pytest.mark.parametrize(
    ("attempt", "kind", "message"),
    [
        (lambda: bl.Formula("AG (p"), bl.FormulaError, "column"),
        (lambda: bl.check("<<nobody>>X req", ARBITER), bl.FormulaError, "no agent `nobody`"),
        (lambda: bl.check(None, ARBITER), TypeError, "expected a formula"),
        (lambda: bl.learn(ARBITER, sketch="AG ("), bl.FormulaError, "the sketch"),
        (lambda: bl.learn(ARBITER, operators="Q"), bl.FormulaError, "not an operator"),
        (lambda: bl.learn(ARBITER, timout=1), TypeError, "did you mean 'timeout'"),
        (lambda: bl.learn(ARBITER, timeout=-1), bl.UsageError, "timeout"),
        (lambda: bl.learn(ARBITER, timeout=float("nan")), bl.UsageError, "timeout"),
        (lambda: bl.learn(ARBITER, timeout=object()), bl.UsageError, "timeout"),
        (lambda: bl.learn(ARBITER, max_size=-1), bl.UsageError, "max_size: .*a whole number"),
        (lambda: bl.learn(ARBITER, count=0), bl.UsageError, "count"),
        (lambda: bl.learn(ARBITER, engine="magic"), bl.UsageError, "none of auto, sat, sweep"),
        (lambda: bl.learn(ARBITER, memory_limit="much"), bl.UsageError, "memory_limit"),
        (lambda: bl.learn(ARBITER, negative=[ARBITER]), bl.UsageError, "either"),
        (lambda: bl.learn(), bl.UsageError, "no model"),
        (lambda: bl.learn(positive=[3]), TypeError, "not int"),
        (lambda: bl.learn(positive=ARBITER), bl.ModelError, "a whole sample"),
        (lambda: bl.mine("MODULE main\nVAR b : boolean;"), bl.UsageError, "from_text"),
        (lambda: bl.mine(bl.Model.from_text("x", "pdf")), bl.UsageError, "none of sp"),
        (lambda: bl.mine(bl.Model.from_text(WIDE), state_limit=10), bl.TooLargeError, "`state_limit="),
        (lambda: bl.mine({"states": 1}), bl.ModelError, "^model: "),
        (lambda: bl.audit(bl.Model({0: {"a": 0}}, 0)), bl.ModelError, "SMV or ISPL"),
        (lambda: bl.generate("p", states=0), bl.UsageError, "at least one state"),
        (lambda: bl.Model([(0, 1)], 2), bl.ModelError, "2 is initial"),
        (lambda: bl.Model([(0, 1)], []), bl.ModelError, "needs an initial"),
        (lambda: bl.Model([(0, 1)], 0, {2: "p"}), bl.ModelError, "2 is labelled"),
        (lambda: bl.Model(["ab"], "a"), bl.ModelError, "is none of"),
        (lambda: bl.Model([([], 1)], 1), bl.ModelError, "not hashable"),
        (lambda: bl.Model([(0, 1, 0), (0, "1", 0)], 0), bl.ModelError, "print alike"),
    ],
)
def test_bad_input_raises_a_typed_error(attempt, kind, message):
    with pytest.raises(kind, match=message):
        attempt()


def test_warnings_are_pythons_and_point_at_the_caller():
    with pytest.warns(bl.BranchlearnWarning, match="did you mean `grant`") as heard:
        result = bl.check("AF grnat", ARBITER)
    assert [warning.filename for warning in heard] == [__file__]
    assert [warning.kind for warning in pickle.loads(pickle.dumps(result)).warnings] == ["unknown_name"]


def test_a_timeout_keeps_the_best_formula_and_is_never_a_no(endless):
    result = bl.learn(endless, timeout=2)
    assert (result.status, result.cause, result.stopped) == ("stopped", "timeout", True)
    assert bl.check(result.formula, endless)
    with pytest.warns(bl.BranchlearnWarning):
        verdict = bl.check("AG n >= 0", bl.Model.from_text(WIDE), state_limit=10**8, timeout=0.2)
    with pytest.raises(bl.StoppedError, match="time ran out"):
        bool(verdict)


def interrupter():
    """A progress callback that has another thread send Ctrl-C once there is a formula."""
    # A process that was started in the background ignores it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sender = threading.Thread(target=os.kill, args=(os.getpid(), signal.SIGINT))
    return lambda line: sender.start() if "best size" in line and sender.ident is None else None


def test_ctrl_c_keeps_the_best_formula(endless):
    with pytest.raises(KeyboardInterrupt) as caught:
        bl.learn(endless, progress=interrupter(), timeout=PATIENCE)
    result = caught.value.result
    assert (type(caught.value), result.cause) == (bl.Interrupted, "interrupted")
    assert bl.check(result.formula, endless)


def test_a_learner_goes_on_after_ctrl_c(endless):
    learner = bl.IncrementalLearner(endless)
    with pytest.raises(bl.Interrupted) as caught:
        learner.run(progress=interrupter(), timeout=PATIENCE)
    before, after = caught.value.result, learner.run(timeout=0.3)
    assert (before.cause, after.cause) == ("interrupted", "timeout")
    assert after.lower_bound >= before.lower_bound and after.size <= before.size


def test_other_calls_run_while_one_does(endless):
    class Done(Exception):
        pass

    started, done = threading.Event(), threading.Event()

    def progress(_):
        started.set()
        if done.is_set():
            raise Done

    with ThreadPoolExecutor() as pool:
        long = pool.submit(bl.learn, endless, progress=progress, threads=1, timeout=PATIENCE)
        assert started.wait(PATIENCE)
        assert bl.learn(ARBITER).size == 5
        done.set()
        assert isinstance(long.exception(), Done)


def test_the_memory_limit_counts_the_call_and_not_its_host():
    host = b"x" * (400 << 20)
    assert bl.mine("examples/lock/good.smv", memory_limit="100M").status == "mined"
    assert bl.IncrementalLearner("examples/mutex.sp", memory_limit=100 << 20).run().status == "minimal"
    with pytest.warns(bl.BranchlearnWarning):
        assert bl.mine(bl.Model.from_text(WIDE), state_limit=10**8, memory_limit="50M").cause == "memory"
    del host


def test_progress_shows_in_a_terminal_and_only_there(endless, tmp_path):
    (tmp_path / "endless.json").write_text(bl.convert(endless))
    command = [sys.executable, "-c", "import branchlearn; branchlearn.learn('endless.json', timeout=1.5)"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stderr == b""
    ours, theirs = pty.openpty()
    subprocess.run(command, cwd=tmp_path, stderr=theirs, check=True)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as terminal:
        shown = terminal.read(1 << 16).decode()
    assert " s: " in shown and "\n" not in shown and shown.endswith(" \r")
