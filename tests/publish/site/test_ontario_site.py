"""The project's own site, opened from a folder. These tests share one build, so they stay in one file."""

import re
import subprocess
import sys
from html.parser import HTMLParser
from urllib.parse import unquote, urljoin, urlsplit

import pytest
import yaml
from helpers import ROOT
from playwright.sync_api import expect

KINDS = [
    "reference/fields.html",
    "rulebook/index.html",
    "rulebook/versions/index.html",
    "rulebook/versions/2021-05-01.html",
    "rulebook/amendments/index.html",
    "rulebook/amendments/MR-00443.html",
    "rulebook/outputs/index.html",
    "rulebook/outputs/NEMSC.html?on=2012-11-15",
    "rulebook/compare.html?from=2002-05-01&to=2025-05-01",
    "rulebook/amendments/MR-00393.html",
    "rulebook/provisions/index.html",
    "rulebook/provisions/payout-rate.html",
    "rulebook/outputs/account_balance.html",
    "rulebook/tables.html",
    "rulebook/sources.html",
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    return folder


@pytest.fixture
def visit(page, site):
    return lambda path: page.goto(f"{site.as_uri()}/rulebook/{path}")


class Document(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.anchors, self.addresses, self.loads, self.words = [], set(), set(), []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.anchors += [given["id"]] if "id" in given else []
        (self.addresses if tag == "a" else self.loads).update(given[key] for key in ("href", "src") if key in given)

    def handle_data(self, data):
        self.words += [] if self.cdata_elem else [data]


@pytest.fixture(scope="module")
def documents(site):
    # Only a server shows the page for a wrong address.
    return {path.as_uri(): Document(path) for path in site.rglob("*.html") if path.name != "404.html"}


def go_to(page, day):
    page.locator(".date-box input").fill(day)
    page.locator(".date-box button").click()


def blocks(value):
    """Every mapping in a YAML document."""
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    for inner in value if isinstance(value, list) else ():
        yield from blocks(inner)


@pytest.fixture(scope="module")
def written():
    paths = [*(ROOT / "rules").rglob("*.yaml"), *(ROOT / "amendments").glob("*.yaml")]
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    return [block for path in paths for block in blocks(yaml.load(path.read_text("utf-8"), loader))]


def test_the_date_box_lands_on_the_rules_in_force_on_the_last_day_of_a_version(page, visit):
    visit("index.html")
    go_to(page, "2012-09-30")
    expect(page.locator("h1")).to_have_text("The rules from 2010-12-01")
    expect(page.locator("[name=on]")).to_have_value("2012-09-30")


def test_the_date_box_stays_on_a_provision_that_was_renumbered(page, visit):
    visit("versions/2021-05-01.html#payout-rate")
    expect(page.locator("#payout-rate h3")).to_be_in_viewport()
    page.evaluate("history.replaceState(null, '', location.pathname + location.search)")
    # First from where the reader has scrolled to, then from the address.
    for day, section in {"2025-05-01": "Ch.8 s.3.4.1", "2005-01-01": "Ch.8 s.4.4.1"}.items():
        go_to(page, day)
        expect(page.locator("#payout-rate h3")).to_contain_text(section)
        expect(page.locator("#payout-rate h3")).to_be_in_viewport()


def test_the_date_box_says_when_a_provision_is_not_in_that_version(page, visit):
    visit("provisions/export-floor.html")
    title = page.locator("h1").inner_text()
    go_to(page, "2005-01-01")
    expect(page.locator("h1")).to_have_text("The rules from 2002-05-01")
    expect(page.locator(".date-box output")).to_contain_text(f"{title} is not in this version.")
    page.locator(".date-box output a").click()
    expect(page.locator("h1")).to_have_text(title)


def test_the_date_box_refuses_a_day_before_the_start(page, visit):
    visit("index.html")
    go_to(page, "2002-04-30")
    expect(page.locator(".date-box output")).to_contain_text("They start on 2002-05-01.")
    assert page.url.endswith("rulebook/index.html")


def test_a_comparison_is_picked_in_the_page_and_its_link_shows_the_same(page, visit):
    visit("compare.html")
    page.locator("[name=from]").select_option("2010-12-01")
    page.locator("[name=to]").select_option("2012-10-01")
    expect(page.locator("#redline [data-id=export-floor]")).to_contain_text("Inserted by MR-00393")
    shown = page.locator("#redline").inner_html()
    link = page.get_by_role("link", name="Link to this comparison").get_attribute("href")
    visit("index.html")
    page.goto(link)
    assert page.locator("#redline").inner_html() == shown
    page.locator("[name=to]").select_option("2010-12-01")
    expect(page.locator("#redline")).to_have_text("Nothing changed.")


def test_a_link_to_a_comparison_may_give_any_day_and_is_told_of_a_wrong_one(page, visit):
    visit("compare.html?from=2011-06-15&to=1999-01-01")
    expect(page.locator("[name=from]")).to_have_value("2010-12-01")
    expect(page.locator(".comparison output")).to_contain_text("1999-01-01, which is no version here")


def test_search_finds_a_provision_once(page, visit):
    visit("index.html")
    page.get_by_role("textbox", name="Search").click()
    page.keyboard.type("settlement floor price")
    results = page.locator(".md-search-result__link")
    expect(results.first).to_contain_text("The settlement floor price")
    expect(results.filter(has_text="(X) The settlement floor price")).to_have_count(1)
    assert not [link for link in results.evaluate_all("all => all.map(own => own.href)") if "/versions/" in link]
    results.first.click()
    expect(page.locator(".rules h1")).to_contain_text("The settlement floor price")


def test_search_finds_a_section_by_its_number_and_a_word_by_its_plural(page, visit):
    visit("index.html")
    page.get_by_role("textbox", name="Search").click()
    for words, title in {"4.7.2": "Ch.9 s.4.7.2", "thresholds": "The reserve threshold"}.items():
        page.keyboard.press("Control+A")
        page.keyboard.type(words)
        expect(page.locator(".md-search-result__link").first).to_contain_text(title)


def test_how_exports_were_priced_on_a_day_is_two_clicks_away(page, visit):
    visit("index.html")
    go_to(page, "2012-11-15")
    page.get_by_role("link", name="Exports settled at no less than the floor").click()
    expect(page.locator("#export-floor .equation")).to_be_in_viewport()
    expect(page.locator("[name=on]")).to_have_value("2012-11-15")


def test_an_outputs_page_shows_the_provisions_of_the_day_chosen(page, visit):
    visit("index.html")
    page.locator("[name=what]").select_option("outputs/NEMSC")
    go_to(page, "2012-11-15")
    expect(page.locator(".stage.chosen h3")).to_have_text("2012-10-01 to 2013-09-10")
    expect(page.locator(".stage.chosen")).to_contain_text("It is -4.00 $/MWh")
    floor = page.locator("#behind h3:visible", has_text="no less than the floor")
    expect(floor).to_have_count(1)
    go_to(page, "2012-09-30")
    expect(floor).to_have_count(0)
    go_to(page, "2025-05-01")
    expect(page.locator("#behind-when")).to_contain_text("there is no such amount")


@pytest.mark.parametrize(("id", "output"), [("MR-00443", "TRCAC"), ("MR-00276", "TRSC")])
def test_what_an_amendment_does_and_who_gains_is_one_click_away(page, visit, id, output):
    visit("index.html")
    page.locator(".tracks").get_by_role("link", name=id).click()
    expect(page.locator(".headline")).to_contain_text(re.compile(rf"With {id}, .* gains \$[\d,.]+.* invented data"))
    expect(page.locator(".headline")).to_be_in_viewport()
    expect(page.locator(".headline + p")).to_contain_text(output)
    expect(page.locator(".edit").first).to_be_visible()


def test_the_amounts_that_rest_on_an_assumption_are_one_click_away(page, visit):
    visit("index.html")
    page.get_by_role("link", name="Which amounts rest on an assumption?").click()
    page.locator("[data-output=TRCAC] summary").click()
    expect(page.locator("[data-output=TRCAC]").get_by_text("The date of MR-00443")).to_be_visible()
    expect(page.locator("#unassumed")).to_contain_text("HOEP")


def test_each_kind_of_page_fits_a_phone(page, site):
    page.set_viewport_size({"width": 390, "height": 800})
    chapters = [f"rulebook/versions/{path.name}" for path in site.glob("rulebook/versions/2025-05-01.*.html")]
    assert chapters
    for path in KINDS + chapters:
        page.goto(f"{site.as_uri()}/{path}")
        page.evaluate("document.querySelectorAll('.rules details').forEach(own => own.open = true)")
        # The theme hides what overflows the page, so its content is measured as well.
        widths = page.locator("html, .md-content").evaluate_all("all => all.map(own => own.scrollWidth)")
        assert widths == [390, 390], path
        cramped = "all => all.filter(own => own.scrollWidth > own.clientWidth + 10).map(own => own.textContent)"
        assert page.locator(".cases > span, .equation, .ways a, .bars").evaluate_all(cramped) == [], path


def test_every_link_and_anchor_leads_somewhere_and_nothing_loads_from_a_network(site, documents):
    files, broken = {path.as_uri() for path in site.rglob("*")}, []
    for start, document in documents.items():
        assert len(set(document.anchors)) == len(document.anchors), start
        for address in document.loads | {own for own in document.addresses if not own.startswith("https:")}:
            parts = urlsplit(urljoin(start, address))
            target, anchor = parts._replace(query="", fragment="").geturl(), unquote(parts.fragment)
            if target not in files or (anchor and anchor not in documents[target].anchors):
                broken.append((start, address))
    assert len(documents) > 100
    assert broken == []


def test_formulas_are_typeset_and_no_tex_is_left(page, visit, site, documents):
    tex = re.compile(r"\\(frac|sum|text|math|left|times|cdot|begin)|\$\$|[_^]\{")
    texts = {name: "".join(own.words) for name, own in documents.items()}
    texts["comparisons"] = (site / "rulebook/assets/comparisons.js").read_text("utf-8")
    assert [name for name, text in texts.items() if tex.search(text)] == []
    visit("versions/2021-05-01.html#variable-NEMSC")
    expect(page.locator("#variable-NEMSC")).to_be_in_viewport()
    sign, below = (part.bounding_box() for part in page.locator("#variable-NEMSC munder").first.locator("> *").all())
    assert below["y"] > sign["y"] + sign["height"] / 2


def test_the_sources_page_lists_every_assumption_and_defect(documents, site, written):
    text = " ".join("".join(documents[(site / "rulebook/sources.html").as_uri()].words).split())
    assumed = [block["assumed"] for block in written if block.get("assumed")]
    defects = [defect for block in written for defect in block.get("defects", ())]
    assert assumed and defects
    assert [remark for remark in assumed + defects if " ".join(remark.split()) not in text] == []


def test_the_sources_page_maps_each_section_to_its_provision(page, visit, written):
    expected = {
        (source, section, f"provisions/{id}.html")
        for block in written
        for id in filter(None, map(block.get, ["id", "insert", "amend", "renumber", "repeal"]))
        for source, sections in block.get("sources", {}).items()
        for section in sections
    }
    visit("sources.html")
    shown = page.locator("[data-source] a").evaluate_all(
        """links => links.map(own =>
            [own.closest("table").dataset.source, own.closest("tr").cells[0].innerText, own.getAttribute("href")])"""
    )
    assert len(expected) > 50
    assert set(map(tuple, shown)) == expected
