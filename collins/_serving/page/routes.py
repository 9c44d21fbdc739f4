"""What the page asks of the server. These routes are not public, and change with the page.

The page names a sentence by its `text` or, if it came as a tree, by that `source`. Once it has been
corrected, the page holds its `tree`, so the server keeps nothing.
"""

from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from collins._core.base.errors import CollinsError
from collins._core.treebank.writer import format_brackets
from collins._parsing.pipeline import Pipeline
from collins._parsing.readings import readings as readings_of
from collins._parsing.result import Result, analysis_of
from collins._parsing.result.analysis import Analysis
from collins._reading.detect import holds_trees
from collins._reading.inputs import SAMPLE_LINES
from collins._reading.sentence import Sentence, as_sentence
from collins._reading.splitter import split_text
from collins._serving import patterns
from collins._serving.exchange import Reply, Request, json_reply, json_size, within_size
from collins._serving.limits import MAX_FOREST_WORDS, MAX_WORDS
from collins._serving.page.editing import (
    Fixes,
    corrected,
    guessing_functions,
    over,
    phrase_labels,
    trees_in,
)
from collins._serving.parsing import best_trees, check_lengths
from collins._writing.outputs import format_result

SCRIPTS = "main", "card", "drawing", "exports", "search", "server", "work"
FILES = {
    "/": ("index.html", "text/html"),
    "/page/style.css": ("style.css", "text/css"),
    **{f"/page/{name}.js": (f"{name}.js", "text/javascript") for name in SCRIPTS},
}
READINGS, KBEST_IN_LINKS = 5, 7  # a link of version 0.4 names a tree by its rank
Json = dict[str, Any]


def file(path: str) -> Reply:
    name, kind = FILES[path]
    return Reply(files(__package__).joinpath(name).read_bytes(), f"{kind};charset=UTF-8")


def sentences(request: Request, pipeline: Pipeline) -> Reply:
    """A text's sentences or trees, and what the model can say of them."""
    fields, model = request.fields(text=str, by_line=bool), pipeline.model
    text = fields.get("text", "")
    if holds_trees(text.splitlines()[:SAMPLE_LINES], keeps_trees=False):
        given = trees_in(text, model.head_rules)
        found = [{"text": each.text, "source": each.scanned.text.strip()} for each in given]
    else:
        found = [*_split(within_size(text), fields.get("by_line", False), pipeline)]
    names = {"labels": sorted(phrase_labels(pipeline)), "tags": sorted(pipeline.tags)}
    functions = model.functions.tags if model.functions else []
    limits = {"most_words": MAX_WORDS, "most_to_correct": MAX_FOREST_WORDS}
    return json_reply({"sentences": found, "model": {**names, "functions": functions, **limits}})


def _split(text: str, by_line: bool, pipeline: Pipeline) -> Iterator[Json]:
    if by_line:
        lines = (line.strip() for line in text.splitlines())
        yield from ({"text": line} for line in lines if as_sentence(line, pipeline.tags).words)
        return
    end = 0
    for each in split_text(text, pipeline.tags):
        yield {"text": each.text, "newpar": not end or "\n" in text[end : each.start]}
        end = each.start + len(each.text or "")


def trees(request: Request, pipeline: Pipeline) -> Reply:
    """All that the page shows or saves of each sentence."""
    fields = request.fields(sentences=list, function_tags=bool)
    pipeline, found = pipeline.asking(function_tags=fields.get("function_tags")), []
    for item in fields.get("sentences", ()):
        sentence = _sentence(item, pipeline)
        is_short = len(sentence.words) <= MAX_FOREST_WORDS
        [parse] = map(
            analysis_of, best_trees(request, pipeline.asking(confidence=is_short), [sentence])
        )
        found.append(_described(request, _shown(item, parse, pipeline), parse))
        if item.get("source") and not item.get("tree"):
            found[-1]["ptb"] = item["source"] + "\n"
    return json_reply(found)


def _shown(item: Json, parse: Analysis, pipeline: Pipeline) -> Analysis:
    if not (held := item.get("tree") or item.get("source")):
        return parse
    tree = over(parse.sentence, _one_tree(held, pipeline))
    if not (item.get("source") or pipeline.settings.function_tags):
        own = Fixes.read(item.get("fixes") or {}).functions
        tree.functions = [
            own.get((start, end, label), ()) for label, start, end, _ in tree.brackets
        ]
    return tree


def correct(request: Request, pipeline: Pipeline) -> Reply:
    """The tree to hold for a sentence, with function tags."""
    fields = request.fields(text=str, source=str, base=str, fixes=dict, rank=int)
    sentence, fixes = _sentence(fields, pipeline), Fixes.read(fields.get("fixes", {}))
    check_lengths([sentence], MAX_FOREST_WORDS if any(fixes) else MAX_WORDS, "the limit")
    base = (
        _one_tree(held, pipeline) if (held := fields.get("base") or fields.get("source")) else None
    )
    if "rank" in fields:
        check_lengths([sentence], MAX_FOREST_WORDS)
        ranked = guessing_functions(pipeline).kbest(sentence, KBEST_IN_LINKS, fixes.spans)
        base = analysis_of(ranked[fields["rank"] if 0 <= fields["rank"] < len(ranked) else 0])
    if base and len(base.words) != len(sentence.words):
        raise CollinsError("this tree has other words than the model finds in its sentence")
    return json_reply(corrected(pipeline, sentence, base, fixes).bracketing())


def readings(request: Request, pipeline: Pipeline) -> Reply:
    sentence = _sentence(request.fields(text=str, source=str), pipeline)
    check_lengths([sentence], MAX_FOREST_WORDS)
    found = map(analysis_of, readings_of(guessing_functions(pipeline), sentence, READINGS))
    return json_reply(
        [_described(request, each, each) | {"difference": each.difference} for each in found]
    )


def search(request: Request, pipeline: Pipeline) -> Reply:
    """The numbers of the nodes that match, for each tree."""
    fields = request.fields(pattern=str, trees=list)
    pattern, given = fields.get("pattern", ""), fields.get("trees", [])
    if not all(isinstance(tree, str) for tree in given):
        raise CollinsError("each tree must be a string")
    found = patterns.find(pattern, given, pipeline.model.head_rules, is_tregex=False)
    return json_reply([[match.node for match in matches] for matches in found])


def _sentence(item: Any, pipeline: Pipeline) -> Sentence:
    if not isinstance(item, dict) or not isinstance(text := item.get("text", ""), str):
        raise CollinsError("a sentence is an object with a text")
    if item.get("source"):
        words = _one_tree(item["source"], pipeline).words
        return Sentence(words, [None] * len(words))
    found = [*split_text(within_size(text), pipeline.tags)]  # which mends a word that a line broke
    sentence = found[0] if len(found) == 1 else as_sentence(text, pipeline.tags)
    # Offsets into one sentence would mislead in a file of several.
    return sentence._replace(offsets=None, places=sentence.in_text())


def _one_tree(text: Any, pipeline: Pipeline) -> Analysis:
    if not isinstance(text, str) or len(found := [*trees_in(text, pipeline.model.head_rules)]) != 1:
        raise CollinsError("expected one tree in brackets")
    return found[0]


def _described(request: Request, tree: Analysis, parse: Analysis) -> Json:
    """The parser's own tree says how sure it is of the phrases that the two share."""
    sure = dict(zip((each[:3] for each in parse.brackets), parse.confidences or (), strict=False))
    functions = tree.functions or [()] * len(tree.brackets)
    has_ud = parse.is_of_penn_model and len(tree.words) <= MAX_WORDS
    forms = {"ptb": "ptb", "latex": "latex", "ud": "ud" if has_ud else "conllu"}
    written = {name: format_result(Result(tree), form) for name, form in forms.items()}
    request.reserve(2 * sum(map(json_size, written.values())))
    rows = [line.split("\t") for line in written["ud"].split("\n")]
    return written | {
        "words": tree.words,
        "tags": tree.tags,
        "fallback": tree.fallback,
        "doubt": sum(1 - each for each in sure.values()),
        "phrases": [
            {"label": label, "span": (start, end), "head": head, "functions": own}
            | {"confidence": sure.get((label, start, end))}
            for (label, start, end, head), own in zip(tree.brackets, functions, strict=True)
        ],
        "dependencies": [
            {"position": int(row[0]) - 1, "head": int(row[6]) - 1, "relation": row[7]}
            for row in rows
            if row[0].isdecimal()
        ],
        "searched": format_brackets(tree.words, tree.tags, tree.written_brackets),
    }
