"""`collins serve`, against the command"""

import json
import os
import random
import re
import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from string import ascii_lowercase
from urllib.parse import urlencode

from benchmarks.harness import COLLINS, Bench, median_run, print_table, timed
from collins._core.base.text import read_lines

REQUESTS = int(os.environ.get("COLLINS_REQUESTS", 100_000))  # fewer make a quick trial
RUNS = 3 if REQUESTS >= 100_000 else 1
CLIENTS, LONG_TEXT, SHORT_SENTENCE = 32, 99_000, 16  # the last two in characters
NLTK = "tokenize,pos,lemma,ssplit,parse"

Request = tuple[str, str]  # a path and a body


def corenlp(annotators: str, **more: str) -> Callable[[str], Request]:
    query = urlencode({"properties": json.dumps({"annotators": annotators, **more})})
    return lambda text: (f"/?{query}", text)


def ours(**options: object) -> Callable[[str], Request]:
    return lambda text: ("/parse", json.dumps({"text": text, **options}))


def tregex(text: str) -> Request:
    return "/tregex?pattern=NP", text


# Each kind of request, and the output of the command that does the same work.
KINDS = {
    "`/parse`": (ours(), "json"),
    "CoreNLP, trees alone": (corenlp("parse", **{"parse.buildgraphs": "false"}), "ptb"),
    "CoreNLP, as NLTK asks": (corenlp(NLTK), "ud"),
    "CoreNLP, in protobuf": (corenlp(NLTK, outputFormat="serialized"), "ud"),
}
MIX = [*(make for make, _ in KINDS.values()), ours(kbest=2, confidence=True), tregex]
MEMORY_WEIGHTS = [23, 23, 1, 1, 1, 1]  # mostly the quick kinds


def run(bench: Bench) -> None:
    lines = read_lines(bench.data / "ud-ewt" / "dev.conllu.xz")
    texts = [line.removeprefix("# text = ") for line in lines if line.startswith("# text = ")]
    sentences = [text for text in texts if text.endswith((".", "?", "!"))]
    with _server() as (port, pid):
        _speed(bench, port, sentences)
        _together(port, sentences[: REQUESTS // 100])
        _memory(port, pid, [each for each in sentences if len(each) <= SHORT_SENTENCE])


@contextmanager
def _server() -> Iterator[tuple[int, int]]:
    command = [*COLLINS, "serve", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            announced = next(line for line in process.stderr or () if "serving at" in line)
            yield int(announced.rpartition(":")[2].strip("/\n")), process.pid
        finally:
            process.terminate()


def _answers(port: int, requests: list[Request]) -> Iterator[bytes]:
    """One after another, on one connection."""
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        for path, body in requests:
            connection.request("POST", path, body.encode(), {"Content-Type": "text/plain"})
            reply = connection.getresponse()
            answer = reply.read()
            assert reply.status == 200, answer
            yield answer


def _at_once(port: int, requests: list[Request]) -> list[bytes]:
    """The answers in order, when the clients share out the requests."""
    with ThreadPoolExecutor(CLIENTS) as threads:
        shares = [*threads.map(lambda n: [*_answers(port, requests[n::CLIENTS])], range(CLIENTS))]
    return [shares[n % CLIENTS][n // CLIENTS] for n in range(len(requests))]


def _seconds(port: int, requests: list[Request]) -> float:
    """The median for one request."""
    times, start = [], time.perf_counter()
    for _ in _answers(port, requests):
        times.append(time.perf_counter() - start)
        start += times[-1]
    return median(times)


def _speed(bench: Bench, port: int, sentences: list[str]) -> None:
    """The command's speed leaves out its start-up, and neither side has a cache."""
    one = sorted(sentences, key=len)[len(sentences) // 2]
    text = " ".join(sentences)[:LONG_TEXT]
    parse = [*COLLINS, "parse", "--input", "text", "--no-cache", "--output"]
    short, long = bench.write("one.txt", [one]), bench.write("long.txt", [text, ""] * RUNS)
    call, command = median_run([*parse, "ptb", short], runs=RUNS).seconds, {}
    for output in ("ptb", "json", "ud"):
        whole = timed([*parse, output, long])
        command[output] = whole.output.count("\n") / whole.lines_per_second / RUNS
    rows = []
    for name, (make, output) in KINDS.items():
        quick, slow = _seconds(port, [make(one)] * 40 * RUNS), _seconds(port, [make(text)] * RUNS)
        shares = f"{command[output] / slow:.2f} (`{output}`)", f"{command['ptb'] / slow:.2f}"
        rows.append([name, f"{1000 * quick:.1f}", f"{call / quick:.0f}", f"{slow:.2f}", *shares])
    print(f"One call of the command: {call:.2f} s. The long text: {len(text):,} characters.\n")
    header = ["Request", "One sentence, ms", "Times as quick as a call", "Long text, s"]
    print_table([*header, "Share of the command's speed, same work", "Against `ptb`"], rows)


def _together(port: int, sentences: list[str]) -> None:
    requests = [MIX[number % len(MIX)](each) for number, each in enumerate(sentences)]
    alone = [*_answers(port, requests)]
    same = sum(a == b for a, b in zip(alone, _at_once(port, requests), strict=True))
    print(f"{CLIENTS} clients at once: {same:,} of {len(alone):,} answers are as for one alone.\n")


def _memory(port: int, pid: int, sentences: list[str]) -> None:
    """The parser remembers a bounded number of words. Long texts first fill those tables."""
    choose = random.Random(0)

    def new_sentence() -> str:
        return "".join(choose.choices(ascii_lowercase, k=8)) + " " + choose.choice(sentences)

    def new_text() -> str:
        words = ("".join(choose.choices(ascii_lowercase, k=8)) for _ in range(1000))
        return " ".join(word + "." * (at % 5 == 4) for at, word in enumerate(words))

    sizes = {"At first": _megabytes(pid)}
    fillers = [corenlp("lemma"), ours(function_tags=True)] * (REQUESTS // 1000)
    _at_once(port, [make(new_text()) for make in fillers])
    sizes[f"After {1000 * len(fillers):,} new words"] = _megabytes(pid)
    for fifth in range(1, 6):
        kinds = choose.choices(MIX, MEMORY_WEIGHTS, k=REQUESTS // 5)
        _at_once(port, [make(new_sentence()) for make in kinds])
        sizes[f"{fifth * len(kinds):,} requests"] = _megabytes(pid)
    print_table(["", *sizes], [["Resident memory, MB", *sizes.values()]])


def _megabytes(pid: int) -> int:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) // 1024
