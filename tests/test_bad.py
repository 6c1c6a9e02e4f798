"""One bad example for each diagnostic code, run on a copy of the tariff with its demo data in data/.

A file in tests/bad says what its code means, and then has sections, each opened by a line `-- NAME`:

    -- a/file       is written
    -- a/file.diff  edits a/file: the text after `-` on its first line becomes the text after `+` on its second
    -- commands     are run, and all but the very last must succeed
    -- output       is what the last one prints on standard error
"""

import re
import shlex
import shutil
from importlib.metadata import version
from pathlib import Path
from typing import get_args

import pytest
from goldens import golden
from helpers import TARIFF, inforce, write_files

from inforce.diagnostics import Code

BAD = Path(__file__).parent / "bad"


def test_the_examples_are_those_of_the_codes():
    assert {path.stem for path in BAD.iterdir()} == set(get_args(Code))


@pytest.mark.parametrize("path", sorted(BAD.glob("*.txt")), ids=lambda path: path.stem)
def test_a_bad_example_prints_its_diagnostic(path, tmp_path, monkeypatch):
    shutil.copytree(TARIFF, tmp_path, dirs_exist_ok=True)
    shutil.copytree(TARIFF / "rules" / "demo-data", tmp_path / "data", ignore=shutil.ignore_patterns("README.txt"))
    monkeypatch.chdir(tmp_path)
    example = path.read_text(encoding="utf-8").partition("-- output\n")[0]
    meaning, *sections = re.split(r"^-- (.+)\n", example, flags=re.MULTILINE)
    outcomes = []
    for name, text in zip(sections[::2], sections[1::2], strict=True):
        if name == "commands":
            outcomes += [inforce(*shlex.split(line.removeprefix("inforce "))) for line in text.splitlines()]
        elif name.endswith(".diff"):
            edit(tmp_path / name.removesuffix(".diff"), text)
        else:
            write_files(tmp_path, {name: text})
    *earlier, last = outcomes
    assert meaning.strip()
    assert [outcome.err for outcome in earlier if outcome.code] == []
    assert f"[{path.stem}]: " in last.err
    assert bool(last.code) == ("error[" in last.err)
    golden(path, f"{example}-- output\n{last.err.replace(version('inforce'), 'VERSION').rstrip()}\n")


def edit(path, patch):
    old, new = (line[1:] for line in patch.splitlines())
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1, old
    path.write_text(text.replace(old, new), encoding="utf-8")
