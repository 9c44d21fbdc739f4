"""Parsers for any PCFG, folded grammar or LCFRS. See `docs/grammars.md`."""

from collins._core.decoding.deduction.lcfrs.grammar import Lcfrs
from collins._core.decoding.deduction.lcfrs.parser import Leaf
from collins._core.decoding.general.grammar import Grammar
from collins._core.decoding.general.productions import Derived, Production
from collins._core.decoding.general.rules import ANY, Rule, Word
from collins._core.decoding.general.stepback import Parse
from collins._grammars.deduction import Deduction
from collins._grammars.files import load, save
from collins._grammars.induce import induce
from collins._grammars.lcfrs_parser import LcfrsParser
from collins._grammars.parser import GrammarParser

__all__ = [
    "ANY",
    "Deduction",
    "Derived",
    "Grammar",
    "GrammarParser",
    "Lcfrs",
    "LcfrsParser",
    "Leaf",
    "Parse",
    "Production",
    "Rule",
    "Word",
    "induce",
    "load",
    "save",
]
