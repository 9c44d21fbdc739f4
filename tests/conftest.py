import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import collins
from collins._core.training.modelfile import load_model, save_model
from collins._training.material import clean_trees
from common import SAMPLE, lacking
from tiny_encoder import with_random_guide, with_random_lstm, write_encoder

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
        lacking("directory of corpora in COLLINS_DATA (see docs/benchmarks.md)")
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


@pytest.fixture(scope="session", autouse=True)
def encoder_cache(tmp_path_factory):
    """Prepared encoders and checkpoints stay out of the user's cache."""
    os.environ["COLLINS_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def encoder_folder(tmp_path_factory):
    return write_encoder(tmp_path_factory.mktemp("encoder"))


@pytest.fixture(scope="session")
def encoder_model_path(encoder_folder, model_path, tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "encoder.model"
    save_model(with_random_guide(load_model(model_path), encoder_folder), path)
    return path


@pytest.fixture(scope="session")
def lstm_model_path(model_path, tmp_path_factory):
    path, model = tmp_path_factory.mktemp("models") / "lstm.model", load_model(model_path)
    save_model(with_random_lstm(model, model.symbols.words), path)
    return path


@pytest.fixture(scope="session")
def accurate():
    """The accurate English model. Where COLLINS_HUB is set, failing to fetch it is a failure."""
    try:
        return collins.load("accurate")
    except collins.CollinsError as error:
        if os.environ.get("COLLINS_HUB"):
            raise
        pytest.skip(f"needs the accurate model's encoder: {error}")


def pytest_addoption(parser):
    parser.addoption("--list-skipped", metavar="FILE", help="write the skipped tests' names here")


def pytest_terminal_summary(terminalreporter, config):
    """So that `pytest @FILE` can run them once more is installed."""
    if file := config.getoption("--list-skipped"):
        names = (report.nodeid for report in terminalreporter.stats.get("skipped", ()))
        Path(file).write_text("".join(f"{name}\n" for name in names))
