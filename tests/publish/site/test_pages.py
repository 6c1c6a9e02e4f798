"""What the pages say, made without the theme around them."""

import html
import json
import re
from itertools import combinations

import pytest
from books import ENERGY, amendment, book_files, daily_meter, insert, provision, rate, times, variable
from helpers import inforce, write_files

from inforce.publish.reports.html import render
from inforce.publish.site.comparisons import Comparisons
from inforce.publish.site.editions import Library
from inforce.publish.site.pages import Site
from inforce.publish.site.passages import Passages
from inforce.review.diff.edits import edits_between
from inforce.rulebook.load.book import load_book

NOTICE = provision("notice", section="t.1", text="Give notice under [[energy]].")
RECORDS = provision("records", section="u.1", text="Keep records.")
CHAPTERS = {"s": "Charges", "t": "Notices", "u": "Records"}


def library(folder, *amendments, **fields):
    return Library(load_book(write_files(folder, book_files(*amendments, **fields))))


def pages(folder, *amendments, **fields):
    return {page.path: page.html for page in Site(library(folder, *amendments, **fields), {}).pages()}


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", page)).split())


def reword(id, text, based_on="baseline"):
    return {"amend": id, "based_on": based_on, "text": text}


@pytest.fixture(scope="module")
def eventful(tmp_path_factory):
    """Each amendment changes how some provision is printed, most of them without touching that provision."""
    twice = {"twice": {"of": ["q"], "formula": "2 * q"}}
    total = provision("total", {"total": variable("twice(sum(charge, over = [site, date]))", output="amount")}, "s.3")
    described = {"amend": "energy", "based_on": "baseline", "defines": {"charge": {"description": "What is due."}}}
    thrice = {"amend": "twice", "based_on": "baseline", "functions": {"twice": {"description": "Doubled."}}}
    return library(
        tmp_path_factory.mktemp("book"),
        amendment("A", "2027-02-01", rate(2, assumed="A guess.")),
        amendment("B", "2027-03-01", {"renumber": "energy", "section": "s.9"}),
        amendment("C", "2027-04-01", described),
        amendment("D", "2027-05-01", reword("records", "Keep more."), ends="2027-07-01", symbols={"site": "k"}),
        amendment("E", "2027-06-01", thrice, insert("extra", text="More.")),
        amendment("F", "2027-08-01", {"repeal": "extra", "based_on": "E"}, rate(1)),
        amendment("P", None, reword("notice", "None."), status="proposed", symbols={"charge": "C"}),
        provisions=[ENERGY, NOTICE, RECORDS, total, provision("twice", section="s.4", functions=twice)],
        chapters=CHAPTERS,
    )


def test_a_shared_passage_is_what_each_version_would_print_alone(eventful):
    shared, seen = Passages(eventful), set()
    for edition in eventful.editions:
        for own in edition.side.version.provisions.values():
            passage = shared.provision(edition, own)
            assert passage.html == Passages(eventful).provision(edition, own).html, (edition.slug, own.id)
            seen.add(passage)
    assert len(seen) < sum(len(own.side.version.provisions) for own in eventful.editions) / 2


def test_any_two_versions_compare_as_a_direct_redline_of_them_does(eventful):
    data = Comparisons(eventful).as_data()
    for (first, before), (last, after) in combinations(enumerate(eventful.editions), 2):
        shown = []
        for subject in data["subjects"]:
            a, b = ([run for run in subject["runs"] if run[0] <= place][-1] for place in (first, last))
            shown += (
                [data["parts"][own][0] for own in subject["pairs"][f"{a[1]} {b[1]}"]["parts"]] if a[2] != b[2] else []
            )
        direct = edits_between(before.side, after.side)
        printed = [render("site/comparison-part.html", edit=own) for own in direct]
        # Outputs are named in the order of their sections, which a renumbering changes.
        assert sorted(own.replace("total, charge", "charge, total") for own in shown) == sorted(
            own.replace("total, charge", "charge, total") for own in printed
        )


def test_versions_share_the_chapters_that_they_leave_unchanged(tmp_path):
    amendments = amendment("A", "2027-02-01", reword("records", "More.")), amendment("B", "2027-03-01", rate(2))
    site = pages(tmp_path, *amendments, provisions=[ENERGY, NOTICE, RECORDS], chapters=CHAPTERS)
    listed = re.findall(r'data-slot="[^"]*"><a href="../versions/([^?]*).html', site["versions/2027-03-01"])
    assert listed == ["2027-03-01.1", "2027-01-01.2", "2027-02-01.3", "2027-03-01.4"]
    assert "It reads like this from 2027-01-01." in site["versions/2027-01-01.2"]
    assert "It reads like this 2027-01-01 to 2027-02-28." in site["versions/2027-01-01.1"]


def test_a_long_chapter_is_cut_between_its_main_sections(tmp_path):
    rules = [provision(f"p{a}-{b}", section=f"s.{a}.{b}") for a, count in ((2, 24), (3, 40)) for b in range(count)]
    listed = words(pages(tmp_path, provisions=[ENERGY, *rules])["versions/2027-01-01"])
    assert "s.1 to s.2.23" in listed and "s.3.0 to s.3.39" in listed


def test_an_output_has_a_stage_for_each_change_to_what_it_reads_and_for_nothing_else(tmp_path):
    amendments = [
        amendment("A", "2027-02-01", rate(2, assumed="A guess.")),
        amendment("B", "2027-03-01", reword("energy", "Other words.")),
        amendment("C", "2027-04-01", times(3, "B")),
    ]
    page = pages(tmp_path, *amendments)["outputs/charge"]
    stages = [words(own) for own in re.findall(r'<section class="stage".*?</section>', page, re.DOTALL)]
    assert [own.partition(" The first")[0].partition(" A:")[0].partition(" C:")[0] for own in stages] == [
        "2027-01-01 to 2027-01-31",
        "2027-02-01 to 2027-03-31",
        "From 2027-04-01",
    ]
    assert "The value of rate was 1 $/MWh and is now 2 $/MWh assumed." in stages[1]
    assert "The formula itself, in the terms marked above." in stages[2]
    assert "The value of rate, 2 $/MWh from 2027-02-01A guess." in words(page)
    # A rewording is no stage, but the provisions of a day follow it.
    assert [place for place, _ in json.loads(re.search(r"data-shown='([^']*)'", page)[1])] == [0, 1, 2, 3]


def test_an_output_points_to_another_that_changed_under_it(tmp_path):
    total = provision("total", {"total": variable("sum(charge, over = [site, date])", output="amount")}, "s.2")
    page = words(pages(tmp_path, amendment("A", "2027-02-01", rate(2)), provisions=[ENERGY, total])["outputs/total"])
    assert "It reads charge, which is now worked out differently" in page
    assert "It also reads charge, whose provisions are on its own page." in page


@pytest.mark.parametrize("change", [times("nothing"), times(2, based_on="Z"), {"unheard": "of"}])
def test_a_broken_draft_is_left_out_with_a_notice(tmp_path, change):
    site = pages(tmp_path, amendment("D", "2027-06-01", change, status="draft"), amendment("A", "2027-02-01", rate(2)))
    assert "D is left out of this site" in words(site["index"])
    assert "it has faults" in site["amendments/D"]
    assert "versions/2027-02-01" in site and "versions/with-D" not in site


def test_amendments_are_priced_on_the_data_given_and_the_command_says_what_is_lacking(tmp_path):
    unmetered = insert("levy", {"levy": variable("sum(other.energy, over = [site, date]) * rate", output="amount")})
    tables = {
        "other": {"keys": ["date", "site"], "columns": {"energy": {"unit": "MWh", "decimals": "3", "absent": "error"}}}
    }
    files = book_files(
        amendment("A", "2027-02-01", rate(3)),
        amendment("B", "2027-01-15", unmetered, tables=tables, status="proposed"),
        amendment("D", "2027-06-01", times("nothing"), status="draft"),
        party="site",
    )
    flags = ["--rulebook", write_files(tmp_path / "book", files), "--out", tmp_path / "site"]
    assert "Add --data DATA" in inforce("docs", *flags, "--period", "2027-02").err
    assert inforce("docs", *flags, "--data", tmp_path / "nowhere").code == 1
    outcome = inforce("docs", *flags, "--data", daily_meter(tmp_path, days=59), "--period", "2027-02")
    assert outcome.code == 0
    assert [line.partition(":")[0] for line in outcome.err.splitlines()] == ["D is left out", "B is not priced"]
    page = words((tmp_path / "site/amendments/A.html").read_text("utf-8"))
    assert "A's total rises by $56." in page
    assert "which is not the rulebook's demo data" in page and "invented data" not in page
    assert "It could not be priced" in (tmp_path / "site/amendments/B.html").read_text("utf-8")
