"""How a parser searches, and the defaults."""

import os
from dataclasses import dataclass
from pathlib import Path

from collins._core.base.errors import CollinsError
from collins._core.base.files import PathLike

BUNDLED_MODEL = Path(__file__).parents[1] / "english.model"
BUNDLED_MODELS = {
    "default": BUNDLED_MODEL,
    "incremental": BUNDLED_MODEL.with_name("incremental.model"),
    "accurate": BUNDLED_MODEL.with_name("accurate.model"),
}
ENGINES = ("compiled", "reference")
DEFAULT_CACHE_SIZE = 64 << 20
EXTRAS = ("confidence", "consensus", "function_tags")  # the settings that a call may change


@dataclass(frozen=True)
class Settings:
    beam: float | None = None  # None is the model's default
    exact: bool = False
    guide: bool = True
    engine: str = "compiled"
    cache_size: int = DEFAULT_CACHE_SIZE  # bytes
    confidence: bool = False
    consensus: bool = False
    function_tags: bool = False
    encoder: PathLike | None = None  # a folder with a copy of the model's encoder

    def __post_init__(self) -> None:
        if self.encoder is not None:  # so that it means the same in another process
            object.__setattr__(self, "encoder", os.path.abspath(self.encoder))
        if self.beam is not None and not self.beam > 0:
            raise CollinsError(f"the beam must be a positive number of nats, not {self.beam}")
        if self.engine not in ENGINES:
            raise CollinsError(f"the engine is {' or '.join(ENGINES)}, not {self.engine!r}")
        if self.beam is not None and (self.exact or self.engine == "reference"):
            raise CollinsError("an exact search has no beam")
        if (self.confidence or self.consensus) and self.engine == "reference":
            raise CollinsError("the reference engine offers no confidence or consensus")
        if self.cache_size < 0:
            raise CollinsError(f"the cache size must be 0 or more bytes, not {self.cache_size}")


def model_file(name: PathLike | None) -> PathLike:
    """With no name, the default model. A file that has a bundled model's name wins."""
    if name is None:
        return BUNDLED_MODEL
    return BUNDLED_MODELS[name] if name in BUNDLED_MODELS and not os.path.isfile(name) else name
