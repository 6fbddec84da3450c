"""Work on other processes, which get models and return results by pickling."""

import csv
import runpy

import branchlearn as bl
import pytest
from distributed import Client, LocalCluster


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


@pytest.mark.corpus
def test_the_papers_samples_on_a_cluster(client, corpus, repository):
    with (corpus / "paper/expected.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    learn_all = runpy.run_path(repository / "examples/cluster.py")["learn_all"]
    results = learn_all(client, [corpus / "paper" / row["file"] for row in rows])
    assert len(results) == 288
    assert [(result.status, result.formula.size) for result in results] == [
        ("minimal", int(row["minimal_size"])) for row in rows
    ]


def test_formulas_paths_and_errors_cross_processes(client):
    model = bl.Model([((0, 0), 7, (0, 1)), ((0, 1), 8, (0, 1))], (0, 0), {(0, 0): "safe"})
    path = client.submit(bl.check, bl.Formula("AG safe"), model).result().counterexample
    assert (path.states, path.inputs) == ([(0, 0), (0, 1)], [7])
    error = client.submit(bl.mine, bl.Model.from_text("MODULE main\nVAR b : colour;", name="bad.smv")).exception()
    assert (type(error), error.file, error.line) == (bl.ModelError, "bad.smv", 2)


def test_shards_of_one_proof_are_joined_without_files(client):
    sample = bl.Sample.from_file("examples/arbiter.sp")
    shards = client.gather([client.submit(bl.learn, sample, shard=f"{share}/3") for share in (1, 2, 3)])
    assert "shard_done" in [shard.status for shard in shards]
    result = bl.learn(sample, join=shards)
    assert (result.status, result.size) == ("minimal", 5)
