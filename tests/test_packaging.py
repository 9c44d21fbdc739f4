import os
import shutil
import subprocess
import sys

from common import ROOT, SAMPLE, run_collins


def test_a_wheel_works_outside_the_checkout(tmp_path, model_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "__pycache__", "*.egg-info")
    )
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, "--target", site, source], check=True, capture_output=True)
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    where = [sys.executable, "-c", "import treebank; print(treebank.__file__)"]
    assert subprocess.check_output(where, text=True, **options).startswith(str(site))
    run_collins("train", SAMPLE / "train", "-o", "m", **options)
    assert (tmp_path / "m").read_bytes() == model_path.read_bytes()
    parsed = run_collins("parse", stdin="She left.", **options)
    assert parsed.stdout == "(TOP (S (NP (PRP She)) (VP (VBD left)) (. .)))\n"
    assert (site / "collins_spacy_factory.py").exists()
    assert (site / "bin" / "collins").exists()
    assert (site / "collins" / "py.typed").exists()
