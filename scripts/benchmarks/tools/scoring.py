"""Scoring against PYEVALB"""

import sys
from itertools import cycle, islice

from benchmarks.harness import COLLINS, Bench, Command, print_table, timed
from collins._core.treebank.clean import clean
from collins._core.treebank.reading.reader import parse_tree
from collins._core.treebank.writer import format_tree

SIZES = (10_000, 40_000)  # PYEVALB runs on the first alone, since it takes minutes on the second


def run(bench: Bench) -> None:
    pairs = _pairs(bench)
    files = {}
    for size in SIZES:
        gold, test = zip(*islice(cycle(pairs), size), strict=True)
        files[size] = bench.write(f"{size}.gold", gold), bench.write(f"{size}.test", test)
    small, large = SIZES
    peer = timed([sys.executable, "-m", "PYEVALB", *files[small], bench.work / "pyevalb.out"])
    rows = [["PYEVALB", f"{peer.seconds:.1f}", "1.0", "", "", ""]]
    prm = bench.data / "evalb" / "COLLINS.prm"
    commands: dict[str, Command] = {
        "collins score": [*COLLINS, "score"],
        "collins evalb": [*COLLINS, "evalb", "-e", str(large), "-p", prm],
    }
    for name, command in commands.items():
        few, many = (timed([*command, *files[size]]) for size in SIZES)
        figures = few.seconds, peer.seconds / few.seconds, many.seconds, many.seconds / few.seconds
        rows.append([name, *(f"{figure:.1f}" for figure in figures), f"{many.megabytes:.0f}"])
    header = ["Scorer", f"{small:,} pairs, s", "Times as fast", f"{large:,} pairs, s"]
    print_table([*header, f"Growth (linear is {large // small})", "Peak MB"], rows)


def _pairs(bench: Bench) -> list[tuple[str, str]]:
    """Gold trees and parses, cleaned because PYEVALB deletes nothing."""
    gold, test = (
        (bench.data / "evalb" / name).read_text().splitlines() for name in ("wsj.gld", "wsj.tst")
    )
    return [
        (format_tree(clean(parse_tree(expected))), found)
        for expected, found in zip(gold, test, strict=True)
        if found
    ]
