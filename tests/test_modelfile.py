import os

import pytest
from conftest import SAMPLE, run_collins, tagged

import collins
from training.archive import Format, read_archive, write_archive
from training.modelfile import MODEL_FORMAT
from treebank.files import write_atomically


def test_the_same_input_gives_the_same_bytes(tmp_path, model_path):
    for seed in "12":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        run_collins("train", SAMPLE / "train", "-o", tmp_path / seed, env=environment)
        assert (tmp_path / seed).read_bytes() == model_path.read_bytes()


def test_a_loaded_model_parses_as_the_trained_one(parser):
    sentence = tagged("The/DT cook/NN mended/VBD a/DT net/NN ./.")
    assert parser.parse(sentence) == collins.train(SAMPLE / "train").parse(sentence)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:-1], "is cut short"),
        (lambda data: data[:20], "is cut short"),
        (lambda data: data[:99] + bytes([data[99] ^ 1]) + data[100:], "is damaged"),
        (lambda data: data + b"\n", "is damaged"),
        (lambda data: b"(S (NN tea))", "not a collins model"),
        (lambda data: b"", "not a collins model"),
    ],
)
def test_a_damaged_file_says_how(tmp_path, model_path, damage, cause):
    (tmp_path / "bad").write_bytes(damage(model_path.read_bytes()))
    with pytest.raises(collins.CollinsError, match=f"bad: .*{cause}"):
        collins.load(tmp_path / "bad")


def test_a_newer_format_is_refused(tmp_path, model_path):
    write_archive(tmp_path / "new", read_archive(model_path, MODEL_FORMAT), Format("model", 99))
    with pytest.raises(collins.CollinsError, match="format 99, newer"):
        collins.load(tmp_path / "new")


@pytest.mark.parametrize("field", ["parent", "label", "side", "word", "times"])
@pytest.mark.parametrize("value", [-1, (1 << 31) - 1])
def test_numbers_out_of_range_are_refused_despite_a_good_checksum(
    tmp_path, model_path, field, value
):
    archive = read_archive(model_path, MODEL_FORMAT)
    archive.arrays[f"events.{field}"][0] = value
    write_archive(tmp_path / "bad", archive, MODEL_FORMAT)
    with pytest.raises(collins.CollinsError, match="out of range"):
        collins.load(tmp_path / "bad")


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    (tmp_path / "model").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), write_atomically(tmp_path / "model") as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("model", b"old")]
