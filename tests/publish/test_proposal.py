"""inforce proposal: what the panel is given."""

import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from books import ENERGY, amendment, book_files, daily_meter, insert, provision, rate, times, variable
from helpers import inforce, write_files

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
M = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
PARTS = [
    "Part 1. Information",
    "Part 2. History",
    "Part 3. Explanation",
    "Part 4. The amendment",
    "Part 5. Decision",
]
PROVISIONS = [
    ENERGY | {"text": "A site pays the rate on its energy."},
    provision("notice", section="s.3", text="Bills are sent by post."),
    provision("appeal", section="s.4", text="A bill may be appealed."),
]
REFORM = amendment(
    "A",
    "2027-03-01",
    times(2, text="A site pays twice the rate on its metered energy."),
    insert("meters", section="s.10", text="Every site has a meter."),
    {"repeal": "notice", "based_on": "baseline"},
    {"renumber": "appeal", "section": "s.5"},
    status="draft",
    history=[{"version": "1.0", "date": "2027-01-15", "reason": "For comment"}],
    explanation="Costs have doubled.\n\nPost is slow.",
    decision="Carried.",
)
MARCH = ("--data", "data", "--period", "2027-03")


@pytest.fixture
def propose(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def written(own, *flags, others=()):
        """The page, and the Word file's XML."""
        write_files(tmp_path, book_files(own, *others, provisions=PROVISIONS, party="site"))
        daily_meter(tmp_path, days=90)
        outcome = inforce("proposal", "A", *flags)
        assert outcome.code == 0, outcome.err
        with zipfile.ZipFile("A.docx") as archive:
            return Path("A.html").read_text(encoding="utf-8"), ElementTree.fromstring(archive.read("word/document.xml"))

    return written


def text(element, dropping="del"):
    if element.tag in (f"{W}t", f"{W}delText", f"{M}t"):
        return element.text or ""
    return "".join(text(child, dropping) for child in element if child.tag != W + dropping)


def paragraphs(document, dropping="del"):
    """As Word leaves them once every change is accepted or, dropping insertions, rejected."""
    kept = (own for own in document.iter(f"{W}p") if own.find(f"{W}pPr/{W}rPr/{W}{dropping}") is None)
    return [text(own, dropping) for own in kept]


def rows(document):
    cells = ([text(cell) for cell in row.iter(f"{W}tc")] for row in document.iter(f"{W}tr"))
    return {first: rest for first, *rest in cells}


def test_both_files_have_the_five_parts(propose):
    page, document = propose(REFORM)
    lines = paragraphs(document)
    assert re.findall(r"<h2>(.*?)</h2>", page) == [line for line in lines if line.startswith("Part ")] == PARTS
    assert rows(document)["1.0"] == ["2027-01-15", "For comment"]
    assert lines[lines.index(PARTS[2]) + 1 : lines.index(PARTS[3])] == ["Costs have doubled.", "Post is slow."]
    assert lines[lines.index(PARTS[4]) + 1 :][:2] == ["Carried.", "Appendix. Symbols and invented cases"]


def test_both_files_say_what_a_formula_adds(propose):
    page, document = propose(REFORM)
    effect = "Effect: it adds rate × meter.energysite,date to chargesite,date."
    assert effect.replace(" × ", "×") in re.sub("<.*?>", "", page)
    assert effect in paragraphs(document)


def test_what_is_affected_is_derived_from_the_changes(propose):
    page, document = propose(REFORM)
    sections = "s.1; s.3 (deleted); s.5 (was s.4); s.10 (new)"
    assert sections in page
    assert rows(document)["Sections"] == [sections]
    assert rows(document)["Outputs affected"] == ["charge"]


def test_accepting_the_changes_gives_the_new_wording_and_rejecting_them_the_old(propose):
    _, document = propose(REFORM)
    accepted, rejected = paragraphs(document), paragraphs(document, dropping="ins")
    assert [line for line in accepted if line not in rejected] == [
        "A site pays twice the rate on its metered energy.",
        "New formula, in its place:",
        "chargesite,date = 2 × rate × meter.energysite,date",
        "s.5 A rule",
        "s.10 A new rule",
        "Every site has a meter.",
    ]
    assert [line for line in rejected if line not in accepted] == [
        "A site pays the rate on its energy.",
        "Old formula, taken out:",
        "chargesite,date = rate × meter.energysite,date",
        "s.3 A rule",
        "Bills are sent by post.",
        "s.4 A rule",
    ]


def test_the_revisions_are_as_word_requires(propose):
    _, document = propose(REFORM)
    revisions = [own for tag in ("ins", "del", "pPrChange") for own in document.iter(W + tag)]
    assert len({own.get(f"{W}id") for own in revisions}) == len(revisions) > 0
    assert {own.get(f"{W}author") for own in revisions} == {"A"}
    assert document.findall(f".//{W}del//{W}t") == []
    assert document.findall(f".//{W}del//{W}delText") == document.findall(f".//{W}delText")


@pytest.mark.parametrize(
    ("status", "effective", "flags", "figures", "measured"),
    [
        ("draft", "2027-03-22", (), [31, 51, 20], "without the amendment and with A from 2027-03-22"),
        ("draft", None, (), [31, 93, 62], "as if from 2027-03-01"),
        ("approved", None, (), [31, 93, 62], "as if from 2027-03-01"),
        ("approved", None, ("--with", "A@2027-03-22"), [31, 51, 20], "without the amendment and with A from"),
        ("approved", "2027-03-22", (), [31, 51, 20], "without the amendment and with it"),
        ("approved", "2027-03-22", ("--with", "A@2027-03-01"), [51, 93, 42], "from 2027-03-22 and from 2027-03-01"),
    ],
)
def test_the_impact_says_how_it_was_measured(propose, status, effective, flags, figures, measured):
    page, document = propose(amendment("A", effective, rate(3), status=status), *MARCH, *flags)
    assert [float(cell) for cell in rows(document)["A"]] == figures
    assert measured in page
    assert measured in text(document)


def test_an_undated_amendment_shows_no_made_up_date(propose):
    page, document = propose(amendment("A", None, rate(3), status="draft"))
    assert rows(document)["Effective"] == ["Not set"]
    assert "2027-" not in page + text(document)


def test_markup_in_an_amendment_stays_text(propose):
    markup = "<script>alert(1)</script>"
    history = [{"version": "1", "date": "2027-01-15", "reason": markup}]
    words = {"title": markup, "explanation": markup, "decision": markup, "history": history}
    page, document = propose(amendment("A", "2027-03-01", insert("new", text=markup), **words))
    assert "<script>alert" not in page
    assert page.count("&lt;script&gt;alert(1)") >= 5
    assert paragraphs(document).count(markup) == 5


def test_a_word_file_is_replaced_only_when_it_is_named(propose):
    propose(REFORM)
    Path("A.docx").write_text("edited")
    assert "error[exists]" in inforce("proposal", "A").err
    assert Path("A.docx").read_text() == "edited"
    assert inforce("proposal", "A", "--out", "A.docx").code == 0
    assert zipfile.is_zipfile("A.docx")


@pytest.mark.parametrize("arguments", [["B"], ["A", "--period", "2027-03"], ["A", "--out", "A.pdf"]])
def test_bad_usage_writes_nothing(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(write_files(tmp_path, book_files(REFORM, provisions=PROVISIONS)))
    assert inforce("proposal", *arguments).code == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["amendments", "rules"]


def test_a_formula_that_cannot_be_read_is_not_put_to_a_panel(tmp_path):
    write_files(tmp_path, book_files(amendment("D", "2027-06-01", times("(("), status="draft")))
    outcome = inforce("proposal", "D", "--rulebook", tmp_path, "--out", tmp_path / "D.html")
    assert (outcome.code, outcome.err[:13], (tmp_path / "D.html").exists()) == (1, "error[syntax]", False)


def test_a_changed_formula_is_two_real_equations_inside_revisions(propose):
    _, document = propose(REFORM)
    tracked = [[text(own) for own in document.iterfind(f".//{W}{kind}/{M}oMathPara")] for kind in ("del", "ins")]
    assert [[own.split(" = ")[1] for own in side] for side in tracked] == [
        ["rate × meter.energysite,date"],
        ["2 × rate × meter.energysite,date"],
    ]
    assert [text(own) for own in document.findall(f".//{W}ins//{M}sSub/{M}sub")] == ["site,date", "site,date"]


def tracked(document, kind):
    return [words for own in document.iter(W + kind) if (words := text(own, dropping="nothing").strip())]


def test_only_an_old_equation_is_shaded_and_rejecting_the_change_clears_it(propose):
    _, document = propose(REFORM)
    shaded = [own for own in document.iter(f"{W}p") if own.find(f"{W}pPr/{W}shd") is not None]
    assert [text(own, "ins") for own in shaded] == [
        "Old formula, taken out:",
        "chargesite,date = rate × meter.energysite,date",
    ]
    earlier = [own.find(f"{W}pPr/{W}pPrChange/{W}pPr") for own in shaded]
    assert [own.find(f"{W}shd") for own in earlier] == [None, None]


def test_notes_and_the_meanings_of_other_names_are_not_tracked(propose):
    fee = {"fee": variable("2 * rate", [], "$/MWh", description="The fee.")}
    new = insert("fee", fee, text="A fee is due.", assumed="The fee is a guess.", defects=["The source has a gap."])
    _, document = propose(amendment("A", "2027-03-01", new))
    assert tracked(document, "ins") == [
        "s.2 A new rule",
        "A fee is due.",
        "New formula:",
        "fee = 2 × rate",
        "fee",
        "The fee. In $/MWh.",
    ]
    rejected = paragraphs(document, dropping="ins")
    assert {"Assumed. The fee is a guess.", "Faults in the source. The source has a gap."} <= {*rejected}
    assert rows(document)["rate "] == ["It is 1 $/MWh."]


LATER = amendment("B", "2027-06-01", {"amend": "energy", "based_on": "baseline", "text": "Others wrote this."})


@pytest.mark.parametrize(
    ("others", "sequel"), [((), "The change by A ends."), ((LATER,), "The change by A gives way to B.")]
)
def test_the_wording_that_follows_its_end_is_not_claimed(propose, others, sequel):
    ours = {"amend": "energy", "based_on": "baseline", "text": "Ours."}
    page, document = propose(amendment("A", "2027-03-01", ours, insert("new"), ends="2027-06-01"), others=others)
    assert tracked(document, "ins") == ["Ours", "s.2 A new rule"]
    assert re.findall("<ins>(.*?)</ins>", page) == ["underlined words", "Ours"]
    assert rows(document)["Nature"] == ["Alteration, Addition"]
    for said in (sequel, "The change by A ends. This provision is then no longer in the rules."):
        assert said in page
        assert said in text(document)


def test_wording_that_it_builds_on_later_is_not_claimed(propose):
    _, document = propose(
        amendment("A", "2027-03-01", times(2, ends="2027-06-01"), times(3, "B", effective="2027-06-01")), others=[LATER]
    )
    formulas = [own.split(" = ")[-1][0] for own in tracked(document, "ins") if not own.startswith("New formula")]
    assert formulas == ["2", "3"]
    assert "Others wrote this" not in text(document)
