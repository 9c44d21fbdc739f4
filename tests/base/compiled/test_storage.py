"""Where compiled code is kept, tried on a kernel so small that it compiles at once."""

import importlib.util
import logging
import os
import shutil
import subprocess
import sys
import tempfile

import pytest

from collins._core.base import compiled
from collins._core.base.compiled import storage
from common import ROOT, copy_checkout, run_collins

SOURCE = (
    "from collins._core.base.compiled import kernel\n@kernel\ndef double(x):\n    return {} * x\n"
)


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Loads the kernel afresh, as a new process would; says whether it had to be compiled."""
    for name in ("install", "home", "temporary"):
        (tmp_path / name).mkdir()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    storage._warn_once.cache_clear()

    def load(factor=2):
        (source := tmp_path / "install" / "tiny.py").write_text(SOURCE.format(factor))
        compiled.source_digest.cache_clear()
        compiled._source.cache_clear()
        spec = importlib.util.spec_from_file_location("tiny", source)
        monkeypatch.setitem(sys.modules, "tiny", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        assert module.double(4) == 4 * factor
        return not module.double.stats.cache_hits

    return load


@pytest.fixture
def forbid(tmp_path, monkeypatch):
    """Makes writing fail in these folders. File modes would not stop root."""
    write = storage.write_atomically

    def forbid_in(*names):
        def refuse(path):
            if any(path.is_relative_to(tmp_path / name) for name in names):
                raise OSError(28, "No space left on device")
            return write(path)

        monkeypatch.setattr(storage, "write_atomically", refuse)

    return forbid_in


def test_only_a_first_run_or_new_source_compiles_and_says_so(compiles, caplog, monkeypatch):
    caplog.set_level(logging.INFO, "collins")
    assert compiles()
    monkeypatch.setattr(compiled.NOTICE, "given", False)
    caplog.clear()
    assert not compiles() and not caplog.text
    assert compiles(factor=3) and "compiling" in caplog.text


def test_a_read_only_installs_files_are_used(compiles, forbid):
    compiles()
    forbid("install", "home", "temporary")
    assert not compiles()


@pytest.mark.parametrize("closed", [["install"], ["install", "home"]])
def test_the_next_folder_that_can_be_written_is_used(compiles, forbid, tmp_path, closed):
    forbid(*closed)
    assert [compiles(), compiles()] == [True, False]
    [kept] = tmp_path.rglob("*.kernel")
    assert kept.is_relative_to(tmp_path / ("temporary" if "home" in closed else "home"))


def test_a_temporary_folder_that_others_can_write_is_not_trusted(compiles, forbid, tmp_path):
    forbid("install", "home")
    compiles()
    (tmp_path / "temporary" / f"collins-{os.getuid()}").chmod(0o777)
    assert compiles()


def test_with_nowhere_to_write_the_run_goes_on_and_says_what_to_set(
    compiles, forbid, caplog, monkeypatch, tmp_path
):
    forbid("install", "home", "temporary")
    assert compiles() and compiles()
    assert caplog.text.count("NUMBA_CACHE_DIR") == 1
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "named"))
    assert [compiles(), compiles()] == [True, False]


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:99] + b"x" + b[100:]]
)
def test_a_damaged_file_is_compiled_again(compiles, tmp_path, damage):
    compiles()
    [kept] = tmp_path.rglob("*.kernel")
    kept.write_bytes(damage(kept.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_no_compiler_is_one_clear_line():
    done = run_collins("parse", stdin="Go.", env={**os.environ, "NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "DISABLE_JIT" in done.stderr


def test_a_zipped_package_is_one_clear_line(tmp_path):
    unwanted = shutil.ignore_patterns("__pycache__", "*.model")
    shutil.copytree(ROOT / "collins", tmp_path / "copy" / "collins", ignore=unwanted)
    archive = shutil.make_archive(tmp_path / "shipped", "zip", tmp_path / "copy")
    command, env = [sys.executable, "-m", "collins", "info"], {**os.environ, "PYTHONPATH": archive}
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "from a zip" in done.stderr


KERNEL = """
from dataclasses import dataclass
import sys, numpy as np
from collins._core.base.constant import FACTOR
from collins._core.base.compiled import kernel, subroutine
from collins._core.base.compiled.structs import Struct
LARGE = np.ones(200_000)
@dataclass(frozen=True, eq=False)
class Box(Struct):
    values: np.ndarray
@subroutine
def first(box):
    return box.values[0]
@kernel
def scaled(box):
    return FACTOR * first(box)
@kernel
def large(at):
    return LARGE[at]
"""


def test_constants_layouts_and_large_arrays_across_processes(tmp_path):
    clone = copy_checkout(tmp_path / "clone", models=False)
    (clone / "kernels.py").write_text(KERNEL)

    def run(factor, *kinds, **settings):
        (clone / "base" / "constant.py").write_text(f"FACTOR = {factor}")
        code = f"print(*(int(scaled(Box(np.full(1, 2, k))) * large(5)) for k in {kinds}))"
        command = [sys.executable, "-B", "-c", f"from kernels import *; {code}"]
        return subprocess.check_output(command, cwd=clone, env=os.environ | settings).split()

    assert run(3, "f4") == run(3, "i4") == [b"6"] and run(3, "f4", "i4") == [b"6", b"6"]
    assert run(5, "f4") == [b"10"]


def test_code_for_any_processor_gives_the_same_tree(guided_model_path):
    flags, text = ("parse", "-m", guided_model_path), "The cook saw a boat in the fog."
    generic = run_collins(*flags, stdin=text, env=os.environ | {"NUMBA_CPU_NAME": "generic"})
    assert generic.stdout == run_collins(*flags, stdin=text).stdout and "(S " in generic.stdout


def test_a_numba_that_lacks_what_we_use_gets_one_line():
    code = (
        "import numba.core.caching as c, collins._cli; del c.NullCache; collins._cli.main(['info'])"
    )
    [line] = subprocess.run([sys.executable, "-c", code], capture_output=True).stderr.splitlines()
    assert b"Numba 0." in line and b"install one from" in line
