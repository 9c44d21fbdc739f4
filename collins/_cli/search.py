"""Find the subtrees that match a Tregex pattern, in trees or in text that is parsed first."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from typing import TYPE_CHECKING, Any

from collins._cli.options import add_input_options, add_parser_options, positive
from collins._reading.inputs import is_live
from collins._writing.outputs import json_line
from collins._writing.table import text_cell
from treebank.errors import CollinsError
from treebank.reading.files import STDIN, read_lines, source_name

if TYPE_CHECKING:
    from collins._cli.searched import Searched
    from treebank.search.matching import Condition


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("pattern", nargs="?", metavar="PATTERN", help="such as '@NP < @PP'")
    add("files", nargs="*", metavar="FILE", help="files or directories (default: standard input)")
    add("--every", action="store_true", help="give a node once for each way that it matches")
    form = parser.add_mutually_exclusive_group().add_argument
    form("--words", action="store_true", help="write each match's words")
    form("--json", action="store_true", help="write each match's place and named nodes")
    form("--count", action="store_true", help="write a table, with a row for each file")
    add("--patterns", metavar="FILE", help="for --count: a name, a tab and a pattern on each line")
    add("--head-rules", metavar="FILE", help="a head table in place of the English")
    add("-j", "--jobs", type=positive, default=1, metavar="N", help="cores to parse text on")
    add_input_options(parser)
    add_parser_options(parser)
    parser.set_defaults(output="json", usage_error=parser.error)


def run(args: Namespace) -> None:
    from collins._cli.searched import Corpus
    from treebank.search.matching import matches
    from treebank.search.syntax import read_pattern

    if args.patterns and not args.count:
        args.usage_error("--patterns goes with --count")
    if args.pattern is None and not args.patterns:
        args.usage_error("give a PATTERN")
    files = [args.pattern, *args.files] if args.patterns and args.pattern else args.files
    patterns = _read_patterns(args.patterns) if args.patterns else {}
    patterns, files = patterns or {"count": read_pattern(args.pattern)}, files or [STDIN]
    corpus, live = Corpus(args), any(map(is_live, files))
    if args.count:
        print("\t".join(map(_cell, ["file", *patterns])))
    for source, trees in (each for path in files for each in corpus.files(path)):
        counts = Counter[str]()
        for searched in trees:
            for name, pattern in patterns.items():
                for node, named in matches(pattern, searched.tree, args.every):
                    counts[name] += 1
                    if not args.count:
                        sys.stdout.write(_line(source, searched, node, named, args))
            if live:
                sys.stdout.flush()
        if args.count:
            print(_cell(source), *(counts[name] for name in patterns), sep="\t")


def _cell(text: str) -> str:
    """In quotes only where it needs them."""
    cell = text_cell(os.fsencode(text).decode(errors="backslashreplace"))
    return text if cell[1:-1] == text and text.isprintable() else cell


def _read_patterns(path: str) -> dict[str, Condition]:
    from treebank.search.syntax import read_pattern

    patterns, source = {}, source_name(path)
    for number, line in enumerate(read_lines(path), 1):
        name, tab, text = line.partition("\t")
        if not line.strip() or (line.startswith("#") and not tab):
            continue
        try:
            if not (tab and name) or name in patterns:
                raise CollinsError("expected a new name, a tab and a pattern")
            patterns[name] = read_pattern(text)
        except CollinsError as error:
            raise CollinsError(error.cause, source, number) from None
    if not patterns:
        raise CollinsError("holds no patterns", source)
    return patterns


def _line(
    source: str, searched: Searched, node: int, named: dict[str, int], args: Namespace
) -> str:
    tree = searched.tree
    if args.words:
        return " ".join(tree.labels[leaf] for leaf in tree.leaves(node)) + "\n"
    if not args.json:
        return tree.text(node) + "\n"
    record = {"file": source, "sentence": searched.number, "line": searched.line}
    if searched.result and searched.result._sentence.record:
        record |= searched.result._sentence.record._asdict()
    nodes = {name: _described(searched, each) for name, each in named.items()}
    return json_line(record | _described(searched, node) | {"named": nodes})


def _described(searched: Searched, node: int) -> dict[str, Any]:
    tree = searched.tree
    text = " ".join(tree.labels[leaf] for leaf in tree.leaves(node) if tree.is_word(leaf))
    record = {"label": tree.label(node), "span": tree.span(node), "text": text, "offsets": None}
    if searched.result:
        phrase = searched.result._phrase_at(tree, node)._asdict()
        record |= {key: phrase[key] for key in ("text", "offsets", "confidence") if key in phrase}
    return record | {"tree": tree.text(node)}
