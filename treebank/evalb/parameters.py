"""EVALB's parameter file: a key and its values on each line."""

import os
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike, source_name
from collins._core.base.text import read_lines

SHIPPED = ("COLLINS.prm", "new.prm")
FIELD = re.compile(r"\S+", re.ASCII)
NUMBER = re.compile(r"[-+]?[0-9]{1,18}")
NUMBER_KEYS = ("DEBUG", "MAX_ERROR", "CUTOFF_LEN", "LABELED")
LABEL_KEYS = ("DELETE_LABEL", "DELETE_LABEL_FOR_LENGTH", "QUOTE_LABEL")
PAIR_KEYS = ("EQ_LABEL", "EQ_WORD")


class Equivalence(set[tuple[str, str]]):
    """Pairs that count as equal. The relation is symmetric but not transitive."""

    def holds(self, one: str, other: str) -> bool:
        return one == other or (one, other) in self or (other, one) in self


@dataclass
class Parameters:
    """Each field is the key of the same name."""

    debug: int = 0
    max_error: int = 10
    cutoff_len: int = 40
    labeled: int = 1
    delete_label: set[str] = field(default_factory=set)
    delete_label_for_length: set[str] = field(default_factory=set)
    quote_label: set[str] = field(default_factory=set)
    eq_label: Equivalence = field(default_factory=Equivalence)
    eq_word: Equivalence = field(default_factory=Equivalence)

    @cached_property
    def deleted_phrases(self) -> set[str]:
        """A phrase is also deleted if its label is equivalent to a deleted one."""
        pairs = [pair for pair in self.eq_label if self.delete_label.intersection(pair)]
        return self.delete_label.union(*pairs)


def read_parameters(*paths: PathLike) -> Parameters:
    """Later files add to the lists of earlier ones, and replace their numbers."""
    parameters = Parameters()
    for path in paths:
        is_ours = path in SHIPPED and not os.path.lexists(path)
        _read(Path(__file__).parent / path if is_ours else path, parameters)
    return parameters


def _read(path: PathLike, parameters: Parameters) -> None:
    source = source_name(path)
    for number, line in enumerate(read_lines(path), 1):
        key, *values = FIELD.findall(line) or ["#"]
        if key in (*NUMBER_KEYS, *LABEL_KEYS, *PAIR_KEYS):
            try:
                _set(parameters, key, values)
            except CollinsError as error:
                raise CollinsError(error.cause, source, number) from None
        elif not key.startswith("#"):
            log.warning("%s:%d: Unknown keyword (%s) in parameter file", source, number, key)


def _set(parameters: Parameters, key: str, values: list[str]) -> None:
    name, given = key.lower(), " ".join(values)
    if key in NUMBER_KEYS:
        number = given.partition("#")[0].strip()
        if not NUMBER.fullmatch(number):
            raise CollinsError(f"{key} takes a whole number, not {given!r}")
        setattr(parameters, name, int(number))
    elif key in LABEL_KEYS:
        if len(values) > 1:
            raise CollinsError(f"{key} takes one label a line, not {given!r}")
        getattr(parameters, name).add(given)  # no value names the unlabelled root
    elif len(values) == 2:
        getattr(parameters, name).add(tuple(values))
    else:
        raise CollinsError(f"{key} takes two values, not {given!r}")
