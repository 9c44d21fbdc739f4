"""Searching and reading, on an input and on ten times as much"""

import json

from benchmarks.harness import COLLINS, Bench, print_table, timed

COPIES = 10
LAYOUTS = {
    "md": lambda text: f"## A\n\n*So:* {text}\n",
    "html": lambda text: f"<p><b>So:</b> {text.replace('<', '&lt;')}</p>",
    "csv": lambda text: '1,"{}"'.format(text.replace('"', '""')),
    "jsonl": lambda text: json.dumps({"text": text}),
}


def run(bench: Bench) -> None:
    search = [*COLLINS, "search", "--count", "@NP < @PP"]
    commands = {
        "`search` on masc/train": [[*search, *[bench.data / "masc/train"] * n] for n in (1, COPIES)]
    }
    texts = bench.tokens("gum").read_text("utf-8").splitlines() * 5
    for suffix, layout in LAYOUTS.items():
        header, lines = ["id,text"] * (suffix == "csv"), [*map(layout, texts)]
        files = (bench.write(f"{n}.{suffix}", header + lines * n) for n in (1, COPIES))
        commands[f"`parse` on `.{suffix}`"] = [[*COLLINS, "parse", file] for file in files]
    rows = []
    for name, pair in commands.items():
        once, tenfold = map(timed, pair)
        times = (f"{each.seconds:.1f}" for each in (once, tenfold))
        rows.append([name, *times, f"{once.megabytes:.0f}", f"{tenfold.megabytes:.0f}"])
    print_table(["", "Once, s", "Ten times, s", "Once, MB", "Ten times, MB"], rows)
