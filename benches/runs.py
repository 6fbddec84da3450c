"""What the benchmark scripts share: timing a command, and reading a table."""

import csv
import resource
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]
RELEASE = Path(__file__).parent.parent / "target/release/branchlearn"


@dataclass(frozen=True)
class Run:
    output: str
    code: int
    seconds: float
    wall: float


def run(*command: str | Path, timeout: float | None = None) -> Run:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before, start = used(), time.perf_counter()
    done = subprocess.run(command, capture_output=True, check=False, timeout=timeout)
    return Run(done.stdout.decode(errors="replace"), done.returncode, used() - before, time.perf_counter() - start)


def table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
