"""The examples of the README and the manual run, top to bottom, in a scratch directory."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from common import ROOT

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
OPTIONAL_MODULES = {"spacy", "dask", "distributed", "matplotlib", "pandas"}

PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
FENCED_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^ {4}((?:echo|printf|collins) .*)", re.MULTILINE)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def commands_of(text):
    """The `collins` commands of indented and of shell blocks."""

    def indent_if_shell(block):
        is_shell = block[1] in ("", "sh", "bash", "shell", "console")
        return re.sub(r"(?m)^", "    ", block[2]) if is_shell else ""

    return COMMAND.findall(FENCED_BLOCK.sub(indent_if_shell, text).replace("\\\n", ""))


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if PYTHON_BLOCK.search(page.read_text("utf-8"))],
    ids=lambda page: page.name,
)
def test_python_examples_run(page, scratch):
    text, names = page.read_text("utf-8"), {"__name__": "__main__"}
    for block in PYTHON_BLOCK.finditer(text):
        padding = "\n" * text.count("\n", 0, block.start(1))  # so that errors give the page's line
        try:
            exec(compile(padding + block[1], str(page), "exec"), names)
        except ModuleNotFoundError as error:
            if error.name not in OPTIONAL_MODULES:
                raise
            pytest.skip(f"the rest of {page.name} needs {error.name}")


def shell(command):
    define = f'collins() {{ {shlex.quote(sys.executable)} -m collins "$@"; }}; '
    options = {"capture_output": True, "encoding": "utf-8", "timeout": 300, "input": ""}
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.run(["bash", "-c", define + command], env=environment, **options)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/recipes.md", "docs/search.md", "docs/trees.md"]
)
def test_commands_run(page, scratch):
    """The accurate model has tests of its own."""
    commands = [
        each for each in commands_of((ROOT / page).read_text("utf-8")) if "accurate" not in each
    ]
    for command in commands:
        done = shell(f"set -o pipefail; {command}")
        assert done.returncode == 0, f"{command}\n{done.stderr}"
    assert commands


def test_the_tutorial_shows_real_output(scratch):
    page = scratch / "docs" / "tutorial.md"
    sessions = "".join(re.findall(r"^```console\n(.*?)^```", page.read_text("utf-8"), re.M | re.S))
    steps = [step.partition("\n") for step in re.split(r"(?m)^\$ ", sessions)[1:]]
    for command, _, expected in steps:
        assert shell(command).stdout.split() == expected.split(), command
    failed, tried = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert steps and tried and not failed
