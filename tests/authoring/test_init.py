import json
import re
import shlex
from pathlib import Path
from typing import get_args

import jsonschema
import pytest
import yaml
from helpers import ROOT, inforce

from inforce.rulebook.load.book import load_book
from inforce.rulebook.load.schema import FileKind, schema

EXAMPLES = sorted(path.parents[1].name for path in ROOT.glob("examples/*/rules/rulebook.yaml"))


class EditorLoader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
    """YAML 1.2 core types: no dates, and ON is text."""


EditorLoader.yaml_implicit_resolvers = {}
for tag, pattern in {
    "null": "|~|null|Null|NULL",
    "bool": "true|True|TRUE|false|False|FALSE",
    "int": "[-+]?[0-9]+",
    "float": r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?",
}.items():
    EditorLoader.add_implicit_resolver(f"tag:yaml.org,2002:{tag}", re.compile(f"({pattern})$"), None)
EditorLoader.add_constructor("tag:yaml.org,2002:int", lambda _, node: int(node.value))


def editor_faults(path):
    text = path.read_text(encoding="utf-8")
    address = re.match(r"# yaml-language-server: \$schema=(\.\./.*)\n", text)[1]
    validator = jsonschema.Draft202012Validator(json.loads((path.parent / address).read_text()))
    return [f"{path.name}: {error.message}" for error in validator.iter_errors(yaml.load(text, EditorLoader))]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_suggested_command_works(monkeypatch):
    cd, *commands = (shlex.split(line) for line in inforce("init", "my rules").out.split("Try next:\n")[1].splitlines())
    monkeypatch.chdir(cd[1])
    assert [(words[1], inforce(*words[1:]).code) for words in commands] == [("check", 0), ("demo", 0), ("draft", 0)]


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_is_copied_whole_and_works(name, monkeypatch):
    assert inforce("init", "mine", "--example", name).code == 0
    monkeypatch.chdir("mine")
    assert load_book().title == load_book(ROOT / "examples" / name).title
    assert [own.read_bytes() for own in Path().glob("*.md")] == [
        own.read_bytes() for own in (ROOT / "examples" / name).glob("*.md")
    ]
    assert [fault for path in Path().rglob("*.yaml") for fault in editor_faults(path)] == []
    assert (inforce("check", "--strict").code, inforce("demo").code) == (0, 0)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--example", "ontario"], EXAMPLES),
        (["--example", ""], EXAMPLES),
        (["--example", ".."], EXAMPLES),
        (["--example", "ontario-rpp", "--bundled"], ["only one"]),
    ],
)
def test_an_unclear_choice_of_example_is_refused(flags, words):
    outcome = inforce("init", "mine", *flags)
    assert outcome.code == 2
    assert all(word in outcome.err for word in words)
    assert not list(Path().iterdir())


def test_a_folder_with_files_is_left_alone():
    Path("mine").mkdir()
    Path("mine/notes.txt").write_text("keep")
    outcome = inforce("init", "mine")
    assert outcome.code == 1
    assert outcome.err.startswith("error[exists]")
    assert sorted(path.as_posix() for path in Path().rglob("*")) == ["mine", "mine/notes.txt"]


def test_the_current_folder_is_filled_and_not_replaced():
    assert inforce("init", ".").code == 0
    assert sorted(path.name for path in Path().iterdir()) == [".schemas", "amendments", "rules"]


def test_a_failure_half_way_leaves_nothing(monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("shutil.copyfile", full)
    assert "nothing was written: No space left" in inforce("init", "mine").err
    assert not list(Path().iterdir())


@pytest.mark.parametrize("flags", [[], ["--bundled"]])
def test_an_editor_accepts_every_file_that_is_written(flags, monkeypatch):
    inforce("init", "mine", *flags)
    monkeypatch.chdir("mine")
    assert ("MR-00393" in load_book().amendments) == bool(flags)
    inforce("draft", "0100", "--on", "2027-08-01", "--title", "true")
    with Path("drafts/0100.yaml").open("a") as draft:
        draft.write("  - {id: added, section: 4.10, title: 'null'}\n")
    assert inforce("draft", "0100").code == 0
    files = list(Path().rglob("*.yaml"))
    assert Path("amendments/0100.yaml") in files
    assert [fault for path in files for fault in editor_faults(path)] == []


def undescribed(part, path=""):
    for name, field in part.get("properties", {}).items():
        yield from [] if field.get("description") else [f"{path}.{name}"]
        yield from undescribed(field, f"{path}.{name}")
    for key in ("items", "additionalProperties"):
        if isinstance(part.get(key), dict):
            yield from undescribed(part[key], path)


@pytest.mark.parametrize("kind", get_args(FileKind))
def test_every_field_has_a_description(kind):
    jsonschema.Draft202012Validator.check_schema(schema(kind))
    assert list(undescribed(schema(kind))) == []
