"""Parse text or tokens, and write trees."""

from __future__ import annotations

import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from collins._cli.options import (
    add_encoding,
    add_parser_options,
    cache_size,
    pipeline_for,
    positive,
)
from collins._reading.inputs import FORMS, read_sentences, stdin_is_live
from collins._reading.sentence import Sentence
from collins._running.progress import progress_bar
from collins._writing.outputs import OUTPUTS, PAGE_END, PAGE_START, Notes, format_result
from treebank.errors import CollinsError, log
from treebank.reading.files import STDIN

if TYPE_CHECKING:
    from collins._cli.required_spans import Task
    from collins._parsing.pipeline import Pipeline
    from collins._parsing.result import Result

FALLBACKS_NAMED = 3


class Answer(NamedTuple):
    text: str  # all that is written for a sentence
    fallback_place: str | None  # its file and line, if it had no parse


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="files or directories (default: standard input)")
    add("--input", choices=FORMS, default="auto", help="the input's form (default: detect it)")
    add("--output", choices=OUTPUTS, default="ptb", help="the output's form (default: ptb)")
    add("--retag", action="store_true", help="ignore the input's tags")
    add("--kbest", type=positive, metavar="K", help="up to K trees a sentence, best first")
    add("--explain", action="store_true", help="list each tree's decisions and their costs")
    add("--root", metavar="LABEL", help="require this label at the root")
    spans = parser.add_mutually_exclusive_group()
    spans.add_argument(
        "--span",
        action="append",
        default=[],
        metavar="START:END[:LABEL]",
        help="require a constituent over these tokens, counted from 0; may be repeated",
    )
    spans.add_argument("--spans", metavar="FILE", help="such spans, in a line for each sentence")
    add("-j", "--jobs", type=positive, default=1, metavar="N", help="cores to use")
    add_parser_options(parser)
    add("--cache", metavar="FILE", help="keep the prefix cache in this file between runs")
    add("--stats", action="store_true", help="say what the prefix cache saved")
    add_encoding(parser)


def run(args: Namespace) -> None:
    from collins._cli.kept_cache import format_stats, kept_cache

    files = args.files or [STDIN]
    _check_flags(args, files)
    pipeline = pipeline_for(args)
    if STDIN in files and sys.stdin.isatty():
        log.info("reading what you type; Ctrl-D ends")
    with kept_cache(pipeline, args.cache):
        answers = _answers(pipeline, files, args)
        if not sys.stdout.isatty():
            answers = progress_bar(answers, "parsing", "sentences")
        _write(answers, args, flush=STDIN in files)
    if args.stats:
        log.info("%s", format_stats(pipeline.decoder.cache.stats()))


def _is_steered(args: Namespace) -> bool:
    return bool(args.kbest or args.span or args.spans or args.root is not None)


def _check_flags(args: Namespace, files: list[str]) -> None:
    if args.cache and not cache_size(args):
        raise CollinsError("--cache needs the prefix cache, which another flag turns off")
    if args.cache and args.engine == "reference":
        raise CollinsError("--cache needs the compiled engine")
    if (args.cache or args.stats) and _is_steered(args):
        log.warning("--kbest, --root and required spans do not use the prefix cache")
    if args.spans == STDIN and STDIN in files:
        raise CollinsError("sentences and spans cannot both come from standard input")


def _sentences(pipeline: Pipeline, files: list[str], args: Namespace) -> Iterator[Sentence]:
    for file in files:
        for sentence in read_sentences(file, args.input, args.encoding, pipeline.tags):
            yield sentence.without_given_tags() if args.retag else sentence


def _answers(pipeline: Pipeline, files: list[str], args: Namespace) -> Iterable[Answer]:
    from collins._cli.required_spans import with_spans
    from collins._running.parallel import ordered_map
    from collins._running.workers import CAN_FORK

    steered = _is_steered(args)
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None

    def answer(task: Task) -> Answer:
        if steered:
            results = pipeline.kbest(task.sentence, args.kbest or 1, task.spans, args.root)
        else:
            results = [pipeline.parse(task.sentence)]
        place = f"{task.sentence.source}:{task.sentence.line}" if results[0].fallback else None
        return Answer(_format(pipeline, results, Notes(task.number, width=width), args), place)

    tasks = with_spans(
        pipeline, _sentences(pipeline, files, args), args.span, args.spans, args.root
    )
    needs_one_cache = args.cache or args.stats
    if fork := CAN_FORK and args.jobs > 1 and not needs_one_cache:
        pipeline.prepare_to_fork(args.jobs)
    live = STDIN in files and stdin_is_live()
    return ordered_map(answer, tasks, args.jobs, lambda task: task.sentence.words, live, fork)


def _format(pipeline: Pipeline, results: list[Result], notes: Notes, args: Namespace) -> str:
    from collins._parsing.explain import explain_result

    text = ""
    for rank, result in enumerate(results, 1):
        if args.kbest:
            notes = notes._replace(rank=rank)
        if args.explain:
            notes = notes._replace(decisions=explain_result(pipeline.model, result))
        text += format_result(result, args.output, notes)
    return text + "\n" if args.kbest and args.output == "ptb" and results[0].words else text


def _write(answers: Iterable[Answer], args: Namespace, flush: bool) -> None:
    write, number, fallbacks, places = sys.stdout.write, 0, 0, []
    if args.output == "html":
        write(PAGE_START)
    for text, fallback_place in answers:
        write(text)
        if flush:
            sys.stdout.flush()
        number += 1
        fallbacks += bool(fallback_place)
        if fallback_place and fallbacks <= FALLBACKS_NAMED:
            places.append(fallback_place)
    if args.output == "html":
        write(PAGE_END)
    if not number:
        log.warning("the input has no sentences")
    if fallbacks:
        named = ", ".join(places) + ", ..." * (fallbacks > len(places))
        message = "%d of %d sentences had no parse%s and got a fallback tree (%s)"
        required = args.span or args.spans or args.root
        log.warning(message, fallbacks, number, " as required" if required else "", named)
