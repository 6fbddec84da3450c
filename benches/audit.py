"""Measures `audit`: its speed and outcomes beside NuSMV's, and what its suggestions catch.

    python3 benches/audit.py DATA corpus --nusmv PATH
    python3 benches/audit.py DATA regressions
    python3 benches/audit.py DATA designs

DATA has the folders `smv`, `regressions` and `designs`. Times are those of the processor, summed over all threads.
"""

import argparse
import json
import random
import re
import runpy
import statistics
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from runs import RELEASE, Json, Run, run, table

MOST_STATES = 10_000
MAIN = re.compile(rb"^[ \t]*MODULE\s+main\b(\s*\(\s*\))?", re.MULTILINE)


def in_main(text: bytes, lines: str) -> bytes:
    return MAIN.sub(lambda found: found[0] + b"\n" + lines.encode() + b"\n", text, count=1)


@dataclass(frozen=True)
class Bench:
    data: Path
    binary: Path
    nusmv: Path | None
    sample: int
    timeout: int
    only: str
    scratch: Path

    def file(self, name: str, text: bytes) -> Path:
        (self.scratch / name).write_bytes(text)
        return self.scratch / name

    def audit(self, model: Path, *flags: str | Path) -> tuple[Json, Run]:
        ran = run(self.binary, "audit", model, "--json", "--timeout", str(self.timeout), *flags)
        return json.loads(ran.output), ran

    def verdicts(self, text: bytes) -> tuple[list[bool] | None, float]:
        """NuSMV's verdicts, or None if it refuses the model or finds no fair path in it, and its time."""
        assert self.nusmv is not None
        ran = run(self.nusmv, "-dcx", self.file("mutant.smv", in_main(text, "CTLSPEC FALSE;")), timeout=self.timeout)
        found = re.findall(r"-- (?:specification|invariant) (.*?) +is (true|false)$", ran.output, re.MULTILINE)
        is_invalid = ran.code != 0 or ("FALSE", "true") in found
        return None if is_invalid else [verdict == "true" for _, verdict in found], ran.seconds

    def compare(self, model: Path, mutants: list[Json], tally: Counter[str]) -> float:
        """Counts the agreements on a sample of the mutants, and returns NuSMV's time for all of them."""
        text = model.read_bytes()
        try:
            original, seconds = self.verdicts(text)[0] or [], []
        except subprocess.TimeoutExpired:
            tally["NuSMV stopped"] += 1
            return 0
        for mutant in random.Random(0).sample(mutants, min(self.sample, len(mutants))):
            start, end = mutant["offset"], mutant["offset"] + mutant["length"]
            try:
                verdicts, taken = self.verdicts(text[:start] + mutant["replacement"].encode() + text[end:])
            except subprocess.TimeoutExpired:
                tally["NuSMV stopped"] += 1
                continue
            seconds.append(taken)
            is_caught = any(before and not after for before, after in zip(original, verdicts or []))
            theirs = "invalid" if verdicts is None else "caught" if is_caught else "survived"
            ours = mutant["outcome"].replace("equivalent", "survived")
            tally["agree" if ours == theirs else "stopped" if ours == "stopped" else "differ"] += 1
            if ours not in (theirs, "stopped"):
                print(f"  line {mutant['line']}, `{mutant['after']}`: {ours}, NuSMV {theirs}", mutant.get("reason", ""))
        return statistics.fmean(seconds or [0]) * len(mutants)

    def corpus(self) -> None:
        times: dict[str, list[float]] = {"audit": [], "wall": [], "without suggestions": [], "NuSMV": []}
        outcomes: Counter[str] = Counter()
        tally: Counter[str] = Counter()
        for row in table(self.data / "smv/expected.tsv"):
            name, states = row["file"], row["reachable_states"]
            if not (name.startswith("models/") and self.only in name and states.isdigit() and int(states) <= MOST_STATES):
                continue
            model = self.data / "smv" / name
            report, ran = self.audit(model)
            if not report.get("mutants"):
                tally["models refused" if report["status"] == "error" else "models without mutants"] += 1
                continue
            tally["models stopped"] += report["status"] == "stopped"
            outcomes.update(mutant["outcome"] for mutant in report["mutants"])
            # NuSMV also checks PSL, so its verdicts on such a model are on other specifications.
            has_psl = any(spec["kind"] == "psl" for spec in report["specs"])
            bare = ran if report["status"] == "stopped" else self.audit(model, "--count", "0")[1]
            theirs = self.compare(model, report["mutants"], tally) if self.nusmv and not has_psl else 0
            for column, seconds in zip(times.values(), [ran.seconds, ran.wall, bare.seconds, theirs]):
                column.append(seconds)
            counts = f"{states} states, {len(report['mutants'])} mutants, {report['counts']['stopped']} stopped"
            print(f"{name}: {counts}, {ran.seconds:.3f} s, {bare.seconds:.3f} s, NuSMV {theirs:.2f} s", flush=True)
        print(f"{len(times['audit'])} models; {dict(outcomes)}; {dict(tally)}")
        for label, column in times.items():
            ninth = sorted(column)[len(column) * 9 // 10]
            print(f"{label}: median {statistics.median(column):.3f} s, 90% {ninth:.2f} s, sum {sum(column):.0f} s")
        for label in ["audit", "without suggestions"] if self.nusmv else []:
            ratios = [theirs / ours for theirs, ours in zip(times["NuSMV"], times[label]) if theirs]
            reached = f"{sum(ratio >= 10 for ratio in ratios)} of {len(ratios)} reach 10"
            print(f"NuSMV / {label}: median {statistics.median(ratios):.1f}, {reached}")

    def catches(self, good: bytes, suggestions: list[Json], faulty: list[bytes]) -> list[bool]:
        """Pastes the suggestions into the model, where they must hold, and tries the faulty versions."""
        model = self.file("pasted.smv", in_main(good, "\n".join(own["formula"] for own in suggestions)))
        files = [self.file(f"faulty{number}.smv", text) for number, text in enumerate(faulty)]
        report = self.audit(model, "--count", "0", "--max-mutants", "0", "--mutants", *files)[0]
        assert all(spec["holds"] for spec in report["specs"]), report["specs"]
        return [mutant["outcome"] == "caught" for mutant in report["mutants"]]

    def regressions(self) -> None:
        cases, caught = table(self.data / "regressions/cases.tsv"), 0
        versions = runpy.run_path(str(self.data / "regressions/cases.py"))["models"]
        for name in dict.fromkeys(case["file"] for case in cases if self.only in case["file"]):
            text = (self.data / "smv" / name).read_text(errors="replace")
            pairs = [[own.encode() for own in versions(text, case)] for case in cases if case["file"] == name]
            report, ran = self.audit(self.file("bare.smv", pairs[0][0]))
            results = self.catches(pairs[0][0], report["suggestions"], [pair[1] for pair in pairs])
            caught += sum(results)
            print(f"{name}: {results}, score {report['score_with_suggestions']}, {ran.seconds:.1f} s", flush=True)
        print(f"the suggestions catch {caught} of {len(cases)}")

    def designs(self) -> None:
        folder, caught = self.data / "designs", 0
        pairs = [pair for pair in table(folder / "pairs.tsv") if pair["good"].endswith(".smv")]
        for name in dict.fromkeys(pair["good"] for pair in pairs):
            faulty = [(folder / pair["bad"]).read_bytes() for pair in pairs if pair["good"] == name]
            report, ran = self.audit(folder / name)
            results = self.catches((folder / name).read_bytes(), report["suggestions"], faulty)
            caught += sum(results)
            vacuous = [spec["line"] for spec in report["specs"] if spec["vacuous"]]
            scores = f"{report['score']:.0%} becomes {report['score_with_suggestions']:.0%}"
            print(f"{name}: {results}, {scores}, vacuous lines {vacuous}, {ran.seconds:.1f} s", flush=True)
        print(f"with the suggestions, {caught} of {len(pairs)} are caught")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", choices=["corpus", "regressions", "designs"])
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--nusmv", type=Path, help="compare the corpus with this NuSMV")
    parser.add_argument("--sample", type=int, default=20, help="the mutants of each model that NuSMV is run on")
    parser.add_argument("--timeout", type=int, default=120, help="the seconds for one run")
    parser.add_argument("--only", default="", help="a part of the names of the models to run")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.data, args.binary, args.nusmv, args.sample, args.timeout, args.only, Path(scratch))
        {"corpus": bench.corpus, "regressions": bench.regressions, "designs": bench.designs}[args.work]()


if __name__ == "__main__":
    main()
