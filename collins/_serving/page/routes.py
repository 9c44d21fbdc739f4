"""What the page asks of the server. These routes are not public, and change with the page."""

from importlib.resources import files
from typing import Any

from collins._core.base.errors import CollinsError
from collins._core.treebank.transforms import PENN_LABELS
from collins._core.treebank.tree import TOP
from collins._parsing.pipeline import Pipeline
from collins._parsing.result import Result
from collins._reading.sentence import as_sentence
from collins._reading.splitter import split_text
from collins._serving import patterns
from collins._serving.exchange import Reply, Request, json_reply, within_size
from collins._serving.limits import MAX_FOREST_WORDS
from collins._serving.parsing import ranked_trees
from collins._writing.outputs import format_result

FILES = {
    "/": ("index.html", "text/html"),
    "/page/style.css": ("style.css", "text/css"),
    **{
        f"/page/{name}.js": (f"{name}.js", "text/javascript")
        for name in ("main", "card", "corrections", "drawing", "exports", "server")
    },
}


def file(path: str) -> Reply:
    name, kind = FILES[path]
    return Reply(files(__package__).joinpath(name).read_bytes(), f"{kind};charset=UTF-8")


def sentences(request: Request, pipeline: Pipeline) -> Reply:
    """A text's sentences, and what the model can say of them."""
    text, model = within_size(request.fields(text=str).get("text", "")), pipeline.model
    labels = {PENN_LABELS.get(label, label) for label in model.symbols.phrase_ids} - {TOP}
    return json_reply(
        {
            "sentences": [each.text for each in split_text(text, pipeline.tags)],
            "labels": sorted(labels),
            "function_tags": bool(model.functions),
        }
    )


def trees(request: Request, pipeline: Pipeline) -> Reply:
    """One sentence's trees, with confidence if it is short enough."""
    fields = request.fields(text=str, kbest=int, spans=list, function_tags=bool)
    text = within_size(fields.get("text", ""))
    found = [*split_text(text, pipeline.tags)]  # which mends a word that a line's end broke
    sentence = found[0] if len(found) == 1 else as_sentence(text, pipeline.tags)
    # Offsets into one sentence would mislead in a file of several.
    sentence = sentence._replace(offsets=None, places=sentence.in_text())
    fields["confidence"] = len(sentence.words) <= MAX_FOREST_WORDS
    [results] = ranked_trees(request, pipeline, [sentence], fields)
    return json_reply([*map(_tree, results)])


def _tree(result: Result) -> dict[str, Any]:
    phrases = result.phrases()
    return {
        "words": result.words,
        "tags": result.tags,
        "score": None if result.fallback else result.score,
        "fallback": result.fallback,
        "phrases": [
            {"label": each.label, "span": each.span, "head": each.head}
            | {"confidence": each.confidence, "functions": each.functions}
            for each in phrases
        ],
        "dependencies": [each._asdict() for each in result.universal_dependencies()],
        "svg": result.svg(),
        **{form: format_result(result, form) for form in ("ptb", "latex", "ud")},
    }


def search(request: Request, pipeline: Pipeline) -> Reply:
    """The numbers of the nodes that match, for each tree."""
    fields = request.fields(pattern=str, trees=list)
    pattern, given = fields.get("pattern", ""), fields.get("trees", [])
    if not all(isinstance(tree, str) for tree in given):
        raise CollinsError("each tree must be a string")
    found = patterns.find(pattern, given, pipeline.model.head_rules, False)
    return json_reply([[match.node for match in matches] for matches in found])
