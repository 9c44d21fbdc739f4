"""Our own route, `/parse`: text or tokens in, and the objects of `--output json` out."""

from collections.abc import Iterator
from typing import Any

from collins._core.base.errors import CollinsError
from collins._parsing.pipeline import Pipeline
from collins._reading.sentence import Sentence, as_sentence
from collins._reading.splitter import split_text
from collins._serving.exchange import JSON, Reply, Request, within_size
from collins._serving.parsing import ranked_trees
from collins._writing.outputs import Notes, format_result

INPUTS = {"text": str, "tokens": list, "sentences": list}
OPTIONS: dict[str, type] = {
    "kbest": int,
    "readings": int,
    "spans": list,
    "forbid": list,
    "root": str,
}
OPTIONS |= {"confidence": bool, "function_tags": bool}


def parse(request: Request, pipeline: Pipeline) -> Reply:
    fields = request.fields(**INPUTS, **OPTIONS)
    answers = ranked_trees(request, pipeline, [*_sentences(fields, pipeline)], fields)
    objects = []
    for number, results in enumerate(answers, 1):
        request.check_time()
        for rank, result in enumerate(results, 1):
            notes = Notes(number, rank if fields.keys() & {"kbest", "readings"} else None)
            objects.append(format_result(result, "json", notes))
    return Reply(f'{{"results": [{",".join(objects)}]}}\n'.encode(), JSON)


def _sentences(fields: dict[str, Any], pipeline: Pipeline) -> Iterator[Sentence]:
    if len(fields.keys() & INPUTS) != 1:
        raise CollinsError(f"give just one of {', '.join(INPUTS)}")
    if "text" in fields:
        yield from split_text(within_size(fields["text"]), pipeline.tags)
        return
    given = fields["sentences"] if "sentences" in fields else [fields["tokens"]]
    within_size(" ".join(map(_text_of, given)))
    for number, each in enumerate(given, 1):
        try:
            yield _with_known_tags(as_sentence(each, pipeline.tags), pipeline)
        except CollinsError as error:
            raise CollinsError(f"sentence {number}: {error.cause}") from None


def _text_of(sentence: object) -> str:
    if not isinstance(sentence, str | list):
        raise CollinsError("a sentence is a string, or a list of tokens")
    if isinstance(sentence, str):
        return sentence
    return " ".join(str(each[0] if each and isinstance(each, list) else each) for each in sentence)


def _with_known_tags(sentence: Sentence, pipeline: Pipeline) -> Sentence:
    """The command would guess and warn, but our warnings reach no client."""
    for tag in filter(None, sentence.tags):
        if not pipeline.model.known_tag(tag):
            raise CollinsError(f"the model has no tag {tag!r}")
    return sentence
