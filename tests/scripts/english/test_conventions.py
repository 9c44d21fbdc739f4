"""An example for each rule. `word/TAG` stands for a leaf."""

import re

import pytest

from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.writer import format_tree
from english import conventions

WE_LEFT, IT_RAINED = "(S (NP we/PRP) (VP left/VBD))", "(S (NP it/PRP) (VP rained/VBD))"
MAY_WE, TO_SWIM = "(SQ may/MD (NP we/PRP))", "(S (VP to/TO (VP swim/VB)))"
OF_IT, ON_TIME = "(PP of/IN (NP it/PRP))", "(PP on/IN (NP time/NN))"
EXAMPLES = {
    "article-part": ("(TITLE (NP Owls/NNS) ./.)", "(NP Owls/NNS ./.)"),
    "article-fragment": ("(CAPTION (NP A/NN) (NP owls/NNS))", "(FRAG (NP A/NN) (NP owls/NNS))"),
    "citation": ("(NP (NP owls/NNS) (CIT Lee/NNP))", "(NP (NP owls/NNS) (PRN Lee/NNP))"),
    "greeted-clause": (
        f"(UCP (INTJ hi/UH) ,/, {MAY_WE})",
        "(SQ (INTJ hi/UH) ,/, may/MD (NP we/PRP))",
    ),
    "run-on-of-questions": (f"(UCP (NP tea/NN) {MAY_WE})", f"(SQ (NP tea/NN) {MAY_WE})"),
    "run-on": (f"(UCP {WE_LEFT} ,/, {IT_RAINED})", f"(S {WE_LEFT} ,/, {IT_RAINED})"),
    "run-on-without-clause": (
        "(UCP (NP tea/NN) (ADJP hot/JJ))",
        "(FRAG (NP tea/NN) (ADJP hot/JJ))",
    ),
    "lone-verb": ("go/VB", "(S (VP go/VB))"),
    "root-verb-phrase": ("(VP go/VB)", "(S (VP go/VB))"),
    "final-stop": ("(S (VP go/VB ./.))", "(S (VP go/VB) ./.)"),
    "modified-partitive": (
        f"(NP (NP (QP one/CD of/IN) the/DT boats/NNS) {ON_TIME})",
        f"(NP (NP one/CD) (PP of/IN (NP (NP the/DT boats/NNS) {ON_TIME})))",
    ),
    "partitive": (
        "(NP-SBJ (QP most/JJS of/IN) the/DT cake/NN ./.)",
        "(NP-SBJ (NP most/JJS) (PP of/IN (NP the/DT cake/NN)) ./.)",
    ),
    "object-of-of": ("(PP of/IN (NP (NP it/PRP)))", OF_IT),
    "quantity-with-phrase": (
        "(NP (QP (QP more/JJR) (PP than/IN (NP six/CD))))",
        "(NP (QP more/JJR than/IN six/CD))",
    ),
    "needless-quantity": ("(NP (QP a/DT few/JJ) days/NNS)", "(NP a/DT few/JJ days/NNS)"),
    "sum-before-noun": ("(NP (NML $/$ 5/CD) fine/NN)", "(NP (ADJP $/$ 5/CD) fine/NN)"),
    "large-sum-before-noun": (
        "(NP (QP $/$ 5/CD million/CD) fine/NN)",
        "(NP (ADJP (QP $/$ 5/CD million/CD)) fine/NN)",
    ),
    "sum": ("(NP (QP $/$ 40/CD))", "(NP $/$ 40/CD)"),
    "measure": ("(ADJP (NML 9/CD feet/NNS) tall/JJ)", "(ADJP (NP 9/CD feet/NNS) tall/JJ)"),
    "complement-of-adjective": (
        f"(ADJP-PRD (ADJP proud/JJ) {OF_IT})",
        f"(ADJP-PRD proud/JJ {OF_IT})",
    ),
    "complement-of-adverb": (f"(ADVP (ADVP ahead/RB) {OF_IT})", f"(ADVP ahead/RB {OF_IT})"),
    "complement-of-noun": (f"(NP (NP a/DT chance/NN) {TO_SWIM})", f"(NP a/DT chance/NN {TO_SWIM})"),
    "doubled-noun-phrase": (f"(NP (NP time/NN {TO_SWIM}))", f"(NP time/NN {TO_SWIM})"),
    "stacked-modifiers": (
        f"(NP (NP (NP news/NN) {OF_IT}) {ON_TIME})",
        f"(NP (NP news/NN) {OF_IT} {ON_TIME})",
    ),
    "doubled-phrase": ("(ADJP (ADJP shy/JJ))", "(ADJP shy/JJ)"),
    "bracketed-head": ("(NP the/DT (NML tide/NN table/NN))", "(NP the/DT tide/NN table/NN)"),
    "adjectives-as-noun": ("(NP (ADJP too/RB much/JJ))", "(NP too/RB much/JJ)"),
    "reduced-relative": (f"(NP (NP tea/NN) (RRC {ON_TIME}))", f"(NP (NP tea/NN) {ON_TIME})"),
    "subject-of-predicate": (
        "(S (VP keep/VB (NP it/PRP) (S (ADJP dry/JJ))))",
        "(S (VP keep/VB (S (NP it/PRP) (ADJP dry/JJ))))",
    ),
    "subject-of-infinitive": (
        f"(S (VP force/VB (NP us/PRP) {TO_SWIM}))",
        "(S (VP force/VB (S (NP us/PRP) (VP to/TO (VP swim/VB)))))",
    ),
    "make-sure": ("(S (VP make/VB (SINV (ADJP sure/JJ))))", "(S (VP make/VB (S (ADJP sure/JJ))))"),
    "bare-inverted-verb": ("(SINV said/VBD (NP Ann/NNP))", "(SINV (VP said/VBD) (NP Ann/NNP))"),
    "bracketed-auxiliary": ("(S (VP (VP do/VB) (VP go/VB)))", "(S (VP do/VB (VP go/VB)))"),
    "particle-of-be": ("(S (VP is/VBZ (PRT up/RP)))", "(S (VP is/VBZ (ADVP up/RB)))"),
    "participle-as-preposition": (
        f"(FRAG (S-ADV (VP depending/VBG {ON_TIME})))",
        f"(FRAG (PP-ADV depending/VBG {ON_TIME}))",
    ),
    "including": (
        "(NP (NP all/DT) (VP including/VBG (NP me/PRP)))",
        "(NP (NP all/DT) (PP including/VBG (NP me/PRP)))",
    ),
    "of-course": ("(ADVP Of/RB course/RB)", "(PP Of/IN (NP course/NN))"),
    "focus-adverb": (f"(SBAR (ADVP even/RB) if/IN {WE_LEFT})", f"(SBAR even/RB if/IN {WE_LEFT})"),
    "once": (f"(SBAR (ADVP once/RB) {WE_LEFT})", f"(SBAR once/IN {WE_LEFT})"),
    "so": ("(S (ADVP so/RB) (VP go/VB))", "(S so/RB (VP go/VB))"),
    "and-then": (
        f"(S {WE_LEFT} (CONJP and/CC then/RB) {IT_RAINED})",
        f"(S {WE_LEFT} and/CC (ADVP then/RB) {IT_RAINED})",
    ),
    "relative-pronoun": (f"(SBAR (NP that/WDT) {WE_LEFT})", f"(SBAR (WHNP that/WDT) {WE_LEFT})"),
}


def tree(text):
    return parse_tree(re.sub(r"([^\s()]+)/([^\s()]+)", r"(\2 \1)", f"(TOP {text})"))


def conformed(text):
    return format_tree(conventions.conform(tree(text)))


@pytest.mark.parametrize("rule", conventions.rules(), ids=lambda rule: rule.name)
def test_each_rule_is_needed_for_its_example(rule, monkeypatch):
    given, expected = EXAMPLES[rule.name]
    assert conformed(given) == conformed(expected) == format_tree(tree(expected))
    others = [each for each in conventions.rules() if each is not rule]
    monkeypatch.setattr(conventions, "rules", lambda: others)
    assert conformed(given) != format_tree(tree(expected))


@pytest.mark.parametrize(
    "text",
    [
        f"(ADJP (ADJP too/RB cold/JJ) {TO_SWIM})",
        "(ADJP (ADJP taller/JJR) (PP than/IN (NP me/PRP)))",
        "(ADVP (ADVP as/RB soon/RB) (PP as/IN (ADJP possible/JJ)))",
        f"(NP (NP the/DT day/NN) (SBAR {WE_LEFT}))",
        f"(S (VP ask/VB (NP us/PRP) {TO_SWIM}))",
        "(NP (UCP old/JJ and/CC iron/NN) boats/NNS)",
        "(NP (QP about/RB $/$ 40/CD))",
    ],
)
def test_what_the_guidelines_allow_stays(text):
    assert conformed(text) == format_tree(tree(text))
