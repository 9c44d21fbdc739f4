"""Parse text or tokens, and write trees."""

from __future__ import annotations

import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from collins._cli.options import (
    add_input_options,
    add_output_options,
    add_parser_options,
    cache_size,
    pipeline_for,
    positive,
    reading_for,
)
from collins._core.base.errors import CollinsError, log
from collins._core.base.files import STDIN
from collins._parsing.result import Result, analysis_of
from collins._reading.inputs import is_live, read_sentences
from collins._reading.sentence import Sentence
from collins._running.progress import progress_bar
from collins._writing.outputs import Notes, format_result, frame_of, word_list_heading

if TYPE_CHECKING:
    from collins._cli.parsing.required_spans import Task
    from collins._parsing.pipeline import Pipeline

FALLBACKS_NAMED = 3


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="files or directories (default: standard input)")
    add_input_options(parser)
    add("--by", metavar="COLUMN", help="with --input words, end a text where this column changes")
    add_output_options(parser)
    add_list = parser.add_mutually_exclusive_group().add_argument
    add_list("--kbest", type=positive, metavar="K", help="up to K trees a sentence, best first")
    add_list("--readings", type=positive, metavar="K", help="up to K that differ in meaning")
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
    add("--forbid", action="append", default=[], metavar="SPAN", help="the opposite of --span")
    add("-j", "--jobs", type=positive, default=1, metavar="N", help="cores to use")
    add_parser_options(parser)
    add("--cache", metavar="FILE", help="keep the prefix cache in this file between runs")
    add("--stats", action="store_true", help="say what the prefix cache saved")


def run(args: Namespace) -> None:
    from collins._cli.parsing.kept_cache import format_stats, kept_cache

    files = args.files or [STDIN]
    _check_flags(args, files)
    pipeline = pipeline_for(args)
    if STDIN in files and sys.stdin.isatty():
        log.info("reading what you type; Ctrl-D ends")
    with kept_cache(pipeline, args.cache):
        live = any(map(is_live, [*files, args.spans] if args.spans else files))
        answers = _answers(pipeline, files, live, args)
        if not sys.stdout.isatty():
            answers = progress_bar(answers, "parsing", "sentences")
        _write(pipeline, answers, live, args)
    if args.stats:
        log.info("%s", format_stats(pipeline.cache.stats()))


def _is_constrained(args: Namespace) -> bool:
    return bool(args.span or args.spans or args.forbid or args.root is not None)


def _is_steered(args: Namespace) -> bool:
    return bool(args.kbest or args.readings or _is_constrained(args))


def _check_flags(args: Namespace, files: list[str]) -> None:
    if args.cache and not cache_size(args):
        raise CollinsError("--cache needs the prefix cache, which another flag turns off")
    if args.cache and args.engine == "reference":
        raise CollinsError("--cache needs the compiled engine")
    if (args.cache or args.stats) and (_is_steered(args) or args.confidence or args.consensus):
        log.warning(
            "--kbest, --readings, constraints, --confidence and --consensus "
            "do not use the prefix cache"
        )
    if args.explain and args.output in ("table", "clauses"):
        raise CollinsError(f"--explain would break the table of --output {args.output}")
    if args.by and args.input != "words":
        raise CollinsError("--by is for --input words")
    if args.kbest and args.consensus:
        raise CollinsError("--consensus gives one tree, so it cannot go with --kbest")
    if args.readings and (_is_constrained(args) or args.consensus or args.confidence):
        raise CollinsError("--readings cannot go with constraints, --consensus or --confidence")
    if args.spans == STDIN and STDIN in files:
        raise CollinsError("sentences and spans cannot both come from standard input")


def _sentences(pipeline: Pipeline, files: list[str], args: Namespace) -> Iterator[Sentence]:
    for file in files:
        yield from read_sentences(file, reading_for(args, pipeline.tags))


def _answers(
    pipeline: Pipeline, files: list[str], live: bool, args: Namespace
) -> Iterable[list[Result]]:
    """Each sentence's trees."""
    from collins._cli.parsing.required_spans import with_spans
    from collins._parsing.readings import readings
    from collins._running.parallel import batched_map

    sentences = _sentences(pipeline, files, args)
    if not _is_steered(args):
        return ([result] for result in pipeline.parse_stream(sentences, args.jobs, live))

    def answer(tasks: list[Task]) -> list[list[Result]]:
        if args.readings:
            return [readings(pipeline, task.sentence, args.readings) for task in tasks]
        k = args.kbest or 1
        return [pipeline.kbest(each, k, spans, args.root, forbid) for each, spans, forbid in tasks]

    tasks = with_spans(pipeline, sentences, args.span, args.forbid, args.spans, args.root)
    return (results for _, results in batched_map(answer, tasks, args.jobs, live, batch_size=1))


def _format(pipeline: Pipeline, results: list[Result], notes: Notes, args: Namespace) -> str:
    text, is_list = "", args.kbest or args.readings
    for rank, result in enumerate(results, 1):
        if is_list:
            notes = notes._replace(rank=rank)
        if args.explain:
            from collins._parsing.explain import explain_result

            notes = notes._replace(decisions=explain_result(pipeline.model, result))
        text += format_result(result, args.output, notes)
    return text + "\n" if is_list and args.output == "ptb" and results[0].words else text


def _under_heading(written: str, result: Result) -> str:
    """A word list's heading is known only from its first row, and must serve all the others."""
    if (heading := word_list_heading(result)) != written:
        if written:
            sentence = analysis_of(result).sentence
            raise CollinsError(
                "the columns differ from those above", sentence.source, sentence.line
            )
        sys.stdout.write(heading)
    return heading


def _write(
    pipeline: Pipeline, answers: Iterable[list[Result]], live: bool, args: Namespace
) -> None:
    write, number, fallbacks, places = sys.stdout.write, 0, 0, []
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    start, end = frame_of(args.output)
    is_word_list = (args.input, args.output) == ("words", "table")
    write(start := "" if is_word_list else start)
    for number, results in enumerate(answers, 1):
        if is_word_list:
            start = _under_heading(start, results[0])
        write(_format(pipeline, results, Notes(number, width=width, binary=args.binary), args))
        if live or number == 1:
            sys.stdout.flush()
        if results[0].fallback and (fallbacks := fallbacks + 1) <= FALLBACKS_NAMED:
            sentence = analysis_of(results[0]).sentence
            places.append(f"{sentence.source}:{sentence.line}")
    write(end)
    if not number:
        log.warning("the input has no sentences")
    if fallbacks:
        named = ", ".join(places) + ", ..." * (fallbacks > len(places))
        message = "%d of %d sentences had no parse%s and got a fallback tree (%s)"
        log.warning(message, fallbacks, number, " as required" * _is_constrained(args), named)
