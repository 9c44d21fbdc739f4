"""Compile everything now, for an image or a shared install, so that no later run has to."""

import logging
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from collins._cli.options import add_encoder
from collins._core.base.errors import log
from collins._core.treebank.tree import TOP

TREES = """
(S (NP-SBJ (DT The) (NN tide)) (VP (VBD turned) (PP-TMP (IN at) (NP (NN noon)))) (. .))
(S (NP-SBJ (NNS Gulls)) (VP (VBP follow) (NP (DT the) (NN ferry))) (. .))
"""
SENTENCE = "Gulls follow the tide ."


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("-m", "--model", help="also fetch and prepare this model's encoder")
    add_encoder(parser)


def run(args: Namespace) -> None:
    """Compiled code does not depend on the model, so a small one is put through its paces."""
    if args.model or args.encoder:
        _use_model(args)
    log.info("compiling whatever is not yet compiled")
    level = log.level
    log.setLevel(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        _use_every_kernel(Path(folder))
    log.setLevel(level)
    log.info("done")


def _use_model(args: Namespace) -> None:
    from collins._parsing.pipeline import load_pipeline
    from collins._parsing.settings import Settings

    load_pipeline(args.model, Settings(encoder=args.encoder)).warm_up()


def _use_every_kernel(folder: Path) -> None:
    import numpy as np

    from collins._core.decoding.pcfg.engine import Engine
    from collins._core.decoding.readers.encoder.head import dense
    from collins._parsing.parser import load
    from collins._parsing.settings import BUNDLED_MODEL
    from collins._training.fit import MIN_TREES_FOR_GUIDE, train
    from collins.grammars import GrammarParser, induce

    (treebank := folder / "trees.mrg").write_text(TREES * MIN_TREES_FOR_GUIDE)
    parser = train(treebank, retag=True)
    root = parser.explain(parser.parse(SENTENCE, consensus=True, function_tags=True))[0]
    assert root.levels and root.distribution()
    parser.readings(SENTENCE)
    parser.save_cache(folder / "cache")
    parser.load_cache(folder / "cache")
    parser.parse(SENTENCE)  # from the cache
    assert load(BUNDLED_MODEL).parse(SENTENCE).logprob
    dense(np.ones((2, 2), np.float32), np.ones((3, 2), np.float32))
    grammars = GrammarParser(induce(treebank, latent=1))
    grammars.parse(SENTENCE.split())
    Engine(grammars._grammar.rules, TOP, False, 0, is_large=True).parse(SENTENCE.split())
