"""Learns from many samples on a Dask cluster: `python examples/cluster.py examples/*.sp`."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import branchlearn as bl
from distributed import Client, LocalCluster


def learn_all(client: Any, paths: Iterable[str | Path]) -> list[bl.LearnResult]:
    """The workers need not see the files, as the samples travel to them."""
    samples = client.scatter([bl.Sample.from_file(path) for path in paths], hash=False)
    return list(client.gather(client.map(bl.learn, samples, threads=1, timeout=600)))


if __name__ == "__main__":
    # Any other cluster will do in place of this one.
    with LocalCluster(threads_per_worker=1, dashboard_address=None) as cluster, Client(cluster) as client:
        for path, result in zip(sys.argv[1:], learn_all(client, sys.argv[1:]), strict=True):
            print(path, result.status, result.formula, sep="\t")
