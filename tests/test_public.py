"""`docs/reference.md` lists just what the code offers, and the manual's links lead somewhere."""

import argparse
import dataclasses
import inspect
import re
from importlib import import_module

import pytest

import collins
from collins._cli import COMMANDS, _command_parser
from common import ROOT

PAGE = (ROOT / "docs" / "reference.md").read_text("utf-8")


def listed(name):
    """The names in the second cell of the row that starts with this one."""
    [cell] = re.findall(rf"^\| `{name}(?: [^`]*)?` \| (.*?) \|", PAGE, re.MULTILINE)
    return set(re.findall(r"`(.+?)`", cell))


def members(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = *vars(kind), *getattr(kind, "__annotations__", ()), *getattr(kind, "_fields", ())
    return {name for name in (*names, *(each.name for each in fields)) if name[0] != "_"}


def plain_signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return str(inspect.Signature(bare))


@pytest.mark.parametrize("command", COMMANDS)
def test_flags(command):
    parser = _command_parser(command, argparse.ArgumentParser().add_subparsers())
    flags = {flag for action in parser._actions for flag in action.option_strings}
    assert listed(f"collins {command}") == flags - {"-h", "--help"}


def test_names_and_signatures():
    assert set(re.findall(r"^\| `collins\.([A-Z]\w+|\w+(?=\())", PAGE, re.M)) == {*collins.__all__}
    for name in ("load", "read", "train", "score", "frame"):
        assert f"`collins.{name}{plain_signature(getattr(collins, name))}`" in PAGE
    methods = members(collins.Parser)
    documented = set(re.findall(r"`Parser\.(.+?)`", PAGE))
    assert documented == {name + plain_signature(getattr(collins.Parser, name)) for name in methods}


@pytest.mark.parametrize(
    "name",
    [
        "Result",
        "Phrase",
        "Dependency",
        "UniversalWord",
        "Clause",
        "Decision",
        "Level",
        "ParserState",
        "CacheStats",
    ],
)
def test_members(name):
    assert listed(f"collins.{name}") == members(getattr(collins, name))


@pytest.mark.parametrize("module", ["collins.grammars", "collins.nltk", "collins.spacy"])
def test_modules(module):
    assert listed(module) == set(import_module(module).__all__)


def test_links():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
                assert anchor in anchors, f"{page.name}: {path}#{anchor}"
