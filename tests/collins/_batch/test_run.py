import gzip
import hashlib
import json
import lzma
import os
import resource
import shutil
import signal
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from batch_cases import contents, start_batch, wait_for_shards, write_corpus
from collins import CollinsError, __version__
from collins._batch import run, shards, work
from collins._batch.job import Options
from collins._reading.inputs import InputOptions, read_sentences
from commands import run_here
from common import SAMPLE
from scoring_cases import damaged, write_lines

OUT = Path("out")
TEXTS = {
    "text": "Dr. Vane sails. The boats\nfloat.\nWe wait\n\n1\n.\nThey said “Go.” We go.\n" * 3,
    "lines": "The boats float.\n\nWe wait, don't we?\n" * 3,
    "tokens": "The boats float .\n\nWe wait .\n" * 3,
    "tagged": "Birds/NNS fly/VBP\n\n./. ./.\n2 Boats NNS float VBP\n" * 3,
    "conll": "# one\nBirds\tNNS\nfly\tVBP\n\n\nBoats\tNNS\nfloat\tVBP\n\n" * 3,
    "trees": "A title\n" + "( (S (NP (NNS Birds))\n\n (VP (VBP fly)))) (NP (NN tea))\n" * 3,
}


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return partial(run_here, capsys)


@pytest.fixture
def batch(command, model_path, tmp_path):
    """Run a job of five shards, with any further flags; gives the messages."""
    write_corpus(tmp_path / "corpus", 10)
    flags = ["-o", OUT, "-m", model_path, "--shard-size", 100]
    return lambda *more, status=0: command("batch", "corpus", *flags, *more, status=status).err


def joined(pattern="part-*"):
    return b"".join(file.read_bytes() for file in sorted(OUT.glob(pattern)))


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def test_the_directory_has_format_1(command, model_path, parser):
    """Later releases must write these files, and take up a directory that holds them."""
    Path("a").write_text("Birds/NNS fly/VBP\n./. ./.\n")
    Path("b").write_text("\nBoats/NNS float/VBP\nBirds/NNS fly/VBP")
    command("batch", "a", "b", "-o", OUT, "-m", model_path, "--input=tagged", "--shard-size=40")
    files = contents(OUT)
    birds = b"(TOP (S (NP (NNS Birds)) (VP (VBP fly))))\n"
    boats = b"(TOP (S (NP (NNS Boats)) (VP (VBP float))))\n"
    first = birds + b"(TOP (FRAG (. .) (. .)))\n\n" + boats
    assert (files.pop("part-000000.mrg"), files.pop("part-000001.mrg")) == (first, birds)
    records = {name: json.loads(content) for name, content in files.items()}
    assert records.pop("done.json") == {"shards": 2, "sentences": 5, "fallbacks": 1}
    assert records.pop("job.json") == {
        "format": "collins batch",
        "version": 1,
        "settings": {"collins": __version__, "model": parser._pipeline.owner()["model"]}
        | {
            "search": sha256(repr(parser._pipeline.owner()).encode()),
            "input": "tagged",
            "encoding": None,
            "output": "ptb",
        }
        | {"retag": False, "gzip": False, "shard_size": 40},
        "inputs": [{"name": name, "sha256": sha256(Path(name).read_bytes())} for name in "ab"],
    }
    assert records.pop("receipts/part-000000.json")["sources"] == [
        {"name": name, "line": 1, "sentences": 2} for name in "ab"
    ]
    receipt = {
        "sha256": sha256(birds),
        "input_sha256": sha256(b'[["b", "tagged", 3, 21, "Birds/NNS fly/VBP\\n"]]'),
        "sentences": 1,
        "fallbacks": 0,
        "sources": [{"name": "b", "line": 3, "sentences": 1}],
    }
    check = sha256(json.dumps(receipt, sort_keys=True).encode())
    assert records == {"receipts/part-000001.json": receipt | {"check": check}}


@pytest.mark.parametrize("form", TEXTS)
@pytest.mark.parametrize("detect", [False, True])
def test_the_shards_joined_are_what_parse_prints(command, model_path, form, detect):
    Path("in/deep").mkdir(parents=True)
    Path("in/a").write_text(TEXTS[form], encoding="utf-16")
    Path("in/deep/b.gz").write_bytes(gzip.compress(TEXTS[form].encode()))
    Path("in/empty").touch()
    Path("c.xz").write_bytes(lzma.compress(TEXTS[form].encode()))
    shutil.make_archive("d", "zip", "in")
    args = ["in", "c.xz", "d.zip", "-m", model_path, "--input", "auto" if detect else form]
    command("batch", *args, "--output", "json", "-o", OUT, "--shard-size", 30, "--jobs", 2)
    assert len(list(OUT.glob("part-*.jsonl"))) > 10
    assert joined().decode() == command("parse", *args, "--output", "json").out


@pytest.mark.parametrize("output", ["ptb", "pretty", "conllu", "html", "ud", "latex", "table"])
def test_a_shard_is_a_whole_file_of_each_output_form(command, batch, model_path, output):
    Path("corpus").write_text(TEXTS["tagged"])
    batch("--output", output, "--shard-size", 9999, "--gzip")
    expected = command("parse", "corpus", "-m", model_path, "--output", output).out
    assert gzip.decompress(joined("part-*.gz")).decode() == expected
    assert joined()[4:8] == bytes(4)  # gzip's time stamp


def test_given_tags_can_be_ignored(batch):
    Path("corpus").write_text("Birds/NOUN fly/VERB\n")
    batch("--retag")
    assert b"Birds" in joined() and b"NOUN" not in joined()


WORDS = ["We", "go", "Dr.", "etc.", ".", "1", "2.", "?", "...", '."', ")", "-", "The", "\n", "\n"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(WORDS), max_size=25).map(" ".join), st.integers(1, 20))
def test_cutting_text_moves_no_sentence_boundary(tmp_path_factory, parser, text, size):
    path = str(write_lines(tmp_path_factory.getbasetemp() / "cut", [text]))
    cut = shards.cut([path], size, InputOptions("text", None, parser._pipeline.tags))
    passages = [passage for shard in cut for passage in shard.passages]
    found = [
        each for passage in passages for each in shards.sentences_of(passage, parser._pipeline.tags)
    ]
    assert found == list(read_sentences(path, InputOptions("text", None, parser._pipeline.tags)))


def test_text_needs_no_blank_line_to_be_cut_but_it_needs_sentences(batch, monkeypatch):
    monkeypatch.setattr(shards, "MAX_OVERRUN", 200)
    write_lines(Path("corpus"), ["Birds fly. Boats float."] * 20)
    assert "40 sentences in 4 shards" in batch("--input=text")
    write_lines(Path("corpus"), ["birds fly and boats float"] * 20)
    assert "corpus:1: no line ends a sentence" in batch("--input=text", "--update", status=1)


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_goes_on_to_the_same_bytes(command, model_path, stop, jobs):
    write_corpus(Path("corpus"), 600)
    args = ["corpus", "-m", model_path, "--shard-size", 400]
    command("batch", *args, "-o", "unbroken")
    heed_interrupts = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with start_batch(*args, "-o", OUT, "-j", jobs, preexec_fn=heed_interrupts) as process:
        wait_for_shards(process, OUT, 3)
        process.send_signal(signal.SIGSTOP)
        try:
            assert (
                "another batch run is writing" in command("batch", *args, "-o", OUT, status=1).err
            )
        finally:
            process.send_signal(stop)
            process.send_signal(signal.SIGCONT)
        assert "Traceback" not in process.communicate()[1]
    left = {name: content for name, content in contents(OUT).items() if ".tmp" not in name}
    assert "done.json" not in left
    assert left.items() < contents(Path("unbroken")).items()
    assert "from an earlier run" in command("batch", *args, "-o", OUT).err
    assert contents(OUT) == contents(Path("unbroken"))


@pytest.mark.parametrize("renames", range(12))
def test_a_crash_at_each_rename_is_mended(batch, monkeypatch, renames):
    """As after `kill -9`, the file that was being written stays behind."""
    batch("-o", "unbroken")
    allowed, replace = iter(range(renames)), os.replace

    def crash(source, target):
        if next(allowed, None) is None:
            shutil.copy(source, source.with_name(f".{target.name}.0.tmp"))
            raise KeyboardInterrupt
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", crash)
        batch(status=130)
    assert (f"{(renames - 1) // 2} of them" in batch()) == (renames > 2)
    assert contents(OUT) == contents(Path("unbroken"))


def test_a_full_disk_leaves_no_half_written_file(command, model_path):
    Path("first").write_text("x" * 20_000 + "/NN\n")
    write_corpus(Path("corpus"), 300)
    args = ["first", "corpus", "-m", model_path, "--shard-size", 20_000]
    command("batch", *args, "-o", "unbroken")
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (25_000, 25_000))
    with start_batch(*args, "-o", OUT, preexec_fn=limit) as process:
        assert "error: out/part-000001.mrg: cannot write" in process.communicate()[1]
    assert [*contents(OUT)] == ["job.json", "part-000000.mrg", "receipts/part-000000.json"]
    command("batch", *args, "-o", OUT)
    assert contents(OUT) == contents(Path("unbroken"))


@pytest.mark.parametrize(
    ("flags", "change"),
    [
        (["--beam", 3], "the search has changed"),
        (["-m", "other.model"], "the model has changed"),
        (["--output", "json"], "--output has changed from ptb to json"),
        (["--shard-size", 300], "--shard-size has changed from 100 to 300"),
        (["--encoding", "latin-1"], "--encoding has changed from None to latin-1"),
    ],
)
def test_a_changed_setting_is_refused_until_it_is_accepted(command, batch, flags, change):
    command("train", SAMPLE / "dev", "-o", "other.model")
    batch()
    before = contents(OUT)
    assert change in batch(*flags, status=1)
    assert contents(OUT) == before
    assert "earlier run" not in batch(*flags, "--update")
    batch(*flags, "-o", "fresh")
    assert contents(OUT) == contents(Path("fresh"))


def test_threads_and_the_cache_are_no_change(batch):
    batch()
    assert "5 shards, 5 of them from an earlier run" in batch("--jobs", 2, "--no-cache")


def test_a_changed_input_is_noticed_whatever_its_size_and_time(batch):
    batch()
    corpus, status = Path("corpus"), os.stat("corpus")
    corpus.write_text(corpus.read_text().replace("4/CD", "5/CD"))
    os.utime(corpus, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "the input corpus has changed" in batch(status=1)
    assert "5 shards, 4 of them" in batch("--update")
    write_corpus(corpus, 3)
    assert "2 shards, 1 of them" in batch("--update")
    batch("-o", "fresh")
    assert contents(OUT) == contents(Path("fresh"))


@pytest.mark.parametrize(
    ("inputs", "change"),
    [("abc", "c has been added"), ("a", "b has been dropped"), ("ba", "order")],
)
def test_another_list_of_inputs_is_noticed(command, model_path, inputs, change):
    for name in "abc":
        write_corpus(Path(name), 1)
    command("batch", "a", "b", "-o", OUT, "-m", model_path)
    assert change in command("batch", *inputs, "-o", OUT, "-m", model_path, status=1).err


def test_an_input_that_changes_during_the_run_is_noticed(batch, monkeypatch):
    def meddle(*args, parse_shard=work.parse_shard, **options):
        write_corpus(Path("corpus"), 9)
        return parse_shard(*args, **options)

    monkeypatch.setattr(work, "parse_shard", meddle)
    assert "the input corpus has changed during the run" in batch(status=1)
    assert not (OUT / "done.json").exists()


def test_a_bad_line_is_named_and_mending_it_keeps_earlier_shards(batch):
    good = Path("corpus").read_text()
    Path("corpus").write_text(good.replace("7/CD", "seven"))
    assert "error: corpus:8: 'seven' is not of the form" in batch(status=1)
    Path("corpus").write_text(good)
    assert "5 shards, 3 of them" in batch("--update")


def test_a_damaged_or_missing_shard_is_parsed_again(batch):
    batch()
    before = contents(OUT)
    (OUT / "part-000001.mrg").unlink()
    (OUT / "part-000002.mrg").write_bytes(before["part-000002.mrg"].replace(b"NP", b"VP"))
    assert batch().count("parsing it again") == 2
    assert contents(OUT) == before


@given(st.sampled_from(["job.json", "done.json", "receipts/part-000000.json"]), st.data())
def test_a_damaged_record_is_mended_or_gives_our_error(tmp_path_factory, parser, name, data):
    folder = tmp_path_factory.getbasetemp()
    shutil.rmtree(folder / OUT, ignore_errors=True)
    args = parser._pipeline, [str(write_corpus(folder / "corpus", 1))], folder / OUT, Options()
    run.run_batch(*args)
    before = contents(folder / OUT)
    (folder / OUT / name).write_bytes(data.draw(damaged(before[name].decode())))
    try:
        run.run_batch(*args)
    except CollinsError as error:
        assert name == "job.json" and error.source
    else:
        assert json.loads((folder / OUT / name).read_bytes()) == json.loads(before[name])


def test_what_is_not_ours_is_left_alone(command, batch):
    OUT.mkdir()
    (OUT / "part-000000.mrg").write_text("mine")
    assert "not empty, and not a batch directory" in batch("--update", status=1)
    (OUT / "job.json").write_text('{"format": "collins batch", "version": 2}')
    assert "batch format 2, but this collins reads format 1" in batch("--update", status=1)
    (OUT / "job.json").write_text("[]")
    assert "not the record of a batch job" in batch("--update", status=1)
    assert (OUT / "part-000000.mrg").read_text() == "mine"


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["-"], "<stdin>: a batch run reads its input more than once"),
        (["absent"], "absent: No such file"),
        (["."], "the output would lie inside the input"),
        (["corpus", "--shard-size", 0], "the shard size must be 1 or more"),
        (["corpus", "--encoding", "klingon"], "unknown encoding"),
        (["corpus", "-o", "corpus/out"], "inside the input"),
    ],
)
def test_a_job_that_cannot_run_leaves_nothing_behind(command, model_path, args, cause):
    write_corpus(Path("corpus"), 1)
    assert cause in command("batch", "-o", OUT, "-m", model_path, *args, status=1).err
    assert not OUT.exists()


def test_no_jobs_is_a_wrong_flag(command, capsys):
    with pytest.raises(SystemExit, match="2"):
        command("batch", "corpus", "-o", OUT, "--jobs", 0)
    assert "'0' is not a whole number from 1 up" in capsys.readouterr().err
    assert not OUT.exists()


def test_threads_write_what_processes_do(batch, monkeypatch):
    """They are the only workers on macOS and Windows."""
    Path("corpus").write_text(TEXTS["tagged"] * 5)
    batch("--shard-size", 30, "--jobs", 2)
    expected = joined()
    shutil.rmtree(OUT)
    monkeypatch.setattr("collins._batch.work.CAN_FORK", False)
    monkeypatch.delattr("os.fork", raising=False)
    batch("--shard-size", 30, "--jobs", 2)
    assert joined() == expected and expected.count(b"(TOP") >= 5


def test_a_new_table_job_keeps_its_columns_when_it_is_taken_up(batch):
    batch("--output", "table")
    before = contents(OUT)
    (OUT / "part-000001.tsv").unlink()
    batch("--output", "table")
    assert contents(OUT) == before
    assert before["part-000001.tsv"].split(b"\n")[0].endswith(b"\tbottom_up\tleft_corner")
