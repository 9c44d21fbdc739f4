"""How a parser searches."""

from dataclasses import dataclass

from treebank.errors import CollinsError


@dataclass(frozen=True)
class Settings:
    beam: float | None = None  # None is the model's default
    exact: bool = False

    def __post_init__(self) -> None:
        if self.beam is not None and not self.beam > 0:
            raise CollinsError(f"the beam must be a positive number of nats, not {self.beam}")
        if self.beam is not None and self.exact:
            raise CollinsError("an exact search has no beam")
