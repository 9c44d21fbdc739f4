import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import collins
from collins._training.material import clean_trees
from common import SAMPLE

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The directory of public corpora."""
    if not os.environ.get("COLLINS_DATA"):
        pytest.skip("set COLLINS_DATA to the directory of corpora (see docs/benchmarks.md)")
    return Path(os.environ["COLLINS_DATA"])


@pytest.fixture(scope="session")
def sample_trees():
    return list(clean_trees([SAMPLE / "train", SAMPLE / "dev"], None))


@pytest.fixture(scope="session")
def model_path(tmp_path_factory):
    """A model file trained on the sample treebank."""
    path = tmp_path_factory.mktemp("models") / "sample.model"
    collins.train(SAMPLE / "train").save(path)
    return path


@pytest.fixture(scope="session")
def parser(model_path):
    return collins.load(model_path)


@pytest.fixture(scope="session")
def guided_model_path(tmp_path_factory):
    """A model with a guide, which takes several copies of the sample treebank."""
    path = tmp_path_factory.mktemp("models") / "guided.model"
    collins.train([SAMPLE / "train"] * 7, dev=SAMPLE / "dev").save(path)
    return path


@pytest.fixture(
    scope="session", params=["model_path", "guided_model_path"], ids=["plain", "guided"]
)
def any_model_path(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def wsj_model_path(data, tmp_path_factory):
    """Plain Model 1, trained on wsj-sample."""
    path = tmp_path_factory.mktemp("models") / "wsj.model"
    collins.train(data / "wsj-sample" / "train", guide=False).save(path)
    return path


@pytest.fixture(scope="session")
def wsj_dev(data):
    return list(clean_trees(data / "wsj-sample" / "dev", None))
