"""The bundled model, from bare tokens"""

import json
from collections.abc import Sequence
from pathlib import Path

import collins
from benchmarks.harness import COLLINS, Bench, median_run, print_table, timed
from benchmarks.opennlp import measure_opennlp
from benchmarks.tags import measure_from_tokens
from collins._parsing.settings import BUNDLED_MODEL
from collins._training.material import clean_trees

CORPORA = ("masc", "gum", "wsj-sample", "craft")
WIDE_BEAM, SHORT = "14", 12
ROUNDING = 1e-3  # nats; a score that is this little lower is the same


def run(bench: Bench) -> None:
    figures = {name: measure_from_tokens(bench, BUNDLED_MODEL, name, runs=1) for name in CORPORA}
    rows = ([name, f"{f1:.2f}", f"{tags:.2f}"] for name, (f1, tags, _) in figures.items())
    print_table(["Dev set", "F1", "Tags, %"], rows)
    parser = collins.load()
    _genres(bench, parser)
    wrong, total = everyday_errors(parser, bench.data / "everyday" / "sentences.tsv")
    print(f"Everyday sentences: {total - len(wrong)} of {total}.", *wrong, "", sep="\n")
    _search_errors(bench)
    _against_opennlp(bench)


def _genres(bench: Bench, parser: collins.Parser) -> None:
    rows = []
    for file in sorted((bench.data / "masc" / "dev").iterdir()):
        sentences = [[word for word, _ in tree.tagged()] for tree in clean_trees(file, None)]
        parsed = [str(result) for result in parser.parse_many(sentences)]
        score = collins.score(list(clean_trees(file, None)), parsed)
        rows.append([file.stem, len(sentences), f"{score.f1:.1f}"])
    print_table(["MASC genre", "Sentences", "F1"], rows)


def everyday_errors(parser: collins.Parser, path: Path) -> tuple[list[str], int]:
    """The trees that lack their root label or one of the tags that decide it, and of how many."""
    wrong, lines = [], path.read_text("utf-8").splitlines()
    for root, text, tags in (line.split("\t") for line in lines):
        result = parser.parse(text)
        found = {f"{word}/{tag}" for word, tag in zip(result.words, result.tags, strict=True)}
        if result.tree[0].label() != root or not found.issuperset(tags.split()):
            wrong.append(str(result))
    return wrong, len(lines)


def _search_errors(bench: Bench) -> None:
    usual, wide = (_records(bench, flags) for flags in ((), ("--beam", WIDE_BEAM)))
    pairs = zip(usual, wide, strict=True)
    worse = [(len(a["words"]), _score(a) < _score(b) - ROUNDING) for a, b in pairs]
    short = [is_worse for length, is_worse in worse if length <= SHORT]
    f1s = (
        collins.score(bench.trees("masc/dev"), [r["tree"] for r in rs]).f1 for rs in (usual, wide)
    )
    shares = 100 * sum(short) / len(short), 100 * sum(each for _, each in worse) / len(worse)
    print_table(
        ["masc/dev, F1", f"At beam {WIDE_BEAM}", f"Worse score, up to {SHORT} tokens, %", "All, %"],
        [[f"{figure:.2f}" for figure in (*f1s, *shares)]],
    )


def _records(bench: Bench, flags: Sequence[str]) -> list[dict]:
    command = [*COLLINS, "parse", "--input", "tokens", "--output", "json", *flags]
    return [json.loads(line) for line in timed(command, bench.tokens("masc")).output.splitlines()]


def _score(record: dict) -> float:
    return float("-inf") if record["score"] is None else record["score"]


def _against_opennlp(bench: Bench) -> None:
    peer = measure_opennlp(bench)
    speed = measure_from_tokens(bench, BUNDLED_MODEL, "wsj-sample", runs=5)[2]
    start = median_run([*COLLINS, "parse"], bench.write("one.text", ["Birds fly."]))
    peer_speed = peer.parsing.lines_per_second
    print_table(
        ["", "Bundled", "OpenNLP", "Times as fast"],
        [
            ["Sentences/s", f"{speed:.0f}", f"{peer_speed:.1f}", f"{speed / peer_speed:.0f}"],
            [
                "Start-up, s",
                *(f"{each:.2f}" for each in (start.to_first_line, peer.start_up)),
                f"{peer.start_up / start.to_first_line:.2f}",
            ],
        ],
    )
    size = BUNDLED_MODEL.stat().st_size / 1e6
    print(f"The file is {size:.1f} MB, and the first tree takes {start.megabytes:.0f} MB.\n")
