"""Words a second through the command, from text to output, on one core"""

import os
from statistics import median

import collins
from benchmarks.harness import AVX2, COLLINS, Bench, Command, in_turns, print_table
from collins._core.base.text import read_lines

ROUNDS = 3
FROM_TEXT = "ptb", "json", "table", "ud"


def run(bench: Bench) -> None:
    """$COLLINS_EARLIER may name a copy of another version's source, to be timed in turn."""
    text = bench.write("ewt.text", _paragraphs(bench))
    sentences = [each.words for each in collins.load().parse_text(text.read_text("utf-8"))]
    tokens, words = bench.write("ewt.tokens", map(" ".join, sentences)), sum(map(len, sentences))
    parse, earlier = [*COLLINS, "parse", "--no-cache"], os.environ.get("COLLINS_EARLIER")
    jobs: dict[str, Command] = {"Tokens to `ptb`": [*parse, "--input", "tokens", tokens]}
    jobs |= {f"Raw text to `{form}`": [*parse, text, "--output", form] for form in FROM_TEXT}
    jobs["The first, through a full pipe"] = [
        "sh",
        "-c",
        'cat "$0" | "$@"',
        tokens,
        *parse,
        "--input",
        "tokens",
    ]
    rows = []
    for name, command in jobs.items():
        rows.append([name])
        for target in (AVX2, ()):
            versions = {"now": ["env", *target, *command]}
            versions |= {"earlier": ["env", "-C", earlier, *target, *command]} if earlier else {}
            runs = in_turns(versions, bench.write("nothing", []), ROUNDS).values()
            now, *before = (median(each.seconds_of_output for each in its) for its in runs)
            rows[-1] += [
                f"{words / now:,.0f}" + "".join(f" ({each / now:.2f} ×)" for each in before)
            ]
    print_table([f"{words:,} words", "With AVX2 alone", "With all of this processor"], rows)


def _paragraphs(bench: Bench) -> list[str]:
    paragraphs = list[list[str]]()
    for line in read_lines(bench.data / "ud-ewt" / "train.conllu.xz"):
        if line.startswith(("# newpar", "# newdoc")):
            paragraphs.append([])
        elif line.startswith("# text = "):
            paragraphs[-1].append(line.removeprefix("# text = "))
    return [" ".join(each) + "\n" for each in paragraphs if each]
