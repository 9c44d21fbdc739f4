"""The examples of the README and the manual run, top to bottom, in a scratch directory."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from common import ROOT, SAMPLE

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
OPTIONAL_MODULES = {"spacy", "dask", "distributed", "matplotlib"}

PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
FENCED_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(
    r"^ {4}(?:\$ )?((?:(?:echo|printf|cat) .*\| *)?collins [a-z-].*)", re.MULTILINE
)
MISSING_FILE = re.compile(r"collins: error: (.+): No such file or directory")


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


def test_the_readmes_commands_run(scratch):
    """`treebank` stands for the sample. A command on another file of the reader's cannot run."""
    shutil.copytree(SAMPLE, scratch / "treebank")
    define = f'set -o pipefail; collins() {{ {shlex.quote(sys.executable)} -m collins "$@"; }}; '
    options = {"capture_output": True, "encoding": "utf-8", "timeout": 300}
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    ran = 0
    for command in commands_of(README.read_text("utf-8")):
        done = subprocess.run(
            ["bash", "-c", define + command], input="", env=environment, **options
        )
        missing = MISSING_FILE.search(done.stderr)
        if missing and missing[1] in command and not missing[1].startswith(("docs", "treebank")):
            continue
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        ran += 1
    assert ran
