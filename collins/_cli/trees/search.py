"""Find the subtrees that match a Tregex pattern, in trees or in text that is parsed first."""

import sys
from argparse import ArgumentParser, Namespace

from collins._cli.options import add_input_options, add_parser_options, positive
from collins._core.base.errors import CollinsError, log
from collins._core.base.files import STDIN
from collins._reading.inputs import is_live


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("pattern", nargs="?", metavar="PATTERN", help="such as '@NP < @PP'")
    add("files", nargs="*", metavar="FILE", help="files or directories (default: standard input)")
    add("--every", action="store_true", help="give a node once for each way that it matches")
    add("--lemmas", action="store_true", help="match English words by their lemmas")
    form = parser.add_mutually_exclusive_group().add_argument
    form("--words", action="store_true", help="write each match's words")
    form("--json", action="store_true", help="write each match's place and named nodes")
    form("--kwic", action="store_true", help="write a concordance, as a table")
    form("--tally", action="store_true", help="write how often each match's words occur")
    form("--count", action="store_true", help="write a table, with a row for each file")
    add("--node", metavar="NAME", help="write the node with this name in place of the match")
    add("--by-row", action="store_true", help="for --count: count in each row of a table")
    add("--patterns", metavar="FILE", help="for --count: a name, a tab and a pattern on each line")
    add("--head-rules", metavar="FILE", help="a head table in place of the English")
    add("-j", "--jobs", type=positive, default=1, metavar="N", help="cores to parse text on")
    add_input_options(parser)
    add_parser_options(parser)
    parser.set_defaults(output="json", usage_error=parser.error)


def run(args: Namespace) -> None:
    from collins._cli.trees.corpus import documents
    from collins._core.treebank.search.syntax import Pattern
    from collins._searching import matches
    from collins._searching.search import Search, read_patterns

    _check_flags(args)
    files = [args.pattern, *args.files] if args.patterns and args.pattern else args.files
    patterns = read_patterns(args.patterns) if args.patterns else {"count": Pattern(args.pattern)}
    if args.node and args.node not in patterns["count"].names:
        raise CollinsError(f"the pattern names no node {args.node}, as NP={args.node} would")
    search = Search(patterns, args.every, args.lemmas)
    found = documents(files := files or [STDIN], args, args.by_row, any_bracketing=True)
    if args.count:
        lines = search.counts_by_row(found) if args.by_row else search.counts(found)
    else:
        form = next((flag for flag in matches.FORMS if vars(args).get(flag)), "subtrees")
        lines = matches.FORMS[form](search.matches(found, args.node))
    live = any(map(is_live, files))
    for line in lines:
        sys.stdout.write(line)
        if live:
            sys.stdout.flush()
    if search.fallbacks:
        message = "%d sentences have only a fallback tree, in which phrases may be missed"
        log.warning(message, search.fallbacks)


def _check_flags(args: Namespace) -> None:
    if (args.patterns or args.by_row) and not args.count:
        args.usage_error("--patterns and --by-row go with --count")
    if args.node and args.count:
        args.usage_error("--node cannot go with --count")
    if args.pattern is None and not args.patterns:
        args.usage_error("give a PATTERN")
