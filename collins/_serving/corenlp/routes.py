"""The routes `/` and `/tregex`."""

from collections.abc import Callable
from functools import partial

from collins._parsing.pipeline import Pipeline
from collins._parsing.result import Result
from collins._serving import patterns
from collins._serving.corenlp import protobuf
from collins._serving.corenlp.document import (
    Document,
    Json,
    dependencies,
    indented,
    tree_of,
    unspaced,
)
from collins._serving.corenlp.properties import Properties, text_of
from collins._serving.exchange import Refusal, Reply, Request, json_reply, json_size, within_size
from collins._serving.limits import MAX_WORDS
from collins._serving.parsing import best_trees, check_lengths


def annotate(request: Request, pipeline: Pipeline) -> Reply:
    properties = Properties(request)
    properties.choice("inputFormat", "text")
    form = properties.choice("outputFormat", "json", "serialized")
    is_indented = properties.choice("output.constituencyTree", "penn", "oneline") == "penn"
    layers = properties.layers()
    document = Document(within_size(text_of(request)), properties, pipeline.tags)
    sentences: list[Json] = [
        {"index": index, "tokens": document.tokens(sentence)}
        for index, sentence in enumerate(document.sentences)
    ]
    if "depparse" in layers and "parse" not in layers:  # no X would show what was not parsed
        check_lengths(document.sentences)
    longest = properties.longest_to_parse() if "parse" in layers else MAX_WORDS
    results = best_trees(request, pipeline, document.sentences, longest) if layers else ()
    for sentence, result in zip(sentences, results, strict=False):
        _add_layers(sentence, result, layers)
        for key in (key for key in ("parse", "binaryParse") if key in layers):
            tree = tree_of(result, is_binary=key == "binaryParse")
            sentence[key] = indented(tree) if is_indented else tree
            request.reserve(len(sentence[key]))
        for arc in sentence.get("basicDependencies", ()):
            request.reserve(json_size(arc["governorGloss"]))
    if form == "serialized":
        return Reply(protobuf.write_document(document.text, sentences), "application/x-protobuf")
    if properties.is_on("ssplit.eolonly"):
        _add_lines(sentences)
    return json_reply({"sentences": sentences})


def _add_layers(sentence: Json, result: Result, layers: set[str]) -> None:
    for token, tag in zip(sentence["tokens"], result.tags, strict=True):
        token["pos"] = tag
    if "lemma" in layers:
        for token, lemma in zip(sentence["tokens"], result.lemmas, strict=True):
            token["lemma"] = unspaced(lemma)
    if "depparse" in layers:
        sentence["basicDependencies"] = dependencies(result)


def _add_lines(sentences: list[Json]) -> None:
    line = 1
    for sentence in sentences:
        line += sentence["tokens"][0]["before"].count("\n")
        sentence["line"] = line


def tregex(request: Request, pipeline: Pipeline) -> Reply:
    """The trees come from the text, or from the client."""
    properties = Properties(request)
    if not (pattern := properties.get("pattern")):
        raise Refusal(400, "the query has no pattern")
    properties.layers()  # which refuses annotators that we lack
    if properties.choice("inputFormat", "text", "serialized") == "text":
        document = Document(within_size(text_of(request)), properties, pipeline.tags)
        results = best_trees(request, pipeline, document.sentences, properties.longest_to_parse())
        trees = [*map(tree_of, results)]
        place: Callable[[int, patterns.Match], Json] = partial(_place_in_text, document)
    else:
        trees, place = protobuf.read_trees(request.body), _place_in_tree

    def describe(index: int, match: patterns.Match) -> Json:
        found = {"match": indented(match.subtree) + "\n", **place(index, match)}
        request.reserve(json_size(found["match"]) + json_size(found["spanString"]))
        return found

    sentences: list[Json] = [{} for _ in trees]
    for index, found in enumerate(patterns.find(pattern, trees, pipeline.model.head_rules, True)):
        for number, match in enumerate(found):
            request.check_time()
            named = [{name: describe(index, each)} for name, each in match.named.items()]
            own = {"sentIndex": index, **describe(index, match), "namedNodes": named}
            sentences[index][str(number)] = own
    return json_reply({"sentences": sentences})


def _place_in_text(document: Document, index: int, match: patterns.Match) -> Json:
    offsets, (first, last) = document.sentences[index].offsets or (), match.span
    start, end = offsets[first][0], offsets[last - 1][1]
    return {**document.offsets(start, end), "spanString": document.text[start:end]}


def _place_in_tree(index: int, match: patterns.Match) -> Json:
    leaves = (atom.rstrip(")") for atom in match.subtree.split(" ") if not atom.startswith("("))
    return {"spanString": " ".join(leaves)}
