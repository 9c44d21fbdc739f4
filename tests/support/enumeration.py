"""A toy treebank, and every tree over a sentence, found with no help from the decoder."""

import itertools
import math
from functools import cache

from collins._core.training.model1.smoothing import FLOOR
from collins._core.treebank.clean import clean
from collins._core.treebank.heads import english_head_rules
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.tree import TOP, Tree
from collins._parsing.parser import Parser
from collins._parsing.pipeline import Pipeline
from collins._parsing.settings import Settings
from plain_model import train_model

TOY_TREES = [
    clean(parse_tree(text))
    for text in [
        "(S (NP (NN fish)) (VP (VB swim)))",
        "(S (NP (NN fish)) (VP (VB eat) (NP (NN fish) (NN food))))",
        "(S (VP (VB eat) (NP (NP (NN fish)) (PP (IN with) (NP (NN rice))))))",
        "(S (VP (VB eat) (NP (NN rice)) (PP (IN with) (NP (NN joy)))))",
        "(S (PP (IN with) (NP (NN joy))) (NP (NN fish)) (VP (VB swim)))",
        "(NP (NP (NP (NN fish)) (PP (IN in) (NP (NN oil)))) (PP (IN with) (NP (NN rice))))",
        "(NP (NP (NN fish) (POS 's)) (NN food))",
        "( (NP (NN fish)) (PP (IN in) (NP (NN oil))))",
    ]
]
TOY_WORDS = sorted({pair for tree in TOY_TREES for pair in tree.tagged()} | {("kelp", "NN")})
EDGES = {(n.label, c.label) for tree in TOY_TREES for n in tree.nodes() for c in n.children}
PHRASES = ("NP", "PP", "VP", "S")  # unary chains go up this list
# The search leaves out the heads and modifiers that only the floor makes possible.
FLOOR_COST = -math.log(FLOOR)


@cache
def toy_parser(distance):
    model = train_model(TOY_TREES, english_head_rules(), distance, rare_below=2)
    return Parser(Pipeline(model, Settings(exact=True)))


def all_trees(sentence):
    """Each tree whose parents and children were seen together, and whose unary chains climb."""

    @cache
    def spanning(start, end):
        word, tag = sentence[start]
        found = [Tree(tag, [], word)] if end - start == 1 else []
        found += [tree for label in PHRASES for tree in branching(label, start, end)]
        for rank, label in enumerate(PHRASES):
            below = [tree for tree in found if tree.label not in PHRASES[rank:]]
            found += [Tree(label, [tree]) for tree in below if (label, tree.label) in EDGES]
        return found

    def branching(label, start, end):
        for cuts in range(1, end - start):
            for inner in itertools.combinations(range(start + 1, end), cuts):
                choices = [
                    [tree for tree in spanning(*span) if (label, tree.label) in EDGES]
                    for span in itertools.pairwise((start, *inner, end))
                ]
                yield from (Tree(label, list(each)) for each in itertools.product(*choices))

    whole = [tree for tree in spanning(0, len(sentence)) if (TOP, tree.label) in EDGES]
    return [Tree(TOP, [tree]) for tree in whole] + list(branching(TOP, 0, len(sentence)))
