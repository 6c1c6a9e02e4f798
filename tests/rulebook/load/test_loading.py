import json

import pytest
from books import (
    ENERGY,
    amendment,
    as_yaml,
    book,
    book_files,
    faults,
    insert,
    provision,
    rate,
    rate_on,
    refusal,
    times,
    variable,
)

from inforce import Rulebook

JUNE = "2027-06-01"
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}x]\n" for n in range(9))
NESTED_ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(40))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_files_load_as_editors_save_them(tmp_path, encoding, newline):
    text = "provisions:\n- id: a\n  section: §1 – é\n  title: T\n  defines:\n    x:\n      per: []\n      unit: $\n"
    text += "      formula: >-\n        1 +\n        2 × nope\n"
    rules = book(tmp_path, files={"rules/rules.yaml": text.replace("\n", newline).encode(encoding)})
    assert rules.version(JUNE).sections == {"a": "§1 – é"}
    assert [(f.message, f.place.line, f.place.column) for f in rules.check()] == [("'nope' is not defined", 11, 13)]


def test_a_fault_in_the_baseline_does_not_hide_a_broken_draft(tmp_path):
    draft = amendment("D", JUNE, rate(2), status="draft", colour="red")
    found = faults(book, tmp_path, draft, provisions=[ENERGY | {"shape": "round"}])
    assert [fault.message for fault in found] == ["'shape' is not a field here", "'colour' is not a field here"]


UNREADABLE = {
    "empty": ("# nothing\n", "the file is empty"),
    "binary": (b"\x81\x8d\xff\xfe", "the file is not text"),
    "control": ("a: \x1b", "the character U+001B cannot stand in a rule file"),
    "tag": ("a: !!python/name:print", "a value starts with !, which YAML reads as a tag"),
    "undecodable tag": ("a: !%ED%A0%80 b", "a tag holds an escape that is not text"),
    "documents": ("a: 1\n---\nb: 2", "a second document starts here"),
    "own alias": ("a: &a [*a]", "the alias *a has no anchor above it"),
    "key": ("[a]: 1", "a key must be plain text"),
    "list": ("- a", "the file must be a block of 'key: value' lines"),
    "size": ("#" * 2_000_001, "a rule file may have 2,000,000 bytes at most"),
    "depth": ("[" * 100 + "]" * 100, "the file nests more than 30 deep"),
    "alias depth": (NESTED_ALIASES, "the file nests more than 30 deep"),
    "expansion": (LAUGHS, "the file holds more than 200,000 values, aliases counted in full"),
}


@pytest.mark.parametrize("case", UNREADABLE)
def test_unreadable_files(tmp_path, case):
    content, message = UNREADABLE[case]
    (fault,) = faults(book, tmp_path, files={"rules/more.yaml": content})
    assert (fault.message, fault.place.file) == (message, str(tmp_path / "rules" / "more.yaml"))


MISTAKES = [
    (amendment("A", JUNE, efective=JUNE), "'efective' is not a field here"),
    (amendment("A", JUNE, format="3"), "the file is in format 3, and this version of inforce reads formats 1 and 2"),
    (amendment("A", "1 June"), "'1 June' cannot be used in 'effective'"),
    (amendment("A", "launch"), "'launch' is not an event"),
    (amendment("A", JUNE, ends=JUNE), "this ends on 2027-06-01, so it would not apply even on 2027-06-01"),
    (amendment("A", JUNE, requires=["B"]), "'B' is not another amendment"),
    (amendment("A", JUNE, supersedes=["A"]), "'A' is not another amendment"),
    (amendment("any", JUNE), "'any' has a meaning in based_on"),
    (amendment("A", JUNE, {"note": "Nothing."}), "a change must do exactly one thing"),
    (amendment("A", JUNE, {"amend": "energy"}), "'based_on' is missing, which 'amend' needs"),
    (amendment("A", JUNE, times(2, [])), "'based_on' is empty"),
    (amendment("A", JUNE, times(2, "")), "'based_on' is empty"),
    (amendment("A", JUNE, times(2, "B")), "'B' is not a wording of energy"),
    (amendment("A", JUNE, times(2, section="s.2")), "'section' cannot be part of amend"),
    (amendment("A", JUNE, times(2) | {"amend": "power"}), "'power' is not a provision"),
    (amendment("A", JUNE, rate("$2")), "rate cannot be '$2'"),
    (amendment("A", JUNE, {"set": "fee", "value": "1"}), "'fee' is not a parameter"),
    (amendment("A", JUNE, insert("fee", {"fee": {"per": []}})), "the declaration of fee needs 'per' and 'unit'"),
    (
        amendment("A", JUNE, rate(2, effective="2027-03-01")),
        "this starts on 2027-03-01, before its amendment does on 2027-06-01",
    ),
]


@pytest.mark.parametrize(("mistaken", "message"), MISTAKES, ids=[message for _, message in MISTAKES])
def test_a_mistake_stops_every_run_if_approved_and_otherwise_only_one_that_asks_for_it(tmp_path, mistaken, message):
    assert refusal(book, tmp_path, mistaken) == message
    rules = book(tmp_path, mistaken | {"status": "draft"})
    assert rate_on(rules, JUNE) == "1"
    assert refusal(rate_on, rules, JUNE, with_=mistaken["id"]) == message


DRAFT = amendment("D", JUNE, {"note": "Nothing."}, status="draft")
BROKEN_DRAFTS = {
    "not YAML": as_yaml(DRAFT) + "\t[",
    "JSON": json.dumps(DRAFT),
    "indented": ("  " + as_yaml(DRAFT).replace("\n", "\n  ")).encode(),
    "too large": as_yaml(DRAFT) + "#" * 2_000_000,
    "not text": as_yaml(DRAFT).encode() + b"# \x81",
}


@pytest.mark.parametrize("case", BROKEN_DRAFTS)
def test_an_unreadable_draft_stops_only_a_run_that_asks_for_it(tmp_path, case):
    rules = book(tmp_path, files={"amendments/draft.yaml": BROKEN_DRAFTS[case]})
    assert rate_on(rules, JUNE) == "1"
    assert faults(rate_on, rules, JUNE, with_="D") == rules.check()


def test_an_approved_amendment_is_not_set_aside_for_what_its_text_says(tmp_path):
    text = 'id: A\ntitle: "Once had\nstatus: draft"\nstatus: approved\neffective: 2027-02-30\nchanges: []\n'
    assert refusal(book, tmp_path, files={"amendments/A.yaml": text}) == "'2027-02-30' is not a date"


def test_a_draft_cannot_displace_an_approved_amendment_by_taking_its_id(tmp_path):
    draft = as_yaml(amendment("A", JUNE, rate(9), status="draft"))
    rules = book(tmp_path, amendment("A", JUNE, rate(2)), files={"amendments/0.yaml": draft})
    assert rate_on(rules, JUNE) == "2"
    assert [fault.message for fault in rules.check()] == ["'A' is declared twice"]


def test_a_provision_id_is_used_once(tmp_path):
    assert refusal(book, tmp_path, provisions=[ENERGY, ENERGY | {"section": "s.2"}]) == "'energy' is declared twice"


def test_a_fault_in_a_formula_is_placed_inside_quotes(tmp_path):
    (fault,) = book(tmp_path, provisions=[provision("a", {"x": variable("[1] + 2 +")})]).check()
    assert fault.place.source[: fault.place.column - 1].endswith("'[1] + 2 +")


def test_files_that_editors_leave_behind_are_ignored(tmp_path):
    litter = dict.fromkeys(["rules/.#rules.yaml", "rules/~$rules.yaml", "amendments/A.yaml.bak"], "[")
    assert [found.code for found in book(tmp_path, files=litter).check() if found.severity == "error"] == []


def test_further_amendments_can_come_from_another_folder(tmp_path):
    extra = book_files(amendment("A", JUNE, rate(2)))["amendments/A.yaml"]
    book(tmp_path, files={"mine/A.yml": extra})
    assert rate_on(Rulebook(tmp_path, amendments=tmp_path / "mine"), JUNE) == "2"
    assert refusal(Rulebook, tmp_path, amendments=tmp_path / "none") == "there is no such folder of amendments"
    assert refusal(Rulebook, tmp_path / "mine") == "there is no rules/rulebook.yaml in this folder"
