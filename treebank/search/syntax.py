"""Reading a pattern. One method for each line of this grammar:

pattern   = node { "|" node }
node      = operand [ relations ]
operand   = ( "(" pattern ")" | "[" pattern "]" | simple ) [ "=" name ]
simple    = [ "!" ] [ "@" ] ( "=" name | "~" name | label )
label     = ( word | /regex/ | "__" | "_ROOT_" ) { "|" ... } { "#" group "%" variable }
relations = all { "|" all }
all       = relation { [ "&" ] relation }
relation  = "!" relation | "?" relation | "[" relations "]" | "(" relations ")" | sign operand
"""

import re
from collections.abc import Callable
from functools import lru_cache, partial, reduce
from typing import Any, NoReturn

from collins._core.base.errors import CollinsError
from collins._core.treebank.search import matching
from collins._core.treebank.search.matching import (
    Both,
    Condition,
    Either,
    Label,
    Named,
    Not,
    Related,
)
from collins._core.treebank.search.relations import (
    CHAIN_STEPS,
    RELATIONS,
    chain,
    children,
    nth,
    numbered,
)

SIGN = "|".join(map(re.escape, sorted(RELATIONS, key=len, reverse=True)))
RELATION_START = r"[!?\[(\s]*(?:[<>$.,:]|==)"
WORD = r"[^\s()/|@!#%&=?\[\]><~.,$:;{}]+"
REGEX = r"/((?:\\.|[^/\\])*)/"
# In `< 2 NP` the number belongs to the relation, and in `< 2` or `< 2 $ CD` it is a label.
NUMBER = rf"(-?\d{{1,9}})|((?:-\s+|\s+-?)\d{{1,9}})(?=\s+(?!{RELATION_START})(?:[(\[!@/~]|{WORD}))"
MAX_PARTS = 250  # labels, relations and brackets; reading and matching go down a few calls for each
FUNCTION_TAG = re.compile(r"\b(?:SBJ|PRD|TMP|LOC|DIR|MNR|ADV|NOM|CLR|LGS|TPC|EXT|DTV|VOC)\b|-PRP\b")


class Pattern:
    """A pattern's condition, and what it mentions."""

    def __init__(self, text: str) -> None:
        reader = _Reader(text)
        self.text, self.condition = text, reader.pattern()
        reader.need(r"\Z", "a relation, or the end")
        self.names, self.exact_labels = reader.names, reader.exact_labels
        self.has_function_tag = names_function_tag(text)


@lru_cache(maxsize=256)
def read_pattern(text: str) -> Condition:
    return Pattern(text).condition


def names_function_tag(pattern: str) -> bool:
    return bool(FUNCTION_TAG.search(pattern))


class _Reader:
    def __init__(self, text: str) -> None:
        self._text, self._at, self._parts = text, 0, 0
        self.names: set[str] = set()
        self.exact_labels: list[str] = []  # spelt out, with no `@`

    def take(self, form: str) -> re.Match[str] | None:
        while self._text[self._at : self._at + 1].isspace():
            self._at += 1
        if match := re.compile(form).match(self._text, self._at):
            self._at = match.end()
        return match

    def need(self, form: str, what: str) -> re.Match[str]:
        return self.take(form) or self.fail(f"expected {what}")

    def fail(self, cause: str, at: int | None = None) -> NoReturn:
        at = self._at if at is None else at
        shown = f"{self._text[max(at - 40, 0) : at]}<HERE>{self._text[at : at + 20]}"
        raise CollinsError(f"bad pattern at character {at + 1}: {cause}: {' '.join(shown.split())}")

    def _count(self) -> None:
        self._parts += 1
        if self._parts > MAX_PARTS:
            self.fail(f"a pattern may have {MAX_PARTS} labels, relations and brackets")

    def pattern(self) -> Condition:
        return self._choices(self._node, r"\|\|?")

    def _choices(self, read: Callable[[], Condition], separator: str) -> Condition:
        choices = [read()]
        while self.take(separator):
            choices.append(read())
        return Either(choices) if len(choices) > 1 else choices[0]

    def _node(self) -> Condition:
        operand = self._operand()
        return Both(operand, self._relations()) if self.take(f"(?={RELATION_START})") else operand

    def _bracketed(self, read: Callable[[], Condition]) -> Condition | None:
        if not (opening := self.take(r"[(\[]")):
            return None
        self._count()
        inside, closing = read(), ")" if opening[0] == "(" else "]"
        self.need(re.escape(closing), f"'{closing}'")
        return inside

    def _operand(self) -> Condition:
        self._count()
        if (inside := self._bracketed(self.pattern)) is not None:
            return self._with_name(inside)
        is_negated, is_category = bool(self.take("!")), bool(self.take("@"))
        if not (mark := self.take("[=~]")):
            return self._with_name(self._label(is_negated, is_category))
        if (name := self.need(WORD, "a name"))[0] not in self.names:
            self.fail(f"no earlier node has the name {name[0]}", name.start())
        same = Named(name[0], False) if mark[0] == "=" else matching.Linked(name[0], is_category)
        return self._with_name(Not(same) if is_negated else same)

    def _with_name(self, node: Condition) -> Condition:
        if not self.take("=(?!=)"):
            return node
        self.names.add(name := self.need(WORD, "a name")[0])
        return Both(node, Named(name, True))

    def _label(self, is_negated: bool, is_category: bool) -> Condition:
        words, expressions = set[str](), list[Any]()
        while not (words or expressions) or self.take(rf"(?<!\s)\|@?(?={WORD}|/)"):
            if found := self.take(REGEX):
                expressions.append(self._expression(found))
            else:
                words.add((self.take(WORD) or self._fail_for_label())[0])
        self.exact_labels += [] if is_category else sorted(words)
        if words == {"_ROOT_"}:
            return Not(matching.IsRoot()) if is_negated else matching.IsRoot()
        groups = []
        while found := self.take(r"#(\d{1,4})%(\w+)"):
            if is_negated or any(int(found[1]) > each.groups for each in expressions):
                self.fail("a variable needs a regular expression with that group", found.start())
            groups.append((int(found[1]), found[2]))

        def test(label: str) -> Any:
            if label in words or "__" in words:
                return label if groups else True  # a variable takes the whole of it
            return next(filter(None, (each.search(label) for each in expressions)), None)

        return Label(test, is_category, is_negated, groups)

    def _fail_for_label(self) -> NoReturn:
        cause = "expected a label, a /regular expression/ or __"
        before, after = self._text[: self._at].rstrip(), self._text[self._at :]
        if marked := re.search(r"(\w{1,20})(\$)\Z", before) or re.match(r"()([.,:;$#?])", after):
            cause += f" (the label {marked[0]} is written /^{marked[1]}[{marked[2]}]$/)"
        self.fail(cause)

    def _expression(self, found: re.Match[str]) -> Any:
        from collins._core.treebank.search.expressions import compile_java

        try:
            return compile_java(found[1])
        except CollinsError as error:
            self.fail(error.cause, found.start())

    def _relations(self) -> Condition:
        return self._choices(self._all, rf"\|\|?(?={RELATION_START})")

    def _all(self) -> Condition:
        parts = [self._relation()]
        while self.take(f"&|(?={RELATION_START})"):
            parts.append(self._relation())
        return reduce(Both, parts)

    def _relation(self) -> Condition:
        self._count()
        if mark := self.take("[!?]"):
            return (Not if mark[0] == "!" else matching.Optional)(self._relation())
        if (inside := self._bracketed(self._relations)) is not None:
            return inside
        if self.take(r"<\.\.\."):
            return self._all_children()
        if found := self.take(rf"([<>.,])\+(?!{RELATION_START})(?=\s*(?:[(\[]|!?/))"):
            return Related(partial(chain, CHAIN_STEPS[found[1]], self._passage()), self._operand())
        if found := self.take(f"(<<<|<|>)(?:{NUMBER})"):
            if not (number := int("".join(found[found.lastindex or 0].split()))):
                self.fail("children and leaves count from 1", found.end(1))
            return Related(numbered(found[1], number), self._operand())
        return Related(RELATIONS[self.need(SIGN, "a relation")[0]], self._operand())

    def _passage(self) -> Callable[..., bool]:
        """The C of `<+(C)`, `<+[C]` or `<+/C/`."""
        start, through = self._at, self._bracketed(self.pattern)
        through = self._operand() if through is None else through
        if not through.is_plain:
            self.fail("the nodes of a chain can have no names or variables", start)
        return through.holds

    def _all_children(self) -> Condition:
        """`<... { B ; C }` is `<1 B <2 C !<3 __`."""
        self.need(r"\{", "'{'")
        parts = [self.pattern()]
        while self.take(";"):
            parts.append(self.pattern())
        self.need(r"\}", "';' or '}'")
        no_more: Condition = Not(Related(nth(children, len(parts) + 1), Label(lambda label: True)))
        each = (Related(nth(children, number), part) for number, part in enumerate(parts, 1))
        return reduce(Both, each, no_more)
