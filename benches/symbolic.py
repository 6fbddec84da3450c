"""Times the symbolic back end beside NuSMV and MCMAS, where those are on the path, and draws docs/symbolic.svg.

    python3 benches/symbolic.py DATA

DATA has the folders `large`, `smv` and `ispl`. Times are seconds of CPU. NuSMV gets the best of its options.
"""

import argparse
import json
import math
import os
import re
import resource
import runpy
import shutil
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from runs import RELEASE, Json, table

NUSMV_OPTIONS = [["-f", "-coi", "-dynamic"], ["-f", "-coi"], ["-f"], ["-f", "-dynamic"]]
PEER_SECONDS = 60
# Smaller sizes than those of the corpus's table, for the plot.
MORE_SIZES = {"philosophers": [6, 18], "ring": [10, 30], "lift": [8, 12], "trains": [8, 16]}
MINED = ["nusmv/guidance/guidance.smv", "nusmv/abp/abp8.smv", "nusmv/msi/msi_wtrans.smv"]
# What each family's fault breaks, as `diff` may write it.
BROKEN = {
    "philosophers": r"AG EF p\d+\.state = ",
    "ring": r"AG !\(n\d+\.state = inside & n\d+\.state = inside\)",
    "lift": r"AG \(call\d+ -> AF |AG AF !call\d+",
    "trains": r"AG !\(in\d+ & in\d+\)",
}


@dataclass(frozen=True)
class Timed:
    output: str
    seconds: float
    megabytes: int


def timed(command: list[str | Path], limit: float) -> Timed:
    """The command is killed after `limit` seconds of CPU."""

    def confine() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(limit), math.ceil(limit)))

    with tempfile.TemporaryFile() as output:
        child = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, preexec_fn=confine)  # noqa: PLW1509
        _, child.returncode, usage = os.wait4(child.pid, 0)
        output.seek(0)
        return Timed(output.read().decode(errors="replace"), usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024)


def ours(binary: Path, *arguments: str | Path) -> tuple[Json, Timed]:
    ran = timed([binary, *arguments, "--json"], 10 * PEER_SECONDS)
    return json.loads(ran.output), ran


def peer(model: Path, specifications: int) -> float | None:
    """The least time in which the model's own tool gives all verdicts, or infinity."""
    is_smv = model.suffix == ".smv"
    tool, best = shutil.which("NuSMV" if is_smv else "mcmas"), math.inf
    if tool is None:
        return None
    for options in [["-dcx", *own] for own in NUSMV_OPTIONS] if is_smv else [[]]:
        ran = timed([tool, *options, model], min(best, PEER_SECONDS))
        if len(re.findall(r"\bis (?:true|false|TRUE|FALSE)\b", ran.output)) >= specifications:
            best = min(best, ran.seconds)
    return best


def plot(curves: dict[str, list[tuple[int, float, float | None]]]) -> str:
    """One panel for each family, with seconds on a logarithmic scale."""

    def y(seconds: float) -> float:
        return round(220 - 45 * (math.log10(min(max(seconds, 0.001), 10)) + 3), 1)

    colours = {"branchlearn": "#222222", "NuSMV or MCMAS": "#e07b00"}
    shapes = [f'<text x="{330 + 120 * at}" y="22" fill="{colours[name]}">● {name}</text>' for at, name in enumerate(colours)]
    for seconds in (0.001, 0.01, 0.1, 1, 10):
        shapes.append(f'<path d="M60 {y(seconds)}H740" stroke="#ddd"/><text x="30" y="{y(seconds) + 4}">{seconds:g} s</text>')
    for panel, (family, points) in enumerate(curves.items()):
        least, most = points[0][0], points[-1][0]
        xs = [round(85 + 170 * panel + 120 * (point[0] - least) / (most - least)) for point in points]
        shapes.append(f'<text x="{145 + 170 * panel}" y="260" font-weight="bold">{family}</text>')
        shapes += [f'<text x="{x}" y="238">{point[0]}</text>' for x, point in zip(xs, points)]
        for column, colour in enumerate(colours.values(), 1):
            dots = [(x, y(time)) for x, point in zip(xs, points) if (time := point[column]) is not None]
            line = " ".join(f"{x},{height}" for x, height in dots)
            shapes.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="1.5"/>')
            shapes += [f'<circle cx="{x}" cy="{height}" r="3" fill="{colour}"/>' for x, height in dots]
    draw = runpy.run_path(str(Path(__file__).with_name("plots.py")))["svg"]
    return str(draw(760, 275, shapes))


class Bench:
    def __init__(self, args: argparse.Namespace, scratch: Path) -> None:
        self.args, self.scratch = args, scratch
        self.families = runpy.run_path(str(args.data / "large/families.py"))
        self.rows = table(args.data / "large/expected.tsv")
        kept = args.peer_times and args.peer_times.exists()
        self.peers: dict[str, float | None] = json.loads(args.peer_times.read_text()) if kept else {}

    def model(self, family: str, size: str | int, version: str) -> Path:
        path = self.scratch / f"{family}{size}-{version}.{'ispl' if family == 'trains' else 'smv'}"
        path.write_text(self.families[family](int(size), version == "faulty"))
        return path

    def race(self, model: Path) -> tuple[str, Timed, float | None]:
        """Our verdicts and the median of three runs, and the peer's time."""
        runs = sorted((ours(self.args.binary, "check", "--specs", model) for _ in range(3)), key=lambda run: run[1].seconds)
        verdicts = "".join("TF"[not spec["holds"]] for spec in runs[1][0]["specs"] if spec["holds"] is not None)
        if model.name not in self.peers:
            self.peers[model.name] = peer(model, len(verdicts))
            if self.args.peer_times:
                self.args.peer_times.write_text(json.dumps(self.peers))
        return verdicts, runs[1][1], self.peers[model.name]

    def check(self) -> None:
        data, ratios = self.args.data, []
        jobs = [(self.model(row["family"], row["n"], row["version"]), row) for row in self.rows]
        for row in table(data / "smv/expected.tsv"):
            if row["verdicts"] != "-" and row["reachable_states"] != "error" and float(row["reachable_states"]) > 1e6:
                jobs.append((data / "smv" / row["file"], row))
        print("| Model | States | As the peer | Seconds | MB | Peer | Times as fast |\n" + "| --- " * 7 + "|")
        for model, row in jobs:
            verdicts, ran, theirs = self.race(model)
            states = int(ours(self.args.binary, "inspect", model)[0]["structures"][0]["counts"]["states"])
            is_same = verdicts == row["verdicts"] and math.isclose(states, float(row["reachable_states"]), rel_tol=1e-5)
            ratios += [min(theirs, PEER_SECONDS) / ran.seconds] if theirs else []
            other = f"{theirs:.2g} | {ratios[-1]:.1f}" if theirs else " | "
            print(f"| {model.stem} | {states:.1e} | {'yes' if is_same else 'NO'} | {ran.seconds:.2g} | {ran.megabytes} | {other} |", flush=True)
        if ratios:
            print(f"\ngeometric mean {statistics.geometric_mean(ratios):.1f}, least {min(ratios):.1f}\n")
        for model in [*sorted(data.glob("large/cases/*/a.*")), data / "ispl/models/strategyrv/model.ispl"]:
            result, ran = ours(self.args.binary, "check", "--specs", model)
            print(f"{model.parent.name}: {result['status']}, {ran.seconds:.2g} s", flush=True)

    def plot(self) -> None:
        curves: dict[str, list[tuple[int, float, float | None]]] = {}
        for family, more in MORE_SIZES.items():
            for size in sorted({*more, *(int(row["n"]) for row in self.rows if row["family"] == family)}):
                _, ran, theirs = self.race(self.model(family, size, "good"))
                curves.setdefault(family, []).append((size, ran.seconds, theirs))
        (Path(__file__).parent.parent / "docs/symbolic.svg").write_text(plot(curves))

    def pairs(self) -> list[tuple[str, list[Path]]]:
        """Each family's good and faulty version, without their specifications."""
        pairs = []
        for row in (row for row in self.rows if row["version"] == "good"):
            models = [self.model(row["family"], row["n"], version) for version in ("good", "faulty")]
            for model in models:
                model.write_text(re.sub(r"CTLSPEC .*\n|(?<=\nFormulae\n)(?:  .*\n)+", "", model.read_text()))
            pairs.append((row["family"], models))
        return pairs

    def diff(self) -> None:
        for family, models in self.pairs():
            result, ran = ours(self.args.binary, "diff", *models)
            lost = [entry["formula"].replace('"', "") for entry in result.get("lost", [])]
            rank = next((rank for rank, formula in enumerate(lost, 1) if re.match(BROKEN[family], formula)), None)
            print(f"diff {models[0].stem}: rank {rank}, {ran.seconds:.2g} s: {lost}", flush=True)

    def learn(self) -> None:
        for _, (good, faulty) in self.pairs():
            result, ran = ours(self.args.binary, "learn", "--positive", good, "--negative", faulty, "--timeout", "60")
            answer = f"{result['status']}, size {result.get('size')}, none below {result.get('lower_bound')}"
            print(f"learn {good.stem}: {answer}, {ran.seconds:.2g} s: {result.get('formula')}", flush=True)

    def mine(self) -> None:
        for name in MINED:
            result, ran = ours(self.args.binary, "mine", self.args.data / "smv/models" / name)
            print(f"mine {name}: {len(result['properties'])} properties, {ran.seconds:.2g} s", flush=True)


def main() -> None:
    parts = ["check", "plot", "diff", "learn", "mine"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--peer-times", type=Path, help="a file that keeps the peers' times from one run to the next")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args, Path(scratch))
        for part in args.only:
            getattr(bench, part)()


if __name__ == "__main__":
    main()
