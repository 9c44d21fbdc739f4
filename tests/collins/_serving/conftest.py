import pytest

import collins
from live_server import Server


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def english():
    """The parser that the server holds."""
    return collins.load()
