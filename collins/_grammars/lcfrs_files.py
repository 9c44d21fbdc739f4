"""The text of an LCFRS. `docs/lcfrs.md` defines it.

0.5  A("a" x1, "c" x2) -> A(x1, x2)
"""

import math
import re
from collections.abc import Iterator

from collins._core.base.errors import CollinsError
from collins._core.decoding.deduction.lcfrs.grammar import GapRule, Lcfrs, Variable
from collins._core.decoding.general.rules import Word
from collins._grammars.notation import Entry, probability_in
from collins._grammars.weights import with_costs

HEADING, FORMAT = "# collins lcfrs, format ", "1"
QUOTED, SYMBOL = r'"(?:[^"\\]|\\.)+"', r"(?:[^\s()\\]|\\.)+"
TERM = re.compile(rf'\s*({SYMBOL})\(((?:{QUOTED}|[^()"])*)\)')
RULE = re.compile(rf"(?:(?P<weight>\S+)\s+)?(?P<left>{TERM.pattern})\s*(?:->|→)(?P<right>.*)")
ARGUMENT = re.compile(rf'{QUOTED}|,|[^\s,"]+')
Term = tuple[str, list[list[str]]]  # a symbol, and the pieces of each of its strings


def is_lcfrs(lines: list[str]) -> bool:
    first = next((text for text in map(str.strip, lines) if text), "")
    return first.startswith(HEADING)


def read_lcfrs(lines: list[str], source: str, start: str | None, normalize: bool) -> Lcfrs:
    rules: dict[int, GapRule] = {}  # by line, and with probabilities for costs
    directives: dict[str, list[str]] = {}
    fan_outs: dict[str, int] = {}
    for number, text in enumerate(map(str.strip, lines), 1):
        try:
            if text.startswith(HEADING) and (version := text.removeprefix(HEADING)) != FORMAT:
                raise CollinsError(f"format {version} of LCFRS files needs a newer collins")
            if text.startswith("%"):
                name, *values = map(_unescaped, re.findall(r"(?:[^\s\\]|\\.)+", text))
                if name not in ("%start", "%induced", "%loose") or (
                    name == "%start" and len(values) != 1
                ):
                    raise CollinsError(
                        "the directives are %start SYMBOL, %induced and %loose TAG..."
                    )
                directives[name] = values
            elif text and not text.startswith("#"):
                rules[number] = _rule(text, fan_outs)
        except CollinsError as error:
            raise CollinsError(error.cause, source, number) from None
    if not rules:
        raise CollinsError("the grammar has no rules", source, 1)
    start = start or directives.get("%start", [rules[min(rules)].parent])[0]
    if fan_outs.get(start) != 1 or all(rule.parent != start for rule in rules.values()):
        raise CollinsError(f"the start symbol {start} needs a rule, and just one string", source)
    found = with_costs([_entry(rule, line) for line, rule in rules.items()], source, normalize)
    kept = (rules[each.line or 0]._replace(cost=cost) for each, cost in found if cost < math.inf)
    return Lcfrs(kept, start, "%induced" in directives, directives.get("%loose", ()))


def _rule(text: str, fan_outs: dict[str, int]) -> GapRule:
    if not (match := RULE.fullmatch(text)):
        raise CollinsError('expected a rule such as: 0.5 A("a" x, y) -> B(x, y)')
    (parent, strings), *children = terms = _terms(match["left"]) + _terms(match["right"])
    for name, parts in terms:
        if fan_outs.setdefault(name, len(parts)) != len(parts):
            raise CollinsError(f"{name} has {len(parts)} strings here, but {fan_outs[name]} before")
    variables = {}
    for child, (name, parts) in enumerate(children):
        for part, pieces in enumerate(parts):
            if len(pieces) != 1 or pieces[0].startswith('"') or pieces[0] in variables:
                raise CollinsError(f"each string of the child {name} must be one new variable")
            variables[pieces[0]] = Variable(child, part, pieces[0])
    if sorted(piece for pieces in strings for piece in pieces if piece[0] != '"') != sorted(
        variables
    ):
        raise CollinsError(
            "the parent must use each variable of its children once; a word needs quotes"
        )
    composition = tuple(
        tuple(variables.get(p) or Word(_unescaped(p[1:-1])) for p in pieces) for pieces in strings
    )
    probability = probability_in(match["weight"]) if match["weight"] else math.nan
    return GapRule(parent, composition, tuple(name for name, _ in children), probability)


def _terms(text: str) -> list[Term]:
    terms, at = [], 0
    while term := TERM.match(text, at):
        strings: list[list[str]] = [[]]
        for piece in ARGUMENT.findall(term[2]):
            if piece == ",":
                strings.append([])
            elif piece != "ε":
                strings[-1].append(piece)
        terms.append((_unescaped(term[1]), strings))
        at = term.end()
    if (rest := text[at:].strip()) not in ("", "ε") and not rest.startswith("#"):
        raise CollinsError(f"expected a child such as B(x, y), not {rest[:40]!r}")
    return terms


def _entry(rule: GapRule, line: int) -> Entry:
    """The names of its variables do not make it another rule."""
    shape = tuple(
        tuple(each[:2] if isinstance(each, Variable) else each for each in part)
        for part in rule.composition
    )
    return Entry(
        rule.parent, rule.children, None if math.isnan(rule.cost) else rule.cost, line, shape
    )


def lcfrs_lines(grammar: Lcfrs) -> Iterator[str]:
    yield from (HEADING + FORMAT, f"%start {_escaped(grammar.start)}")
    yield from ["%induced"] * grammar._is_induced
    yield from [" ".join(["%loose", *map(_escaped, grammar._loose)])] * bool(grammar._loose)
    for rule in grammar.rules:
        strings = (
            " ".join(_quoted(str(p.token)) if isinstance(p, Word) else p.name for p in part) or "ε"
            for part in rule.composition
        )
        variables = sorted(
            each for part in rule.composition for each in part if isinstance(each, Variable)
        )
        children = (
            f" {_escaped(name)}({', '.join(v.name for v in variables if v.child == child)})"
            for child, name in enumerate(rule.children)
        )
        parent = f"{_escaped(rule.parent)}({', '.join(strings)})"
        yield f"{2**-rule.cost:.15g}\t{parent} ->{''.join(children)}"


def _escaped(symbol: str) -> str:
    return re.sub(r"([\s()\\]|^#)", r"\\\1", symbol)


def _quoted(word: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", word) + '"'


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text)
