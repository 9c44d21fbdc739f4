"""A constituency parser that trains on a CPU: Collins Model 1, parsed with derivatives.

`docs/reference.md` lists what is public. Names load on first use, so that importing is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collins._core.base.errors import CollinsError as CollinsError
    from collins._core.decoding.cache.prefixes import CacheStats as CacheStats
    from collins._core.training.model1.levels import Level as Level
    from collins._parsing.explain import Decision as Decision
    from collins._parsing.given import read as read
    from collins._parsing.incremental import ParserState as ParserState
    from collins._parsing.parser import Parser as Parser
    from collins._parsing.parser import load as load
    from collins._parsing.phrase import Clause as Clause
    from collins._parsing.phrase import Dependency as Dependency
    from collins._parsing.phrase import Phrase as Phrase
    from collins._parsing.phrase import UniversalWord as UniversalWord
    from collins._parsing.result import Result as Result
    from collins._parsing.result.complexity import complexity as complexity
    from collins._scoring.score import Score as Score
    from collins._scoring.score import score as score
    from collins._training.fit import train as train
    from collins._writing.rows import frame as frame

__version__ = "0.5.0"

_HOMES = {
    "CacheStats": "collins._core.decoding.cache.prefixes",
    "Clause": "collins._parsing.phrase",
    "CollinsError": "collins._core.base.errors",
    "Decision": "collins._parsing.explain",
    "Dependency": "collins._parsing.phrase",
    "Level": "collins._core.training.model1.levels",
    "Parser": "collins._parsing.parser",
    "ParserState": "collins._parsing.incremental",
    "Phrase": "collins._parsing.phrase",
    "Result": "collins._parsing.result",
    "Score": "collins._scoring.score",
    "UniversalWord": "collins._parsing.phrase",
    "complexity": "collins._parsing.result.complexity",
    "frame": "collins._writing.rows",
    "load": "collins._parsing.parser",
    "read": "collins._parsing.given",
    "score": "collins._scoring.score",
    "train": "collins._training.fit",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'collins' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
