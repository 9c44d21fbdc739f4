"""The whole recipe, on the sample treebank and a tiny encoder with random weights."""

import shutil
import subprocess
import sys

import pytest

import collins
from common import ROOT, SAMPLE


def build(data, *flags):
    command = [sys.executable, ROOT / "scripts" / "build_model.py", data, data / "built"]
    command += ["--work", data / "work", "--encoder", data / "encoder", *flags]
    return subprocess.run(command, capture_output=True, text=True)


def lay_out(data, sentences):
    for split in ("masc/train", "masc/dev", "gum/train", "craft/train"):
        shutil.copytree(SAMPLE / split.split("/")[1], data / split)
    (data / "text").mkdir()
    (data / "text" / "lines").write_text("".join(f"{line}\n" for line in sentences))


def test_missing_data_or_encoder_is_named(tmp_path):
    assert "must hold masc/train" in build(tmp_path).stderr
    lay_out(tmp_path, [])
    assert "not an encoder in the Hugging Face layout" in build(tmp_path).stderr


def test_the_stages_build_a_model_and_resume(tmp_path, sample_trees):
    transformers = pytest.importorskip("transformers", reason="needs the `teacher` extra")
    sentences = [" ".join(word for word, _ in tree.tagged()) for tree in sample_trees]
    lay_out(tmp_path, sentences)
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", *sorted({*" ".join(sentences).lower().split()})]
    sizes = {"hidden_size": 32, "intermediate_size": 32, "num_attention_heads": 2}
    config = transformers.BertConfig(vocab_size=len(pieces), num_hidden_layers=1, **sizes)
    transformers.BertModel(config).save_pretrained(tmp_path / "encoder")
    (tmp_path / "encoder" / "vocab.txt").write_text("\n".join(pieces))
    done = build(tmp_path, "--epochs", "40", "--percent", "30")
    assert done.returncode == 0, done.stderr
    done = build(tmp_path, "--epochs", "40", "--percent", "40")
    assert done.stderr.count("shard ") == 10 and "the teacher on dev" not in done.stderr
    origin = collins.load(tmp_path / "built")._pipeline.model.origin
    assert [each.name for each in origin.corpora] == [
        "masc/train",
        "gum/train",
        "craft-sample/train",
    ]
    assert 5 < origin.silver[0].trees <= 40
    assert "other data or settings" in build(tmp_path, "--epochs", "11").stderr
