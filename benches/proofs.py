"""Measures long formulas and long proofs, alone or beside another build.

    python3 benches/proofs.py DATA [--baseline BINARY] [--only PART]

DATA has the folders `specs`, `hard` and `paper`. Each cell has the seconds on the clock, and those of the processor.
"""

import argparse
import json
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from runs import RELEASE, run, table

Command = Sequence[str | Path]


def work(data: Path, binary: Path, scratch: Path) -> Iterator[tuple[str, list[Command]]]:
    for row in table(data / "specs/long.tsv"):
        sample = scratch / f"{row['name']}.sp"
        run(binary, "generate", row["planted"], "--near-miss", *row["flags"].split(), "--output", sample)
        yield f"find {row['name']} ({row['planted_size']})", [["learn", sample, "--quick"]]
    proofs = [
        "deep --max-size 10",
        "deep",
        "large-structures --max-size 9",
        "mislabelled --max-size 9 --max-errors 8",
        "atl-4-agents --max-size 9",
        *(f"{name} --max-size 9 --engine sat" for name in ["two-requirements", "nested", "either"]),
    ]
    for name, *flags in map(str.split, proofs):
        yield f"prove {name} {' '.join(flags)}", [["learn", data / f"specs/{name}.sp", *flags]]
    paper = [data / "paper" / row["file"] for row in table(data / "paper/expected.tsv")]
    yield "small: the paper's, --engine sat", [["learn", sample, "--engine", "sat"] for sample in paper]
    yield "small: the paper's, batch", [["batch", *paper]]
    yield "small: ctl-2000-states", [["learn", data / "hard/ctl-2000-states.sp"]]


def measure(binary: Path, commands: list[Command], timeout: int) -> str:
    flags = ["--timeout", str(timeout), "--quiet"]
    runs = [run(binary, *command, *flags, *["--json"] * (command[0] == "learn")) for command in commands]
    seconds = f"{sum(own.wall for own in runs):.3g} ({sum(own.seconds for own in runs):.3g})"
    if len(commands) > 1 or commands[0][0] != "learn":
        return seconds
    report = json.loads(runs[0].output)
    return f"{seconds}, {report['status']}, size {report['size']}, none below {report['lower_bound']}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--baseline", type=Path, help="also run this build")
    parser.add_argument("--timeout", type=int, default=120, help="the seconds for one run")
    parser.add_argument("--only", default="", help="a part of the names of the rows to run")
    args = parser.parse_args()
    binaries = [args.binary] + [args.baseline] * bool(args.baseline)
    with tempfile.TemporaryDirectory() as scratch:
        for name, commands in work(args.data, args.binary, Path(scratch)):
            if args.only in name:
                print("|", " | ".join([name, *(measure(own, commands, args.timeout) for own in binaries)]), "|", flush=True)


if __name__ == "__main__":
    main()
