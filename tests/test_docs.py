"""Runs what the docs show: each page from top to bottom, in a folder of its own.

A `console` block's commands must succeed, unless their output shows an error, and must print the lines shown. A block
with a title is saved under that name, and a `diff` block with a title edits that file.
"""

import re
import shlex
import shutil

import pytest
from helpers import ROOT, SHARED, inforce

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def run_commands(block):
    for session in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *shown = session.splitlines()
        program, *arguments = shlex.split(command)
        if program == "cd":
            yield arguments[0]
            continue
        assert program == "inforce", command
        outcome = inforce(*arguments)
        fails = any(line.startswith(("error[", "# exit 1")) for line in shown)
        assert outcome.code == fails, f"{command}\n{outcome.err}"
        printed = iter((outcome.err + outcome.out).splitlines())
        for line in shown:
            assert line in ("...", "# exit 1") or line in printed, (
                f"{command}\n{outcome.err}{outcome.out}\nlacks: {line}"
            )


def edit(path, patch):
    lines = patch.splitlines(keepends=True)
    old, new = ("".join(line[1:] for line in lines if line[0] != dropped) for dropped in "+-")
    assert path.read_text().count(old) == 1, old
    path.write_text(path.read_text().replace(old, new))


def is_runnable(page):
    return any(kind in ("console", "python") for kind, _, _ in BLOCK.findall(page.read_text()))


@pytest.mark.parametrize("page", [*filter(is_runnable, PAGES)], ids=lambda page: page.name)
def test_page_does_what_it_shows(page, tmp_path, monkeypatch):
    folder, names = tmp_path, {}
    monkeypatch.chdir(folder)
    if "downloads/" in page.read_text():
        if not (SHARED / "ieso-reports").is_dir():
            pytest.skip("IESO's reports are not here")
        (folder / "downloads").symlink_to(SHARED / "ieso-reports")
    # Settling the whole demo is slow, so only the README does it. Other pages just need the data that it copies.
    if "inforce-demo/data" in page.read_text():
        shutil.copytree(ROOT / "rules" / "demo-data", folder / "inforce-demo" / "data")
    for kind, title, block in BLOCK.findall(page.read_text()):
        if kind == "diff" and title:
            edit(folder / title, block)
        elif title:
            (folder / title).parent.mkdir(parents=True, exist_ok=True)
            (folder / title).write_text(block)
        elif kind == "python":
            exec(block, names)
        elif kind == "console":
            for inside in run_commands(block):
                folder /= inside
                monkeypatch.chdir(folder)
