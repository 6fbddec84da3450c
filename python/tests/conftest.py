import os
from pathlib import Path

import branchlearn as bl
import pytest

REPOSITORY = Path(__file__).resolve().parents[2]


@pytest.fixture
def repository():
    return REPOSITORY


@pytest.fixture(autouse=True)
def beside_the_examples(monkeypatch):
    monkeypatch.chdir(REPOSITORY)


@pytest.fixture(scope="session")
def corpus():
    folder = (REPOSITORY / os.environ.get("BRANCHLEARN_DATA", "../shared/data")).resolve()
    assert folder.is_dir(), "set BRANCHLEARN_DATA to the corpus, or leave its tests out with -m 'not corpus'"
    return folder


@pytest.fixture(scope="session")
def endless():
    """Random structures on random sides. No search proves a formula minimal for them."""
    positive, negative = bl.generate("EX (p & q | r)", positives=60, negatives=60, states=(10, 14))
    return bl.Sample(positive[::2] + negative[::2], positive[1::2] + negative[1::2])
