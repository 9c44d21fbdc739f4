"""Show a model's corpus, settings, labels and licence."""

from __future__ import annotations

import json
import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from collins._cli.options import MODEL_HELP
from collins._parsing.settings import model_file

if TYPE_CHECKING:
    from collins._core.training.model import Ancestor, Model, Origin

CORPORA_SHOWN = 10
WIDTH, MARGIN = 100, 12


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", help=MODEL_HELP)
    parser.add_argument("--json", action="store_true", help="write one JSON object")


def run(args: Namespace) -> None:
    from collins._core.training.modelfile import load_model

    facts = _facts(load_model(model_file(args.model)))
    if args.json:
        print(json.dumps(facts))
        return
    for title, text in _rows(facts):
        # A model is outside input, and must not send control codes to the terminal.
        shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in " ".join(text.split()))
        lines = textwrap.wrap(shown, WIDTH - MARGIN, break_long_words=False, break_on_hyphens=False)
        print(title.ljust(MARGIN) + ("\n" + " " * MARGIN).join(lines))


def _facts(model: Model) -> dict[str, Any]:
    from collins._core.training.readers.encoder.network import EncoderNetwork
    from collins._core.training.readers.lstm.network import LstmNetwork
    from collins._core.treebank.heads import english_head_rules
    from collins._core.treebank.transforms import PENN_LABELS

    network = model.guide.network if model.guide else None
    descent = [{"name": each.name, **_trees(each)} for each in model.origin.descent]
    is_english = model.head_rules.lines == english_head_rules().lines
    return {
        **_trees(model.origin),
        "dev": [corpus._asdict() for corpus in model.origin.dev],
        "licence": model.origin.licence,
        "settings": {
            "distance": bool(model.choices.features),
            **model.choices._asdict(),
            "head_rules": "english" if is_english else "custom",
            "tagger": model.can_tag,
            "guide": model.guide.settings() if model.guide else None,
            **(
                {"encoder": network.source._asdict()} if isinstance(network, EncoderNetwork) else {}
            ),
            **({"lstm": network.sizes()._asdict()} if isinstance(network, LstmNetwork) else {}),
        },
        "vocabulary": len(model.unabridged.symbols.words),
        "phrases": sorted({PENN_LABELS.get(label, label) for label in model.symbols.phrases}),
        "tags": model.symbols.tags,
        "functions": model.functions.tags if model.functions else [],
        **({"descent": descent} if descent else {}),
    }


def _trees(source: Origin | Ancestor) -> dict[str, Any]:
    kinds = {"corpora": source.corpora, "silver": source.silver}
    return {kind: [corpus._asdict() for corpus in corpora] for kind, corpora in kinds.items()}


def _corpus_rows(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for title, key in (("Trained on", "corpora"), ("Silver", "silver"), ("Tuned on", "dev")):
        corpora = facts.get(key, ())
        for corpus in corpora[:CORPORA_SHOWN]:
            yield title, "{name}: {trees:,} trees, {tokens:,} tokens".format_map(corpus)
        if len(corpora) > CORPORA_SHOWN:
            yield title, f"{len(corpora) - CORPORA_SHOWN:,} more, which --json lists"


def _rows(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield from _corpus_rows(facts)
    for ancestor in facts.get("descent", ()):
        yield "From", ancestor["name"]
        yield from (("", f"{title.lower()} {text}") for title, text in _corpus_rows(ancestor))
    settings = facts["settings"]
    guide = (settings["guide"] or {}).items()
    yield "Licence", facts["licence"] or "not stated"
    yield "Features", ", ".join(settings["features"]) or "none"
    yield "Smoothing", f"{settings['smoothing']:g}"
    yield "Rare below", str(settings["rare_below"])
    yield "Head rules", settings["head_rules"]
    yield "Tagger", "yes" if settings["tagger"] else "no"
    yield "Guide", ", ".join(f"{name} {value}" for name, value in guide) or "no"
    if encoder := settings.get("encoder"):
        revision = f" at {encoder['revision']}" if encoder["revision"] else ""
        yield "Encoder", f"the lowest {encoder['layers']} layers of {encoder['name']}{revision}"
    if lstm := settings.get("lstm"):
        yield "LSTM", "{layers} layers of {state} each way".format_map(lstm)
    yield "Vocabulary", f"{facts['vocabulary']:,} words"
    yield "Phrases", " ".join(facts["phrases"])
    yield "Tags", " ".join(facts["tags"])
    yield "Functions", " ".join(facts["functions"]) or "none"
