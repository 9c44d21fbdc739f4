"""Model 1 as a folded grammar for the general parser.

These are the five U/F rules of the thesis's Table 5.1, with a sixth for Collins's TOP:

    join left   U → F U      P(F, left | U), and the right STOP before the first one
    join right  U → U F      P(F, right | U)
    head        U → F        P(F's label | P, t, w), one rule for each label P
    finish      F → U        P(STOP | U) for each side that is still open
    POS         F → *        1, one rule for each of a token's candidate tags
    root        TOP → F      P(F | TOP)

`rules.py` is their compiled form. The two share the model's probabilities and the tables of which
heads and modifiers were seen, and nothing else.
"""

from __future__ import annotations

from functools import cache, partial
from math import inf
from typing import NamedTuple

import numpy as np

from collins._core.decoding.general.grammar import Grammar
from collins._core.decoding.general.rules import ANY, Rule
from collins._core.decoding.model1.signatures import TAG_CHOICES
from collins._core.decoding.model1.tables import Tables
from collins._core.decoding.reference.opinions import Opinions
from collins._core.training.model import Model
from collins._core.training.model1.probabilities import (
    HEAD_EVENT,
    LEFT_SIDE,
    MODIFIER_EVENT,
    RIGHT_SIDE,
    ROOT_EVENT,
    STOP,
    Frame,
)
from collins._core.training.readers.spans import (
    BARE_WORD,
    FINISHED,
    MODIFIER,
    TAKES_LEFT,
    TAKES_RIGHT,
)
from collins._core.treebank.tree import TOP

NO_FRAME = Frame(0, 0, 0, 0, 0, 0, 0, 0)


class Lexeme(NamedTuple):
    """A token under one of its candidate tags."""

    position: int
    tag: int
    word: int
    cost: float  # the tagger's


class F(NamedTuple):
    """The signature of a finished constituent."""

    label: int
    lexeme: Lexeme
    has_verb: bool
    is_bare_np: bool  # an NP over a lone base NP
    start: int
    end: int


class U(NamedTuple):
    """The signature of an unfinished one. It takes its right modifiers before its left ones."""

    label: int
    lexeme: Lexeme
    has_verb: bool
    is_shut: bool  # an NP over a bare NP takes no modifiers: those belong on the NP below
    frame: Frame  # what the next modifier on the open side is conditioned on
    is_modified: bool
    head: int  # the head child's label
    start: int
    end: int


class Model1:
    """The `extract` and `weight` functions."""

    def __init__(self, model: Model, tables: Tables) -> None:
        self.roles, self.tables = model.roles, tables
        self._cost = cache(lambda *event: float(model.event_costs([event])[0]))

    def join_extract(self, side: int, u: U, f: F) -> U:
        frame, verb = self._frame(u, side), False
        if self.roles.is_base[u.label]:  # the modifier stands in for the head
            frame = frame._replace(head=f.label, head_tag=f.lexeme.tag, head_word=f.lexeme.word)
        else:
            verb = f.has_verb
        seen, kind = self.roles.as_previous[f.label], self.roles.modifier_class[f.label]
        frame = frame._replace(previous=seen, previous_class=kind, verb=frame.verb | verb)
        span = min(u.start, f.start), max(u.end, f.end)
        return U(u.label, u.lexeme, u.has_verb | verb, False, frame, True, u.head, *span)

    def join_weight(self, side: int, u: U, f: F) -> float:
        if u.is_shut or u.frame.side > side:
            return inf
        if not self.tables.may_modify[self.tables.pairs[u.label, u.head], side, f.label]:
            return inf
        turn = self._stop(u.frame) if side != u.frame.side else 0.0
        frame, lexeme = self._frame(u, side), f.lexeme
        return turn + self._cost(MODIFIER_EVENT, *frame, f.label, lexeme.tag, lexeme.word)

    def head_extract(self, parent: int, f: F) -> U:
        frame = Frame(parent, f.label, RIGHT_SIDE, 0, 0, 0, f.lexeme.tag, f.lexeme.word)
        has_verb = f.has_verb and not self.roles.is_base[parent]
        is_shut = f.is_bare_np and parent == self.tables.np_label
        return U(parent, f.lexeme, has_verb, is_shut, frame, False, f.label, f.start, f.end)

    def head_weight(self, parent: int, f: F) -> float:
        if parent not in self.tables.parents[f.label]:
            return inf
        frame = NO_FRAME._replace(parent=parent, head_tag=f.lexeme.tag, head_word=f.lexeme.word)
        return self._cost(HEAD_EVENT, *frame, f.label, 0, 0)

    def finish_extract(self, u: U) -> F:
        is_bare_np = u.head == self.tables.base_np_label and not u.is_modified
        return F(u.label, u.lexeme, u.has_verb, is_bare_np, u.start, u.end)

    def finish_weight(self, u: U) -> float:
        if u.label in (self.tables.top_label, u.head) and not u.is_modified:
            return inf  # TOP over one child is the root rule's, and X over a lone X says nothing
        right = self._stop(u.frame) if u.frame.side == RIGHT_SIDE else 0.0
        return right + self._stop(self._frame(u, LEFT_SIDE))

    def pos_extract(self, choice: int, token: tuple[Lexeme, ...]) -> F:
        lexeme = token[choice]
        span = lexeme.position, lexeme.position + 1
        return F(lexeme.tag, lexeme, self.roles.is_verb[lexeme.tag], False, *span)

    def root_weight(self, f: F) -> float:
        if not self.tables.traits[f.label]["is_root"]:
            return inf
        return self._cost(ROOT_EVENT, *NO_FRAME, f.label, f.lexeme.tag, f.lexeme.word)

    def _frame(self, u: U, side: int) -> Frame:
        """A side that has just been opened starts again from the head."""
        if side == u.frame.side:
            return u.frame
        return Frame(u.label, u.head, side, 0, 0, 0, u.lexeme.tag, u.lexeme.word)

    def _stop(self, frame: Frame) -> float:
        return self._cost(MODIFIER_EVENT, *frame, STOP, 0, 0)


def uf_grammar(model: Model, tables: Tables, opinions: Opinions | None = None) -> Grammar:
    """The grammar, with the guide's opinions of one sentence's spans added to its weights."""
    rules = Model1(model, tables)

    def opinion(role: int, signature: U | F) -> float:
        label = signature.label if signature.label < tables.first_tag else BARE_WORD
        return opinions[signature.start, signature.end][role][label] if opinions else 0.0

    def join_left(f: F, u: U) -> float:
        return rules.join_weight(LEFT_SIDE, u, f) + opinion(TAKES_LEFT, u) + opinion(MODIFIER, f)

    def join_right(u: U, f: F) -> float:
        return rules.join_weight(RIGHT_SIDE, u, f) + opinion(TAKES_RIGHT, u) + opinion(MODIFIER, f)

    def finish(u: U) -> float:
        return rules.finish_weight(u) + opinion(FINISHED, u)

    def pos(choice: int, token: tuple[Lexeme, ...]) -> float:
        return token[choice].cost if choice < len(token) else inf

    def root(f: F) -> float:
        return rules.root_weight(f) + opinion(MODIFIER, f)

    return Grammar(
        [
            Rule(TOP, ["F"], root),
            Rule("U", ["F", "U"], join_left, lambda f, u: rules.join_extract(LEFT_SIDE, u, f)),
            Rule("U", ["U", "F"], join_right, partial(rules.join_extract, RIGHT_SIDE)),
            *(
                Rule("U", ["F"], partial(rules.head_weight, p), partial(rules.head_extract, p))
                for p in model.symbols.phrase_ids.values()
            ),
            Rule("F", ["U"], finish, rules.finish_extract),
            *(
                Rule("F", [ANY], partial(pos, choice), partial(rules.pos_extract, choice))
                for choice in range(TAG_CHOICES)
            ),
        ]
    )


def lexemes(tokens: np.ndarray, tag_weight: float) -> list[tuple[Lexeme, ...]]:
    """The tokens as the U/F grammar reads them."""
    return [
        tuple(
            Lexeme(position, tag, int(token["word"]), tag_weight * cost)
            for tag, cost in zip(token["tags"].tolist(), token["costs"].tolist(), strict=True)
            if tag
        )
        for position, token in enumerate(tokens)
    ]
