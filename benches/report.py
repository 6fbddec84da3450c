#!/usr/bin/env python3
"""Measures the release binary as a whole process, and prints the tables of docs/performance.md.

    cargo build --release && benches/report.py [--data FOLDER] [--baseline BINARY] [SECTION ...]

FOLDER is the corpus that docs/performance.md describes. The sections that need it are skipped
without it. `growth` and `planted` redraw their plots in docs/. With --baseline, `compare` times
both engines on another build, side by side with this one. Needs a Unix system and Python 3.9.
"""

import argparse
import csv
import json
import os
import random
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import implication
import plots

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "target/release/branchlearn"
SCRATCH = tempfile.TemporaryDirectory()
LEARNCTL = ["--operators", "!,&,|,AX,AF,AG,AU", "--initial", "each"]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    result: dict

    def __str__(self):
        return f"{self.seconds:.3g}" if self.result.get("status") != "stopped" else f"> {self.seconds:.0f}"


def once(*args, binary=BINARY):
    started = time.perf_counter()
    child = subprocess.Popen([binary, *map(str, args), "--json", "--quiet"], stdout=subprocess.PIPE)
    output = child.stdout.read()
    _, child.returncode, usage = os.wait4(child.pid, 0)
    return Run(time.perf_counter() - started, usage.ru_maxrss / 1024, json.loads(output or "{}"))


def run(*args, repeat=3):
    """The median run. One that takes over two seconds is not repeated."""
    runs = [once(*args)]
    runs += [once(*args) for _ in range(repeat - 1) if runs[0].seconds < 2]
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def table(header, rows):
    print("", "| " + " | ".join(header) + " |", "|" + " --- |" * len(header), sep="\n")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def generate(formula, *flags):
    path = Path(SCRATCH.name, "generated.sp")
    subprocess.run([BINARY, "generate", formula, *map(str, flags), "--output", path, "--force"], check=True)
    return path


def rows_of(path):
    with open(path) as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def expected(folder):
    return [row for row in rows_of(folder / "expected.tsv") if row.get("minimal_size") != "open"]


def models(data, row):
    paths = lambda names: [data / "learnctl" / name for name in names.split()]
    return ["--positive", *paths(row["positive"]), "--negative", *paths(row["negative"])]


def compare(data, baseline):
    def row(name, cases, *flags):
        def seconds(args):
            pair = lambda: [once("learn", *args, *flags, "--timeout", 300, binary=binary) for binary in (baseline, BINARY)]
            pairs = [pair()]
            pairs += [pair() for _ in range(2) if pairs[0][0].seconds < 2]
            sizes = {run.result["size"] for run in pairs[0] if run.result["status"] == "minimal"}
            assert len(sizes) <= 1, f"the builds disagree on {args}"
            return [statistics.median(run.seconds for run in runs) for runs in zip(*pairs)]

        before, after = map(sum, zip(*map(seconds, cases)))
        return " ".join(map(str, [name, *flags])), f"{before:.3g}", f"{after:.3g}", f"{before / after:.3g}"

    files = lambda name: [[data / name / row["file"]] for row in expected(data / name)]
    one = lambda name, *flags: (name, [[data / f"{name}.sp"]], *flags)
    suites = [
        ("paper", files("paper")),
        ("paper", files("paper"), "--engine", "sat"),
        ("learnctl", [models(data, row) + LEARNCTL for row in expected(data / "learnctl")]),
        ("hard", files("hard")),
        *(one(f"hard/{name}", "--engine", "sat") for name in ["ctl-size7", "atl-size7", "ctl-size8", "ctl-2000-states"]),
        *(one(f"specs/{name}", "--max-size", 8) for name in ["two-requirements", "nested", "either"]),
        one("specs/24-propositions", "--max-size", 7),
        one("specs/atl-4-agents", "--max-size", 6),
    ]
    table(["Work", "Baseline", "This build", "Times as fast"], (row(*suite) for suite in suites))


def suites(data):
    def total(name, cases, *flags, repeat=3):
        runs = [run("learn", *args, *flags, repeat=repeat) for args, _ in cases]
        assert [str(run.result["size"]) for run in runs] == [size for _, size in cases]
        seconds = [run.seconds for run in runs]
        return name, f"{sum(seconds):.3g}", f"{max(seconds):.2g}", f"{max(run.megabytes for run in runs):.0f}"

    paper = [([data / "paper" / row["file"]], row["minimal_size"]) for row in expected(data / "paper")]
    learnctl = [(models(data, row), row["minimal_size"]) for row in expected(data / "learnctl")]
    rows = [total("paper", paper), total("paper, sat", paper, "--engine", "sat", repeat=1), total("learnctl", learnctl, *LEARNCTL)]
    table(["Suite", "Seconds in all", "Slowest", "Peak MB"], rows)

    def seconds(*commands):
        started = time.perf_counter()
        for command in commands:
            subprocess.run([BINARY, *command], stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - started

    median = lambda *commands: f"{sorted(seconds(*commands) for _ in range(3))[1]:.3g}"
    print("\npaper, as one batch:", median(["batch", "--quiet", *(args[0] for args, _ in paper)]))
    print("as many starts of the process:", median(*[["--version"]] * len(paper)))


def unrolled(data):
    def row(name):
        sample = ["learn", data / "paper" / f"{name}.sp", "--timeout", 60]
        whole, lazy, auto = run(*sample, "--encoding", "unrolled"), run(*sample, "--engine", "sat"), run(*sample)
        return name, auto.result["size"], whole, lazy, auto, f"{whole.seconds / lazy.seconds:.0f}"

    names = ["ctl/f:01-nm:060-sm:035", "ctl/f:03-nm:060-sm:035", "atl/f:03-nm:030-sm:018"]
    table(["Sample", "Size", "unrolled", "lazy", "auto", "unrolled / lazy"], map(row, names))


def hard(data):
    def row(case):
        sample = ["learn", data / "hard" / case["file"], "--timeout", 20]
        auto, sweep, sat = (run(*sample, "--engine", engine) for engine in ["auto", "sweep", "sat"])
        ratio = auto.seconds / min(sweep.seconds, sat.seconds)
        return case["file"], auto.result["size"], auto, f"{auto.megabytes:.0f}", sweep, sat, f"{ratio:.1f}"

    table(["Sample", "Size", "auto", "MB", "sweep", "sat", "auto / better"], map(row, expected(data / "hard")))
    print("\nctl-size8 with the sketch:", run("learn", data / "hard/ctl-size8.sp", "--sketch", "AG (? -> AF ?)"))


def threads(data):
    def row(name, repeat):
        pairs = [[once("learn", data / name, "--threads", count).seconds for count in (1, 2)] for _ in range(repeat)]
        one, two = (sorted(times)[repeat // 2] for times in zip(*pairs))
        return name, f"{one:.3g}", f"{two:.3g}", f"{one / two:.2f}"

    table(["Sample", "1 thread", "2 threads", "Ratio"], [row("specs/either.sp", 3)])


def shape(sample):
    """The flags of `generate` for structures like those of a `.sp` file."""
    structures = [text.split("---\n") for text in re.split(r"(?:---\n){2,}", sample.read_text()) if "---" in text]
    sizes = [len(sections[1].splitlines()) for sections in structures]
    propositions = {name for sections in structures for name in re.findall(r"p\d+", sections[1])}
    flags = ["--states", f"{min(sizes)}..{max(sizes)}", "--propositions", len(propositions)]
    if len(structures[0]) > 3:
        kind = "concurrent" if "concurrent" in sample.name else "turn-based"
        flags += ["--agents", len(structures[0][3].split(",")), "--kind", kind]
    return flags


def accuracy(formula, planted, *flags):
    """The share of 1,000 fresh examples that the formula gets right."""
    fresh = generate(planted, *flags, "--examples", 1000, "--seed", 1_000_003)
    return f"{100 - once('check', formula, fresh).result['errors'] / 10:.1f}%"


def specs(data):
    def row(case):
        sample = data / "specs" / case["file"]
        learn = ["learn", sample, "--max-errors", case["max_errors"]]
        timed, quick = once(*learn, "--timeout", 10), once(*learn, "--quick")
        right = accuracy(timed.result["formula"], case["planted"], *shape(sample), "--near-miss")
        seconds.append(quick.seconds)
        sizes = case["planted_size"], timed.result["size"], timed.result["lower_bound"], timed
        return f"`{sample.stem}`", *sizes, f"{timed.megabytes:.0f}", right, quick.result["size"], f"{quick.seconds:.1f}"

    seconds = []
    header = ["Sample", "Planted", "Size", "None below", "Seconds", "MB", "Right on fresh examples", "`--quick`", "Seconds"]
    table(header, map(row, expected(data / "specs")))
    print(f"\n--quick, median: {statistics.median(seconds):.1f}")


def mutants(data):
    def row(case):
        sides = ["--positive", data / "mutants" / case["positive"], "--negative", data / "mutants" / case["negative"]]
        result = once("learn", *sides, "--timeout", 10).result
        return f"`{Path(case['negative']).stem}`", result["size"], result["lower_bound"]

    table(["Mutant", "Size after 10 s", "None below"], map(row, expected(data / "mutants")))


def languages(data):
    def reading(language):
        rows = [row for row in rows_of(data / language / "expected.tsv") if row["file"].startswith("models/")]
        rows = [row for row in rows if row["reachable_states"] != "error" and float(row["reachable_states"]) <= 1e6]
        read = [(row, once("inspect", data / language / row["file"], "--backend", "explicit")) for row in rows]
        read = [(row, run, run.result["structures"][0]) for row, run in read if run.result]
        counted = sum(str(model["valuations"]) == row["reachable_states"] for row, _, model in read)
        letters = lambda row: "".join("-FT"[0 if spec["holds"] is None else 1 + spec["holds"]] for spec in specs_of(row))
        specs_of = lambda row: once("check", "--specs", data / language / row["file"], "--backend", "explicit").result["specs"]
        agreeing = sum((letters(row) or "-") == row["verdicts"] for row, _, _ in read)
        rates = [model["transitions"] / run.seconds / 1e6 for _, run, model in read if model["transitions"] > 50_000]
        slowest, largest = max(run.seconds for _, run, _ in read), max(run.megabytes for _, run, _ in read)
        return language, len(rows), len(read), counted, agreeing, f"{slowest:.1f}", f"{largest:.0f}", f"{statistics.median(rates):.2g}"

    def pairs(language):
        sides = lambda row: ["--positive", data / language / row["positive"], "--negative", data / language / row["negative"]]
        runs = [once("learn", *sides(row), "--timeout", 10) for row in rows_of(data / language / "pairs.tsv")]
        sizes, seconds = [run.result["size"] for run in runs], [run.seconds for run in runs]
        minimal = sum(run.result["status"] == "minimal" for run in runs)
        return language, len(runs), minimal, f"{min(sizes)} to {max(sizes)}", f"{statistics.median(seconds):.2g}", f"{max(seconds):.2g}"

    header = ["Language", "Models", "Read", "Same states", "Same verdicts", "Slowest", "MB", "Million moves a second"]
    table(header, map(reading, ["smv", "ispl"]))
    table(["Language", "Pairs", "Minimal", "Sizes", "Median", "Slowest"], map(pairs, ["smv", "ispl"]))


def without_specifications(model):
    sections = "MODULE|VAR|IVAR|FROZENVAR|DEFINE|CONSTANTS|ASSIGN|INIT|TRANS|INVAR|FAIRNESS|JUSTICE|COMPASSION|ISA"
    text = re.sub(r"/--.*?--/|--[^\n]*", "", model.read_text(errors="replace"), flags=re.S)
    path = Path(SCRATCH.name, "bare.smv")
    path.write_text(re.sub(rf"\b((CTL|LTL|PSL|INVAR)?SPEC|COMPUTE)\b.*?(?=\b({sections})\b|\Z)", "", text, flags=re.S))
    return path


def recall(model):
    """The run on a model without its specifications, and for each true one of a mined shape whether the list implies it."""
    true = [spec["text"] for spec in once("check", "--specs", model).result.get("specs", []) if spec["holds"]]
    formulas = [implication.parse(once("check", text, model).result["formula"]) for text in true]
    bare = without_specifications(model)
    inspected = once("inspect", bare).result
    names = [proposition["name"] for proposition in inspected.get("propositions", [])]
    wanted = [formula for formula in formulas if implication.is_minable(formula, names)]
    wanted = [formula for formula in wanted if not inspected["structures"][0]["vacuous"] and not implication.implies([], names, formula)]
    mined = once("mine", bare, "--count", 20) if wanted else None
    listed = [implication.parse(each["formula"]) for each in mined.result["properties"]] if wanted else []
    return mined, [(formula, implication.implies(listed, names, formula)) for formula in wanted]


def small_models(data):
    rows = [row for row in rows_of(data / "smv/expected.tsv") if row["file"].startswith("models/") and "T" in row["verdicts"]]
    return [data / "smv" / row["file"] for row in rows if float(row["reachable_states"]) <= 10_000]


def mining(data):
    def planted_row(case):
        mined, planted = once("mine", data / "specs" / case["file"]), implication.parse(case["planted"])
        count, listed = len(implication.obligations(planted)), [implication.parse(each["formula"]) for each in mined.result["properties"]]
        leads = implication.implies(listed[:count], [], planted) and all(implication.implies([planted], [], each) for each in listed[:count])
        return f"`{case['file'][:-3]}`", count, "yes" if leads else "no", len(listed), mined

    def pair_row(row):
        mined = once("mine", data / "smv" / row["positive"], "--count", 20)
        rejects = [not once("check", each["formula"], data / "smv" / row["negative"]).result["consistent"] for each in mined.result["properties"]]
        return f"`{Path(row['negative']).stem}`", rejects.index(True) + 1 if any(rejects) else "none", sum(rejects), mined

    cases = [case for case in expected(data / "specs") if "requirements" in case["file"]]
    table(["Sample", "Planted", "They lead the list", "Listed", "Seconds"], map(planted_row, cases))
    pairs = [row for row in rows_of(data / "smv/pairs.tsv") if re.match("mutants/(semaphore|peterson|syncarb)", row["negative"])]
    table(["Unseen mutant", "First property that rejects it", "Of 20 that do", "Seconds"], map(pair_row, pairs))
    runs, found = zip(*[(mined, [is_implied for _, is_implied in wanted]) for mined, wanted in map(recall, small_models(data)) if wanted])
    seconds, everything = [run.seconds for run in runs], sum(found, [])
    shares = f"{statistics.mean(everything):.0%}", f"{statistics.mean(map(statistics.mean, found)):.0%}"
    row = len(runs), len(everything), *shares, f"{statistics.median(seconds):.2g}", f"{max(seconds):.2g}"
    table(["Models", "Specifications", "Implied", "Mean over models", "Median seconds", "Slowest"], [row])


def random_formula(size, rng):
    """A tree of this size, with a proposition of its own at each leaf."""
    leaves = (f"p{number}" for number in range(size))

    def tree(size):
        if size == 1:
            return next(leaves)
        if size == 2 or rng.random() < 0.45:
            return f"{rng.choice(['!', 'AX', 'EX', 'AF', 'EF', 'AG', 'EG'])} ({tree(size - 1)})"
        on_left = rng.randint(1, size - 2)
        shape = rng.choice(["({}) & ({})", "({}) | ({})", "({}) -> ({})"] * 2 + ["A[({}) U ({})]", "E[({}) U ({})]"])
        return shape.format(tree(on_left), tree(size - 1 - on_left))

    return tree(size)


def planted():
    rng, dots = random.Random(0), []

    def row(size):
        found = []
        while len(found) < 4:
            try:
                sample = generate(random_formula(size, rng), "--examples", 600, "--near-miss", "--quiet")
            except subprocess.CalledProcessError:
                continue  # Next to no structure satisfies it, or fails it.
            found.append(once("learn", sample, "--quick", "--timeout", 20).result["size"])
        dots.extend((size, other) for other in found)
        return size, ", ".join(map(str, sorted(found)))

    table(["Planted", "Found"], map(row, range(10, 41, 5)))
    (ROOT / "docs/planted.svg").write_text(plots.planted(dots))


def write_chains(states):
    path = Path(SCRATCH.name, "chains.sp")
    with open(path, "w") as file:
        for length, ending in [(states // 2, "---\n---\n---\n"), (states // 2 + 1, "")]:
            file.write("0\n---\n")
            file.writelines(f"{state}:{'end' * (state + 1 == length)}\n" for state in range(length))
            file.write("---\n")
            file.writelines(f"{state},{min(state + 1, length - 1)}\n" for state in range(length))
            file.write(ending)
    return path


def write_aut(nodes):
    path, rng = Path(SCRATCH.name, "random.aut"), random.Random(0)
    with open(path, "w") as file:
        file.write(f"des (0,{4 * nodes},{nodes})\n")
        file.writelines(f'({edge // 4},"send(d{rng.randrange(20)})",{rng.randrange(nodes)})\n' for edge in range(4 * nodes))
    return path


def write_dot(edges):
    path = Path(SCRATCH.name, "star.dot")
    path.write_text("digraph {\n" + "".join(f"0 -> {target + 1} [label=a]\n" for target in range(edges)) + "}\n")
    return path


def write_random(states, *flags):
    return generate("p", "--propositions", 3, "--examples", 10, "--states", states // 10, *flags)


def precheck():
    def row(name, write):
        small, large = (run("learn", write(states), "--max-size", 0) for states in (10**5, 10**6))
        before, after = (run.result["stats"]["precheck_seconds"] for run in (small, large))
        return name, f"{before:.2g}", f"{after:.2g}", f"{after / before:.0f}", large, f"{large.megabytes:.0f}"

    shapes = {
        "Kripke structures": write_random,
        "two chains": write_chains,
        "concurrent games, 16 agents": lambda states: write_random(states, "--kind", "concurrent", "--agents", 16),
    }
    table(["Sample", "100,000 states", "1,000,000", "Ratio", "Whole process", "MB"], (row(*shape) for shape in shapes.items()))


def reading():
    def row(name, path):
        megabytes, read = path.stat().st_size / 1e6, run("check", "true", path)
        return name, f"{megabytes:.0f}", f"{megabytes / read.seconds:.0f}", f"{read.megabytes:.0f}"

    files = {
        ".sp, Kripke structures": lambda: write_random(10**6),
        ".sp, games": lambda: write_random(10**6, "--kind", "concurrent", "--agents", 3),
        ".aut, random targets": lambda: write_aut(250_000),
        "DOT, 300,000 edges": lambda: write_dot(300_000),
    }
    table(["File", "MB", "MB/s", "Peak MB"], (row(name, write()) for name, write in files.items()))


def growth():
    response = "AG (p -> AF q)"
    by_size = ["AG AF p", "AG (p -> q)", response, "AG (p -> A[q U r])", "AG (p -> E[q U AX r])", "AG (p -> AF (q & EX r))"]
    axes = {
        "examples": [(count, [response, "--examples", count]) for count in (100, 1000, 10000)],
        "states": [(count, [response, "--states", count]) for count in (10, 100, 1000)],
        "propositions": [(count, [response, "--propositions", count]) for count in (2, 20, 200)],
        "agents": [(count, ["<<0>>G (p -> <<1>>F q)", "--agents", count]) for count in (2, 4, 8, 16)],
        "size": [(size, [formula]) for size, formula in enumerate(by_size, 3)],
    }
    curves = {}

    def row(axis, value, arguments):
        defaults = [] if "--examples" in arguments else ["--examples", 200]
        sample = generate(*arguments, *defaults, "--near-miss")
        runs = {engine: run("learn", sample, "--engine", engine, "--timeout", 10) for engine in ["auto", "sweep", "sat"]}
        curves.setdefault(axis, []).append((value, runs))
        return axis, value, runs["auto"].result["size"], runs["auto"], f"{runs['auto'].megabytes:.0f}", runs["sweep"], runs["sat"]

    table(["Varied", "Value", "Size", "auto", "MB", "sweep", "sat"], (row(axis, *point) for axis in axes for point in axes[axis]))
    (ROOT / "docs/growth.svg").write_text(plots.growth(curves))


def main():
    on_corpus, generated = [suites, unrolled, hard, threads, specs, mutants, languages, mining], [precheck, reading, growth, planted]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--baseline", type=Path)
    parser.add_argument("sections", nargs="*", help=", ".join(section.__name__ for section in on_corpus + generated))
    args = parser.parse_args()
    if args.baseline and args.data and (not args.sections or "compare" in args.sections):
        print("\n## compare")
        compare(args.data, args.baseline)
    for section in on_corpus + generated:
        if args.sections and section.__name__ not in args.sections:
            continue
        print(f"\n## {section.__name__}")
        if section in generated:
            section()
        elif args.data:
            section(args.data)
        else:
            print("skipped: needs --data")


if __name__ == "__main__":
    main()
