#!/usr/bin/env python3
"""Times the paper's 288 samples in a Python loop against `batch --jobs 1`. Run it where the package is installed."""

import argparse
import statistics
import sys
from pathlib import Path

from runs import RELEASE, run, table

LOOP = """
import sys
import branchlearn as bl
print(sum(bl.learn(path).status == "minimal" for path in sys.argv[1:]))
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the corpus")
    parser.add_argument("--binary", type=Path, default=RELEASE)
    parser.add_argument("--runs", type=int, default=7)
    arguments = parser.parse_args()
    paths = [arguments.data / "paper" / row["file"] for row in table(arguments.data / "paper/expected.tsv")]
    batches, loops = [], []
    for _ in range(arguments.runs):
        batches.append(run(arguments.binary, "batch", "--quiet", "--jobs", "1", *paths))
        loops.append(run(sys.executable, "-P", "-c", LOOP, *paths))
        if not batches[-1].output.count('"minimal"') == int(loops[-1].output) == len(paths):
            sys.exit("some sample was not solved")
    print("| Time | `batch --jobs 1` | Python | Ratio |\n| --- | --- | --- | --- |")
    for name, field in (("wall", "wall"), ("processor", "seconds")):
        batch, loop = (statistics.median(getattr(one, field) for one in runs) for runs in (batches, loops))
        print(f"| {name} | {batch:.2f} | {loop:.2f} | {loop / batch:.2f} |")


if __name__ == "__main__":
    main()
