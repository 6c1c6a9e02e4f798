"""A draft that has been started takes in further rules, and says which it may need."""

import shlex
from pathlib import Path

import pytest
import yaml
from books import ENERGY, MANIFEST, book_files, provision, variable
from helpers import inforce, write_files

DRAFT, DAILY = Path("drafts/D.yaml"), ["site", "date"]
EXAMPLE = {
    "title": "Two MWh",
    "period": "2027-01-01",
    "given": {"meter": "site,energy\nA,2\n"},
    "expect": {"charge": "site,value\nA,2\n"},
}
RULES = [
    ENERGY | {"examples": [EXAMPLE]},
    provision("tax", {"tax": variable("share(charge)", DAILY)}, "s.2", text="Two\nlines.\n"),
    provision("share", section="s.3", functions={"share": {"of": ["x"], "formula": "5% * x"}}),
    provision("fee", {"fee": variable("0")}, "s.4"),
]
TABLES = MANIFEST["tables"] | {"zones": {"keys": ["zone"], "rows": "zone\nnorth\n"}}


@pytest.fixture(autouse=True)
def rules(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(Path(), book_files(provisions=RULES, tables=TABLES, dimensions={"site": {}, "zone": {}}))


def draft(*words):
    outcome = inforce("draft", "D", *words)
    assert outcome.code == 0, outcome.err
    return outcome


def start(*wanted):
    draft(*wanted, "--on", "2027-06-01")


def edit(old, new):
    assert old in DRAFT.read_text()
    DRAFT.write_text(DRAFT.read_text().replace(old, new, 1))


def changes():
    draft()
    return yaml.load(Path("amendments/D.yaml").read_text(), yaml.BaseLoader)["changes"]


def outdented(text):
    head, heading, rest = text.partition("\nprovisions:\n")
    return head + heading + "".join(line[2:] or line for line in rest.splitlines(keepends=True))


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text,
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.rstrip("\n"),
        lambda text: text + "\n# The end,\xa0for now.\nexplanation: |\n  Why.",
        outdented,
    ],
)
def test_the_authors_lines_are_kept_as_typed(saved):
    start("fee")
    edit("formula: 0", "formula:   7  # Ask the panel.")
    edit("  - id: fee", "  # My own remark.\n  - id: fee")
    DRAFT.write_bytes(saved(DRAFT.read_text()).encode())
    typed, before = DRAFT.read_bytes(), changes()
    assert "Added to drafts/D.yaml: zones, energy and tax." in draft("charge", "s.2", "zones", "fee").out
    lines = iter(DRAFT.read_bytes().splitlines(keepends=True))
    assert all(line in lines for line in typed.splitlines(keepends=True) if not line.startswith(b"started:"))
    assert "left out" not in inforce("check").err
    assert changes() == before
    edit("share(charge)", "2 * share(charge)")
    assert [own["amend"] for own in changes()] == ["tax", "fee"]


@pytest.mark.parametrize("empty", ["provisions:\n", "provisions:", "provisions: []\n", ""])
def test_a_draft_with_no_provisions_takes_one_in(empty):
    start("rate")
    edit("\nprovisions:\n", f"\n{empty}")
    draft("tax")
    edit("title: A rule", "title: Tax")
    assert changes() == [{"amend": "tax", "based_on": "baseline", "title": "Tax"}]


def test_a_draft_that_another_program_has_laid_out_takes_one_in():
    start("fee")
    DRAFT.write_text(yaml.safe_dump(yaml.load(DRAFT.read_text(), yaml.BaseLoader)))
    draft("tax", "zones")
    assert "changes no rule yet" in draft().out


def test_naming_a_deleted_provision_undoes_its_repeal():
    start("fee")
    DRAFT.write_text(DRAFT.read_text().partition("  - id: fee")[0])
    assert changes() == [{"repeal": "fee", "based_on": "baseline"}]
    draft("fee")
    assert "the latest edits of the draft D are left out" in inforce("check").err
    assert changes() == []


def test_nothing_is_written_for_a_name_that_is_unknown_or_there_already():
    start("fee")
    before = DRAFT.read_text()
    assert "has all of that already" in draft("fee", "rate").out
    assert "Did you mean tax?" in inforce("draft", "D", "energy", "taxx").err
    assert "run: inforce draft D tax" in inforce("draft", "D", "tax", "--on", "2027-06-01").err
    assert DRAFT.read_text() == before


@pytest.mark.parametrize(
    ("id", "old", "new", "offered"),
    [
        ("energy", "formula: rate", "formula: 2 * rate", True),
        ("share", "5%", "6%", True),
        ("energy", "formula: rate", "description: The charge.\n        formula: rate", False),
        ("fee", "formula: 0", "formula: 1", False),
    ],
)
def test_the_readers_of_what_is_changed_are_offered(id, old, new, offered):
    start(id)
    edit(old, new)
    assert ("To edit them too, run:\n  inforce draft D tax\n" in draft().out) == offered
    draft("tax")
    assert "To edit them too" not in draft().out


def test_a_reader_that_the_draft_breaks_is_mended_by_the_hint():
    flags = "--amendments", "my own"
    start("energy")
    edit("      charge:\n        per", "      cost:\n        per")
    draft(*flags)
    hint = inforce("check", *flags).err.partition("Do that in D, by a change of tax. ")[2].partition("\n")[0]
    assert inforce(*shlex.split(hint.partition("run: inforce ")[2])).code == 0
    assert "Edit drafts/D.yaml, then run: inforce draft D --amendments 'my own'" in inforce("check", *flags).err
    edit("share(charge)", "share(cost)")
    draft(*flags)
    assert inforce("check", *flags).code == 0


def test_an_older_example_that_no_longer_fits_its_provision_is_pointed_out():
    start("energy")
    edit("formula: rate", "formula: 1 * rate")
    assert draft().err == ""
    edit("formula: 1 * rate", "formula: 3 * rate")
    assert "under the new wording, the example 'Two MWh' fails: charge, site A is 6, not 2" in draft().err
    edit("period: 2027-01-01", "period: 2027-06-01")
    edit("site,value\n            A,2", "site,value\n            A,6")
    assert draft().err == ""
    assert inforce("check").code == 0
