import pytest
from books import ENERGY, amendment, book, insert, provision, rate, refusal, times

from inforce import Scenario

PARAMETERS = {name: {"unit": "1", "value": "1"} for name in "abc"} | {"rate": {"unit": "$/MWh", "value": "1"}}
TABLES = {
    name: {"keys": ["date", "site"], "columns": {column: {"unit": unit, "decimals": "3", "absent": "zero"}}}
    for name, column, unit in [("meter", "energy", "MWh"), ("t", "x", "1"), ("u", "y", "1")]
}


def edits(report):
    return report.as_json()["edits"]


def test_renumbering_is_a_move_and_changes_no_citation(tmp_path):
    citing = provision("note", section="s.2", text="See [[energy]].")
    moving = amendment("A", "2027-02-01", {"renumber": "energy", "section": "s.9"})
    (edit,) = edits(book(tmp_path, moving, provisions=[ENERGY, citing]).diff("2027-01-01", "2027-02-01"))
    assert (edit["action"], edit["moved_from"], edit["section"]) == ("moved", "s.1", "s.9")
    assert (edit["fields"], edit["affects"], edit["amendments"]) == ([], [], ["A"])


def test_two_folders_differ_on_the_days_that_their_edits_hold(tmp_path):
    base = book(tmp_path / "base", amendment("A", "2027-02-01", rate(2)))
    branch = book(tmp_path / "branch", amendment("A", "2027-02-01", rate(2)), amendment("B", "2027-03-01", times(3)))
    (edit,) = edits(branch.diff(base=base))
    assert (edit["id"], edit["amendments"], edit["affects"]) == ("energy", ["B"], ["charge"])
    assert "2027-03-01" in edit["when"]
    assert edits(branch.diff("2027-02-28", base=base)) == edits(base.diff(base=base)) == []


def test_edit_to_the_baseline_shows_between_folders(tmp_path):
    reworded = book(tmp_path / "branch", provisions=[ENERGY | {"title": "A better rule"}])
    (edit,) = edits(reworded.diff(base=book(tmp_path / "base")))
    assert (edit["amendments"], edit["affects"]) == ([], [])
    assert [own["text"] for own in edit["fields"][0]["pieces"] if own["kind"] == "inserted"] == ["better "]


def test_two_views_differ_by_what_was_published_between_them(tmp_path):
    rules = book(tmp_path, amendment("LATE", "2027-02-01", rate(2), published="2027-06-01"))
    (edit,) = edits(rules.diff("2027-02-01", base_known_at="2027-05-31"))
    assert (edit["fields"][0]["before"], edit["fields"][0]["after"]) == ("1 $/MWh", "2 $/MWh")
    assert edits(rules.diff("2027-02-01", base_known_at="2027-06-01")) == []
    assert edits(rules.diff("2027-01-01", "2027-02-01", scenario=Scenario(known_at="2027-05-31"))) == []


def test_amendment_that_ends_is_not_said_to_repeal(tmp_path):
    rules = book(tmp_path / "rules", amendment("A", "2027-02-01", insert("extra", text="For now.")))
    rules.diff("2027-02-01", "2027-01-01").save(tmp_path / "back.md")
    assert "Removed, as the change by A does not apply." in (tmp_path / "back.md").read_text()


def test_log_has_each_value_in_turn(tmp_path):
    rules = book(tmp_path, amendment("A", "2027-02-01", rate(2)), amendment("B", "2027-03-01", rate(3, based_on="A")))
    found = [(edit["when"], edit["fields"][0]["after"]) for edit in edits(rules.log("rate"))]
    assert found == [
        ("From 2027-01-01 (baseline)", "1 $/MWh"),
        ("From 2027-02-01 (A)", "2 $/MWh"),
        ("From 2027-03-01 (B)", "3 $/MWh"),
    ]


def test_an_amendment_is_shown_without_a_correction_from_the_same_day(tmp_path):
    first = amendment("A", "2027-02-01", times(2), rate(3))
    second = amendment("B", "2027-02-01", times(7, "A"), rate(4, based_on="A"), published="2027-05-01")
    rules = book(tmp_path, first, second)

    def changes(id):
        return [(edit["fields"][0]["before"][:1], edit["fields"][0]["after"][:1]) for edit in edits(rules.diff(id))]

    assert changes("A") == [("r", "2"), ("1", "3")]
    assert changes("B") == [("2", "7"), ("3", "4")]


def test_a_change_affects_an_output_that_comes_to_read_it_later(tmp_path):
    first, later = amendment("A", "2027-02-01", {"set": "a", "value": "2"}), amendment("B", "2027-03-01", times("a"))
    (edit,) = edits(book(tmp_path, first, later, parameters=PARAMETERS).diff("A"))
    assert edit["affects"] == ["charge"]


@pytest.mark.parametrize(
    ("manifest", "affects"),
    [
        ({"calendar": {"interval_minutes": "30"}}, ["charge"]),
        ({"tables": {"meter": TABLES["meter"] | {"series": "site"}}}, ["charge"]),
        ({"events": {"rain": {"description": "It rains.", "date": "2027-04-01"}}}, []),
    ],
)
def test_an_edit_of_the_manifest_is_shown_against_a_folder(tmp_path, manifest, affects):
    book(tmp_path / "old")
    (edit,) = edits(book(tmp_path / "new", **manifest).diff(base=tmp_path / "old"))
    assert edit["affects"] == affects


def test_a_history_does_not_pass_over_a_conflict(tmp_path):
    first = amendment("A", "2027-02-01", times(2), ends="2027-04-01")
    rules = book(tmp_path, first, amendment("B", "2027-03-01", times(3)))
    assert refusal(rules.log, "energy") == "A and B both change energy from the same wording"
