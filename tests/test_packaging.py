import os
import subprocess
import sys

import pytest

from common import SAMPLE, copy_checkout, run_collins

OWN_MODULES = """
import pickle, collins, training, decoding, treebank.own, base
assert training.OWN and decoding.OWN and treebank.own.OWN and base.OWN
print(collins.__file__)
print(pickle.loads(pickle.dumps(collins.load().parse("She left."))))
"""
DIGEST = """
import collins._core.decoding.search.batch as batch
from collins._core.base.compiled import source_digest
print(source_digest(batch.__name__))
"""
TREE = "(TOP (S (NP (PRP She)) (VP (VBD left)) (. .)))\n"


def installed(tmp_path, links):
    source, site = copy_checkout(tmp_path / "source", links), tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, "--target", site, source], check=True, capture_output=True)
    return site


def files_of(site):
    files = (each for each in (site / "collins").rglob("*") if each.is_file())
    return {each.relative_to(site) for each in files if each.suffix != ".pyc"}


def test_a_wheel_takes_one_name_and_works_beside_a_users_modules(tmp_path, model_path):
    site = installed(tmp_path / "plain", links=False)
    assert {each.name for each in site.iterdir() if each.suffix != ".dist-info"} == {
        "bin",
        "collins",
    }
    assert (site / "bin" / "collins").exists() and (site / "collins" / "py.typed").exists()
    assert files_of(site) == files_of(installed(tmp_path / "linked", links=True))

    (tmp_path / "treebank").mkdir()
    for name in ("training.py", "decoding.py", "base.py", "treebank/own.py"):
        (tmp_path / name).write_text("OWN = True")
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    said = subprocess.check_output([sys.executable, "-c", OWN_MODULES], text=True, **options)
    assert said == f"{site / 'collins' / '__init__.py'}\n{TREE}"
    run_collins("train", SAMPLE / "train", "-o", "m", **options)
    assert (tmp_path / "m").read_bytes() == model_path.read_bytes()
    assert run_collins("parse", stdin="She left.", **options).stdout == TREE


@pytest.mark.parametrize("links", [True, False])
def test_editing_a_rule_makes_its_kernel_stale(tmp_path, links):
    clone = copy_checkout(tmp_path / "clone", links, models=False)

    def digest_after_editing(name):
        with open(clone / name, "a") as file:
            file.write("# edited\n")
        return subprocess.check_output([sys.executable, "-c", DIGEST], cwd=clone)

    first = digest_after_editing("README.md")
    assert digest_after_editing("treebank/drawing/svg.py") == first
    assert digest_after_editing("decoding/model1/rules.py") != first
