"""One bad example for each diagnostic code, run on a copy of the tariff with its demo data in data/.

A file in tests/bad says what its code means, and then has sections, each opened by a line `-- NAME`:

    -- a/file       is written
    -- a/file.diff  edits a/file: the text after `-` becomes the text after `+`, which may have several lines
    -- commands     are run, and all but the very last must succeed
    -- output       is what the last one prints on standard error
    -- mend: WORDS  quotes the hint. The sections after it do what those words say

After a mend the last command is run again, unless the mend has commands of its own. It must succeed and report nothing.
A file may have several mends, and each starts from the fault. `-- a/file.gone` deletes a file.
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
def test_a_bad_example_prints_its_diagnostic_and_its_hint_mends_it(path, tmp_path, monkeypatch):
    folder = shutil.copytree(TARIFF, tmp_path / "bad")
    shutil.copytree(TARIFF / "rules" / "demo-data", folder / "data", ignore=shutil.ignore_patterns("README.txt"))
    monkeypatch.chdir(folder)
    text, *mends = re.split(r"^(?=-- mend: )", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    example = text.partition("-- output\n")[0]
    *earlier, (command, last) = carry_out(example)
    assert example.partition("-- ")[0].strip()
    assert [outcome.err for _, outcome in earlier if outcome.code] == []
    assert f"[{path.stem}]: " in last.err
    assert bool(last.code) == ("error[" in last.err or "not all of it is confirmed" in last.out)
    golden(path, f"{example}-- output\n{last.err.replace(version('inforce'), 'VERSION').rstrip()}\n{''.join(mends)}")

    assert mends, "Add a mend that follows the hint."
    for number, mend in enumerate(mends):
        heading, _, steps = mend.partition("\n")
        assert any(heading.removeprefix("-- mend: ") in hint for hint in re.findall("  hint: .*", last.err))
        monkeypatch.chdir(shutil.copytree(folder, tmp_path / f"mend-{number}"))
        for _, outcome in carry_out(steps) or carry_out(f"-- commands\n{command}\n"):
            found = set(re.findall(r"^(?:error|warning)\[(.+?)\]", outcome.err, re.MULTILINE))
            # That a new formula has no example yet is held back until there are no errors.
            assert (outcome.code, found - ({"unreached"} - {path.stem})) == (0, set()), f"{heading}\n{outcome.err}"


def carry_out(text):
    """Does what the sections say in the current folder. Returns each command with its outcome."""
    _, *sections = re.split(r"^-- (.+)\n", text, flags=re.MULTILINE)
    outcomes = []
    for name, body in zip(sections[::2], sections[1::2], strict=True):
        if name == "commands":
            outcomes += [(line, inforce(*shlex.split(line.removeprefix("inforce ")))) for line in body.splitlines()]
        elif name.endswith(".diff"):
            edit(Path(name.removesuffix(".diff")), body)
        elif name.endswith(".gone"):
            Path(name.removesuffix(".gone")).unlink()
        else:
            write_files(Path(), {name: body})
    return outcomes


def edit(path, patch):
    old, new = ("\n".join(line[1:] for line in patch.splitlines() if line[0] == sign) for sign in "-+")
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1, old
    path.write_text(text.replace(old, new), encoding="utf-8")
