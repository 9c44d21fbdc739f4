"""A constituency parser that trains on a CPU: Collins Model 1, parsed with derivatives.

`docs/reference.md` lists what is public. Names load on first use, so that importing is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from collins._clash import check_for_clash

check_for_clash()

if TYPE_CHECKING:
    from collins._explain import Decision as Decision
    from collins._incremental import ParserState as ParserState
    from collins._parser import Parser as Parser
    from collins._parser import load as load
    from collins._result import Dependency as Dependency
    from collins._result import Phrase as Phrase
    from collins._result import Result as Result
    from collins._score import Score as Score
    from collins._score import score as score
    from collins._train import train as train
    from decoding.cache import CacheStats as CacheStats
    from treebank.errors import CollinsError as CollinsError

__version__ = "0.1.0"

_HOMES = {
    "CacheStats": "decoding.cache",
    "CollinsError": "treebank.errors",
    "Decision": "collins._explain",
    "Dependency": "collins._result",
    "Parser": "collins._parser",
    "ParserState": "collins._incremental",
    "Phrase": "collins._result",
    "Result": "collins._result",
    "Score": "collins._score",
    "load": "collins._parser",
    "score": "collins._score",
    "train": "collins._train",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'collins' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
