"""The general derivative parser, for any PCFG or folded grammar. See `docs/grammars.md`."""

from collins._grammars.files import load, save
from collins._grammars.induce import induce
from collins._grammars.parser import GrammarParser
from decoding.general.grammar import Grammar
from decoding.general.productions import Derived, Production
from decoding.general.rules import ANY, Rule, Word
from decoding.general.stepback import Parse

__all__ = [
    "ANY",
    "Derived",
    "Grammar",
    "GrammarParser",
    "Parse",
    "Production",
    "Rule",
    "Word",
    "induce",
    "load",
    "save",
]
