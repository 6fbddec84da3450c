"""Measures how often `diff` names the requirement that a slip has broken, without seeing any specification.

    python3 benches/diff.py DATA

DATA has the folders `smv` and `regressions`.
"""

import argparse
import json
import runpy
import statistics
import tempfile
from pathlib import Path

from runs import RELEASE, run, table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--cases", type=Path, help="another table in the form of `regressions/cases.tsv`")
    parser.add_argument("--show", action="store_true", help="print the answers where the first is not the requirement")
    args = parser.parse_args()
    judge = runpy.run_path(str(args.data / "regressions/cases.py"))
    ranks: list[int | None] = []
    times: list[float] = []
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, "old.smv"), Path(scratch, "new.smv")]
        for case in table(args.cases or args.data / "regressions/cases.tsv"):
            text = (args.data / "smv" / case["file"]).read_text(errors="replace")
            for file, version in zip(files, judge["models"](text, case)):
                file.write_text(version)
            ran = run(args.binary, "diff", *files, "--json", "--syntax", "nusmv", "--count", "5", "--timeout", "60")
            lost = [entry["formula"] for entry in json.loads(ran.output).get("lost", [])]
            named = (rank for rank, formula in enumerate(lost, 1) if judge["names"](formula, case["broken"]))
            ranks.append(next(named, None))
            times.append(ran.wall)
            print(f"{case['file']} at {case['offset']}: rank {ranks[-1]}, {ran.wall:.2f} s", flush=True)
            if args.show and ranks[-1] != 1:
                print(f"    broken: {case['broken']}", *lost, sep="\n    ")
    print(f"of {len(ranks)}: first {ranks.count(1)}, among five {len(ranks) - ranks.count(None)}")
    print(f"median {statistics.median(times):.2f} s, longest {max(times):.2f} s")


if __name__ == "__main__":
    main()
