import os
import pickle

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import collins
from collins._core.base.archive import PREAMBLE
from collins._core.base.writing import write_atomically
from collins._core.training.modelfile import MODEL_FORMAT
from common import SAMPLE, run_collins, tagged

VERSION = slice(len(MODEL_FORMAT.magic), len(MODEL_FORMAT.magic) + 4)
BODY_START = VERSION.start + PREAMBLE.size
BIRDS = "(S (NP (NNS Birds)) (VP (VBP fly)))\n"


@pytest.fixture(scope="module")
def model_bytes(model_path):
    return model_path.read_bytes()


@pytest.fixture(scope="module")
def refusal(tmp_path_factory):
    """Why a file with the given bytes does not load."""
    path = tmp_path_factory.mktemp("damaged") / "bad"

    def cause(contents):
        path.write_bytes(contents)
        with pytest.raises(collins.CollinsError) as refused:
            collins.load(path)
        assert refused.value.source == str(path)
        return refused.value.cause

    return cause


def test_the_same_input_gives_the_same_bytes(tmp_path, model_path):
    for seed in "12":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        run_collins("train", SAMPLE / "train", "-o", tmp_path / seed, env=environment)
        assert (tmp_path / seed).read_bytes() == model_path.read_bytes()


def test_a_loaded_model_parses_as_the_trained_one(parser):
    sentence = tagged("The/DT cook/NN mended/VBD a/DT net/NN ./.")
    assert parser.parse(sentence) == collins.train(SAMPLE / "train").parse(sentence)


@given(st.data())
def test_a_file_cut_anywhere_is_cut_short(refusal, model_bytes, data):
    length = data.draw(st.integers(1, 80) | st.integers(1, len(model_bytes) - 1))
    assert refusal(model_bytes[:length]) == "the model is cut short"


@settings(max_examples=8)
@given(st.data(), st.integers(1, 255))
def test_a_flipped_byte_is_damage(refusal, model_bytes, data, bits):
    in_body = data.draw(st.integers(BODY_START, len(model_bytes) - 1))
    for place in (*range(VERSION.start), *range(VERSION.stop, BODY_START), in_body):
        damaged = bytearray(model_bytes)
        damaged[place] ^= bits
        assert "is damaged" in refusal(damaged)


@given(st.binary(min_size=1))
def test_bytes_after_the_end_are_damage(refusal, model_bytes, extra):
    assert "is damaged" in refusal(model_bytes + extra)


def test_changed_line_ends_are_damage(refusal, model_bytes):
    assert "is damaged" in refusal(model_bytes.replace(b"\n", b"\r\n"))


@given(st.integers(0, (1 << 32) - 1).filter(lambda version: version != MODEL_FORMAT.version))
def test_another_format_is_named(refusal, model_bytes, version):
    changed = bytearray(model_bytes)
    changed[VERSION] = version.to_bytes(4, "little")
    assert (f"format {version}, newer" if version else "is damaged") in refusal(changed)


@given(st.binary().filter(lambda start: not start.startswith(b"c")))
@example(b"")
@example(b"(S (NN tea))")
@example(b"collins cache\n" + bytes(100))
@example(pickle.dumps({"model": 1}))
def test_anything_else_is_not_a_model(refusal, contents):
    assert refusal(contents) == "not a collins model"


@pytest.mark.parametrize("command", [("info",), ("parse", "-m")])
def test_the_commands_refuse_a_bad_model_in_one_line(tmp_path, model_bytes, command):
    (tmp_path / "bad").write_bytes(model_bytes[:-1])
    for name, cause in {"bad": "the model is cut short", ".": "Is a directory"}.items():
        done = run_collins(*command, name, stdin="Birds fly", cwd=tmp_path)
        assert (done.returncode, done.stderr) == (1, f"collins: error: {name}: {cause}\n")


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    (tmp_path / "model").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), write_atomically(tmp_path / "model") as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("model", b"old")]
