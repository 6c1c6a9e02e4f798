"""`inforce docs` on rulebooks other than Ontario's."""

import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from http.client import HTTPConnection

from books import ENERGY, amendment, book_files, provision, rate, times, variable
from helpers import inforce, write_files
from playwright.sync_api import expect

MARKUP = "<script>alert(1)</script> {{x}} <b>*y*</b> &amp; [z](w)"


def build(folder, *amendments, **fields):
    write_files(folder / "book", book_files(*amendments, **fields))
    return inforce("docs", "--rulebook", folder / "book", "--out", folder / "site")


def read(folder, path):
    return (folder / "site" / path).read_text("utf-8")


def test_a_rulebook_with_no_amendments_chapters_or_sources(tmp_path, page):
    assert build(tmp_path) == (0, f"Open {tmp_path / 'site' / 'index.html'}\n", "")
    page.goto((tmp_path / "site" / "compare.html").as_uri())
    expect(page.locator("#redline")).to_have_text("Nothing changed.")
    assert 'id="variable-charge"' in read(tmp_path, "versions/2027-01-01.1.html")
    assert "No provision names a source." in read(tmp_path, "sources.html")


def test_a_title_may_hold_any_character(tmp_path):
    title = "The price \N{MATHEMATICAL ITALIC CAPITAL P}"
    assert build(tmp_path, amendment("A", "2027-06-01", times(2), title=title)).code == 0
    assert title in read(tmp_path, "amendments/A.html").partition("</title>")[0]


def test_a_draft_has_a_version_that_the_date_box_never_reaches(tmp_path, page):
    assert build(tmp_path, amendment("D", "2027-06-01", times(2), status="draft")).code == 0
    assert "Not in force." in read(tmp_path, "versions/with-D.html")
    page.goto((tmp_path / "site" / "versions/with-D.html").as_uri())
    page.locator(".date-box input").fill("2027-07-01")
    page.locator(".date-box button").click()
    expect(page.locator("h1")).to_have_text("The rules from 2027-01-01")


def test_a_verdict_is_not_carried_to_versions_for_which_it_is_untrue(tmp_path, page):
    def change(id, name, formula):
        return {"amend": id, "based_on": "baseline", "defines": {name: {"formula": formula}}}

    factor = provision("factor", {"factor": variable("1", [], "1")}, "s.2")
    named = amendment("A", "2027-02-01", change("energy", "charge", "factor * rate * meter.energy"))
    doubled = amendment("B", "2027-03-01", change("factor", "factor", "2"))
    assert build(tmp_path, named, doubled, provisions=[ENERGY, factor]).code == 0
    for day, verdict in {"2027-02-01": "Equivalent", "2027-03-01": "Different"}.items():
        page.goto((tmp_path / "site" / "compare.html").as_uri() + f"?from=2027-01-01&to={day}")
        expect(page.locator("[data-id=energy] .verdict")).to_contain_text(verdict)
    expect(page.locator("[data-id=factor] .effect")).to_have_text("Effect: it adds 1 to factor.")


def test_a_difference_that_was_judged_on_other_versions_says_so(tmp_path, page):
    assert build(tmp_path, amendment("A", "2027-02-01", times(2)), amendment("B", "2027-03-01", rate(2))).code == 0
    for day, notes in {"2027-02-01": [], "2027-03-01": ["the rules of 2027-01-01 and those of 2027-02-01"]}.items():
        page.goto((tmp_path / "site" / "compare.html").as_uri() + f"?from=2027-01-01&to={day}")
        expect(page.locator("[data-id=energy] .verdict")).to_contain_text("Different")
        expect(page.locator(".judged")).to_have_count(len(notes))
        expect(page.locator(".judged")).to_contain_text(notes)


def test_a_fault_is_reported_and_nothing_is_written(tmp_path):
    outcome = build(tmp_path, amendment("A", "2027-06-01", times("nothing")))
    assert outcome.code == 1
    assert "nothing" in outcome.err and "A.yaml" in outcome.err and "Traceback" not in outcome.err
    assert outcome.err.count("unknown-name") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["book"]


def test_a_second_build_replaces_the_first_unless_it_fails(tmp_path):
    assert build(tmp_path, amendment("A", "2027-06-01", rate(2))).code == 0
    assert build(tmp_path, amendment("A", "2027-07-01", rate(2))).code == 0
    assert build(tmp_path, amendment("A", "2027-08-01", times("nothing"))).code == 1
    assert sorted(path.stem for path in (tmp_path / "site").glob("versions/*-??.html")) == ["2027-01-01", "2027-07-01"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book", "site"]


def test_a_folder_that_is_not_a_site_is_left_alone(tmp_path):
    write_files(tmp_path, {"site/notes.txt": "Mine"})
    assert "already exists" in build(tmp_path).err
    assert [path.name for path in (tmp_path / "site").iterdir()] == ["notes.txt"]


def test_markup_in_titles_stays_text(tmp_path, page):
    change = amendment("A", "2027-06-01", times(2, text=f"New {MARKUP}"), title=MARKUP, explanation=MARKUP)
    rule = ENERGY | {"title": f"Walrus {MARKUP}", "text": MARKUP}
    assert build(tmp_path, change, provisions=[rule], title=MARKUP).code == 0
    for path, places in {
        "index.html": [".rules h1", ".tracks", ".md-nav--primary > .md-nav__title", ".md-header__topic >> nth=0"],
        "versions/2027-01-01.html": [".contents details"],
        "versions/2027-01-01.1.html": [".provision h3", ".wording", ".on-this-page"],
        "outputs/charge.html": [".stage >> nth=1", "#behind .wording >> nth=0"],
        "outputs/index.html": [".remark"],
        "amendments/A.html": [".rules h1", ".edit h3"],
        "compare.html": [".edit h3", ".wording"],
        "provisions/energy.html": [".rules h1", ".md-header__topic >> nth=1"],
    }.items():
        page.goto((tmp_path / "site" / path).as_uri())
        assert MARKUP in page.title()
        for place in places:
            expect(page.locator(place)).to_contain_text(MARKUP)
    page.get_by_role("textbox", name="Search").click()
    page.keyboard.type("Walrus")
    expect(page.locator(".md-search-result__link h1").first).to_contain_text(f"Walrus {MARKUP}")
    expect(page.locator(".md-search-result__link p").first).to_contain_text(MARKUP)


def is_served(port, words):
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        with suppress(OSError):
            connection = HTTPConnection("127.0.0.1", port, timeout=30)
            connection.request("GET", "/versions/2027-01-01.1.html")
            if words in connection.getresponse().read().decode():
                return True
        time.sleep(0.2)
    return False


def test_serving_follows_edits_and_outlives_a_fault(tmp_path):
    write_files(tmp_path, book_files())
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        arguments = ["docs", "--rulebook", str(tmp_path), "--serve", "--port", str(port)]
        command = [sys.executable, "-m", "inforce", *arguments]
        refused = subprocess.run(command, capture_output=True, text=True, timeout=60)
        assert "Choose another with --port." in refused.stderr and "Traceback" not in refused.stderr
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert is_served(port, "A rule")
            write_files(tmp_path, book_files(provisions=[provision("energy", {"charge": variable("nothing")})]))
            assert any("unknown-name" in line for line in server.stderr)
            write_files(tmp_path, book_files(provisions=[ENERGY | {"title": "Reworded"}]))
            assert is_served(port, "Reworded")
        finally:
            server.send_signal(signal.SIGINT)
        assert "Traceback" not in server.stderr.read()


def test_a_draft_that_ends_on_an_undated_event_is_shown_before_it(tmp_path):
    draft = amendment("D", "2027-06-01", rate("4.75"), status="draft", ends="rain")
    waiting = amendment("W", "2027-02-01", times(2), ends="rain")
    assert build(tmp_path, draft, waiting, events={"rain": {"description": "It rains."}}).code == 0
    assert "4.75" in read(tmp_path, "versions/with-D.2.html")
    assert not (tmp_path / "site/versions/with-W.html").exists()


def test_an_amendment_superseded_before_it_starts_has_a_page(tmp_path):
    never, first = amendment("N", "2027-06-01", rate(2)), amendment("F", "2027-03-01", rate(3), supersedes=["N"])
    assert build(tmp_path, never, first).code == 0
    assert "it ends or is superseded by 2027-06-01" in read(tmp_path, "amendments/N.html")


def test_a_fault_is_printed_once(tmp_path):
    write_files(tmp_path, book_files(amendment("D", "2027-06-01", times("nothing"))))
    command = [sys.executable, "-m", "inforce", "docs", "--out", "site"]
    assert (
        subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stderr.count("error[") == 1
    )


def test_a_shared_chapter_leads_to_the_version_of_the_day_chosen(tmp_path, page):
    notice = provision("notice", section="t.1", text="Give notice under [[energy]].")
    months = [
        amendment(f"A{month}", f"{2027 + month // 12}-{month % 12 + 1:02}-01", rate(month + 1))
        for month in range(1, 14)
    ]
    assert build(tmp_path, *months, provisions=[ENERGY, notice], chapters={"s": "Charges", "t": "Notices"}).code == 0
    site = (tmp_path / "site").as_uri()
    # As the first release wrote such a link.
    page.goto(f"{site}/versions/2027-03-01.html#notice")
    page.locator("#notice .wording a").click()
    expect(page.locator("#energy .where")).to_contain_text("It is 3 $/MWh")
    page.goto(f"{site}/versions/2027-03-01.html#parameter-rate")
    expect(page.locator("#parameter-rate")).to_contain_text("3 $/MWh")
    # A page does not take up a day on which it does not hold.
    page.goto(f"{site}/versions/2027-01-01.1.html?on=2027-03-05")
    expect(page.locator("[name=on]")).to_have_value("")
    # The rate has changed so often that it is compared step by step.
    page.goto(f"{site}/compare.html?from=2027-04-01&to=2027-02-01")
    expect(page.locator("#redline ins")).to_have_text([re.compile("^3"), re.compile("^4")])
    expect(page.locator(".comparison output")).to_contain_text("Shown the other way round")
