"""The three jobs from start to finish in Chromium. A test fails on any error in the console."""

import io
import os
import zipfile
from decimal import Decimal

import pytest
from browsing import chromium
from playwright.sync_api import expect
from serving import DEMO, demo_files

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def problems():
    found = []
    yield found
    assert found == []


@pytest.fixture
def page(browser, server, problems):
    page = browser.new_page(viewport={"width": 1200, "height": 700}, reduced_motion="reduce")
    page.on("request", lambda own: own.url.removeprefix("blob:").startswith(server.origin) or problems.append(own.url))
    page.on("console", lambda own: own.type == "error" and problems.append(own.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("dialog", lambda own: own.accept() if own.type == "confirm" else problems.append(own.message))
    yield page
    page.close()
    for job in server.api.get("jobs").json()["jobs"]:
        server.api.delete(f"jobs/{job['id']}")


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def downloaded(page, name):
    with page.expect_download() as download:
        button(page, name).click()
    return download.value.path().read_bytes()


def tab_to(page, target):
    """Presses Tab until the target has the focus, as someone without a mouse would."""
    handle = target.element_handle()
    for _ in range(60):
        if handle.evaluate("own => own === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"The keyboard does not reach {target}")


def press(page, target, key="Enter"):
    tab_to(page, target)
    page.keyboard.press(key)


def step(page, name):
    return page.locator("dialog details:not([open]) > summary", has_text=name).first


def replace(page, old, new):
    """Selects some text in the editor and types over it."""
    select = (
        "(own, old) => { own.focus(); const at = own.value.indexOf(old); own.setSelectionRange(at, at + old.length) }"
    )
    page.get_by_label("The draft", exact=True).evaluate(select, old)
    page.keyboard.insert_text(new[:-1])
    page.keyboard.press(new[-1])


def is_as_wide_as_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    return page.evaluate("document.documentElement.scrollWidth") == 360


def test_review(page, server):
    page.goto(server.link)
    expect(page.locator("#provision-demand-charge")).to_contain_text("between 16:00 and 20:00")
    page.get_by_label("In force on").fill("2027-06-30")
    expect(page.locator("#provision-demand-charge")).not_to_contain_text("16:00")
    press(page, button(page, "What changed"))
    expect(page.locator("ins", has_text="16:00")).to_be_visible()

    press(page, page.get_by_role("switch", name="EVENING-PEAK"), "Space")
    asked = {"period": "2027-07", "scenario": {"without": ["EVENING-PEAK"]}}
    impact = server.result("impact", **asked)
    expect(page.locator(".lead")).to_have_text(impact["summary"])
    expect(page.locator(".bars rect")).to_have_count(len(impact["parties"]))
    bakery = next(own for own in impact["parties"] if own["who"] == "BAKERY")
    amounts = page.get_by_role("row", name="BAKERY").first.get_by_role("button")
    press(page, amounts.nth(1))
    expect(page.locator("dialog .lead")).to_contain_text(f"{Decimal(bakery['after']):,}")
    press(page, step(page, "Read s.2"))
    expect(page.locator("dialog .source")).to_contain_text("A customer pays the rate for its class")
    press(page, page.locator("dialog summary", has=page.get_by_text("peak", exact=True)))
    press(page, step(page, "interval"))
    press(page, step(page, "readings.energy"))
    line, *cells = page.locator("dialog tr[aria-current]").inner_text().split("\t")
    assert (DEMO / "readings.csv").read_text().splitlines()[int(line) - 1] == ",".join(cells)
    page.keyboard.press("Escape")
    expect(amounts.nth(1)).to_be_focused()
    press(page, amounts.nth(2))
    expect(page.locator("dialog .causes")).to_contain_text("demand_rate")
    page.keyboard.press("Escape")

    button(page, "Reset").click()
    page.get_by_label("Start of EVENING-PEAK").fill("2027-06-01")
    button(page, "2027-06").click()
    page.get_by_role("textbox", name="first_rate").fill("0.1")
    page.keyboard.press("Enter")
    scenario = {"with": {"EVENING-PEAK": "2027-06-01"}, "set": {"first_rate": "0.1"}}
    summary = server.result("impact", period="2027-06", scenario=scenario)["summary"]
    expect(page.locator(".lead")).to_have_text(summary)
    page.reload()
    expect(page.locator(".lead")).to_have_text(summary)
    assert is_as_wide_as_a_phone(page)


def test_parameter_shows_the_value_that_the_chosen_amendments_give(page, server):
    page.goto(server.link)
    rate = page.get_by_role("textbox", name="demand_rate")
    expect(rate).to_have_value("6.00")
    page.get_by_role("switch", name="EVENING-PEAK").click()
    expect(rate).to_have_value("4.50")
    rate.fill("6.00")
    page.keyboard.press("Enter")
    # Its peak over the whole day is 4 * 59.147 kW.
    expect(page.get_by_role("row", name="BAKERY").first).to_contain_text("1,419.53")
    expect(page.get_by_text("These totals count demand_charge.")).to_be_visible()
    button(page, "What changed").click()
    expect(page.get_by_text("choices hold on both dates")).to_be_visible()
    expect(page.get_by_text("in the scenario (without EVENING-PEAK, set demand_rate=6.00)").first).to_be_visible()


def test_draft(page, server, problems):
    page.goto(server.link)
    press(page, page.get_by_role("button", name="Amend s.1"))
    expect(page.get_by_label("Number or name")).to_be_focused()
    page.keyboard.type("TIER")
    page.keyboard.press("Enter")
    editor = page.get_by_label("The draft", exact=True)
    expect(editor).to_be_focused()
    replace(page, "min(monthly_energy, tier_size)", "min(monthly_energy, tier_sise)")
    expect(page.locator(".lines > .error")).to_contain_text("tier_sise")
    expect(page.locator(".found")).to_contain_text("Did you mean tier_size?")
    replace(page, "tier_sise", "2 * tier_size")
    replace(page, "at another", f"{MARKUP} at another")
    expect(page.locator(".side-by ins", has_text="onerror")).to_contain_text(MARKUP)
    expect(page.locator(".side-by math .inserted").first).to_be_visible()
    expect(page.locator(".lines > .error")).to_have_count(0)

    text, file = editor.input_value(), server.folder / "drafts" / "TIER.yaml"
    page.reload()
    expect(editor).to_have_value(text)
    assert not file.exists()
    press(page, button(page, "Price"))
    # Of July's 351.138 kWh, the 51.138 beyond the first tier now pay the first rate of 0.08 as well.
    expect(page.locator(".lead")).to_contain_text("With TIER, BAKERY loses 4.09 EUR")
    press(page, page.locator(".bars .amount").first)
    expect(page.locator("dialog .change").first).to_have_text("+4.09")
    page.keyboard.press("Escape")
    press(page, button(page, "Proposal"))
    document = zipfile.ZipFile(io.BytesIO(downloaded(page, "Download for Word"))).read("word/document.xml")
    assert b"<w:ins " in document and b"BAKERY loses 4.09 EUR" in document

    editor.press("Control+s")
    expect(page.locator(".desk .done").first).to_have_text("Saved to drafts/TIER.yaml and amendments/TIER.yaml.")
    assert file.read_text() == text
    page.get_by_label("Provision to add").fill("s.2.2")
    page.keyboard.press("Enter")
    expect(page.locator(".lines")).to_contain_text("A household pays nothing")

    file.write_text(theirs := file.read_text() + "# Edited elsewhere.\n")
    replace(page, "2 * tier_size", "3 * tier_size")
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_contain_text("this draft has changed on disk, so nothing was saved")
    assert file.read_text() == theirs and b"3 * tier_size" in downloaded(page, "Download my text")
    # Chromium reports every refusal in its console.
    assert "409" in problems.pop()
    button(page, "Open the one on disk instead").click()
    expect(editor).to_have_value(theirs)
    assert is_as_wide_as_a_phone(page)
    file.unlink()
    (server.folder / "amendments" / "TIER.yaml").unlink()


def drop(page, files):
    make = """files => {
        const held = new DataTransfer();
        for (const [name, text] of Object.entries(files)) held.items.add(new File([text], name));
        return held;
    }"""
    page.locator(".drop").first.dispatch_event("drop", {"dataTransfer": page.evaluate_handle(make, files)})


def test_settle(page, server):
    page.goto(f"{server.link}#settle")
    expect(page.get_by_text("Every file can be read.")).to_be_visible()
    files = {name: content.decode().replace("VILLA", MARKUP) for name, content in demo_files().items()}
    drop(page, files | {"customers.csv": files["customers.csv"].replace("DINER,business", "DINER,busy"), "a.csv": "x"})
    expect(page.get_by_role("row", name="readings.csv").get_by_role("cell").nth(1)).to_have_text("readings")
    expect(page.get_by_role("row", name="a.csv").get_by_role("combobox")).to_have_value("")
    expect(page.locator(".finding.error")).to_contain_text("customers.csv, line 3")
    press(page, button(page, "Remove a.csv"))
    expect(page.get_by_role("row", name="a.csv")).to_have_count(0)
    drop(page, {"customers.csv": files["customers.csv"]})
    expect(page.get_by_text("Every file can be read.")).to_be_visible()

    press(page, button(page, "2027-06"))
    press(page, button(page, "Settle"))
    expect(page.get_by_role("heading", name="Settled 2027-06-01 to 2027-06-30")).to_be_focused()
    amount = page.get_by_role("row", name=MARKUP).get_by_role("button").last
    press(page, amount)
    expect(page.locator("dialog .subject")).to_contain_text(MARKUP)
    expect(page.locator("dialog .lead")).to_contain_text(amount.inner_text())
    page.keyboard.press("Escape")
    press(page, button(page, "4 rows").last)
    expect(page.get_by_role("heading", name="rows 1 to 4 of 4")).to_be_focused()

    run = zipfile.ZipFile(io.BytesIO(downloaded(page, "Download the run")))
    assert {"record.json", "inputs/readings.csv"} <= {*run.namelist()}
    assert "2027-06/BAKERY.xlsx" in zipfile.ZipFile(io.BytesIO(downloaded(page, "Download statements"))).namelist()
    stated = run.read("statements/2027-06/BAKERY.csv")
    chooser = page.locator("input[type=file]").last
    chooser.set_input_files({"name": "BAKERY.csv", "mimeType": "text/csv", "buffer": stated})
    expect(page.get_by_text("The statement agrees with the run.")).to_be_visible()
    stated = b"customer,period,value\nBAKERY,2027-06,1.00\n"
    chooser.set_input_files({"name": "energy_charge.csv", "mimeType": "text/csv", "buffer": stated})
    expect(page.get_by_text("They differ.")).to_be_visible()
    assert zipfile.is_zipfile(io.BytesIO(downloaded(page, "Download the differences")))
    assert is_as_wide_as_a_phone(page)


def test_files_with_other_names_are_given_a_table_corrected_and_compared(page, server):
    page.goto(f"{server.link}#settle")
    expect(page.get_by_text("Every file can be read.")).to_be_visible()
    readings = "date,hour,interval,customer,energy\n{},19,1,A,{}\n".format
    drop(page, {"customers.csv": "customer,class\nA,business\n", "July (2).csv": readings("05/07/2027", 1)})
    page.get_by_label("Table of July (2).csv").select_option("readings")
    button(page, "Use July (2).csv").click()
    expect(page.locator(".error .hint")).to_contain_text("Say which with “Dates”, under")
    page.get_by_label("Dates").select_option("dmy")
    expect(page.get_by_text("Every file can be read.")).to_be_visible()
    button(page, "Settle").click()
    expect(button(page, "24.00").last).to_be_visible()

    outdated = page.get_by_text("The run below does not follow them")
    expect(outdated).to_be_hidden()
    drop(page, {"July (2).csv": readings("05/07/2027", 2)})
    expect(outdated).to_be_visible()
    button(page, "Settle").click()
    expect(button(page, "48.00").last).to_be_visible()
    expect(outdated).to_be_hidden()

    stated = b"customer,period,debit,credit\nA,2027-07,48.00,\n"
    file = {"name": "demand_charge.csv", "mimeType": "text/csv", "buffer": stated}
    page.locator("input[type=file]").last.set_input_files(file)
    expect(page.locator(".error .hint")).to_contain_text("Under “Signs”, choose")
    page.get_by_label("Only these outputs").last.fill("demand_charge")
    page.get_by_label("Signs").select_option("debit")
    expect(page.get_by_text("The statement agrees with the run.")).to_be_visible()


def test_hints_name_the_controls_of_the_page(page, server):
    page.goto(server.link)
    hints = {
        "Give it with --set a=VALUE, or accept it with --accept a.": (
            "To accept it, enter a under “Assumptions accepted”."
        ),
        "To compare only it, add --party $1 & Co.": "To compare only it, enter $1 & Co under “Only this party”.",
        "Give it one: --with A@YYYY-MM-DD.": "Give it one under “What if…” on Review.",
        "Run: inforce settle --only X": "Run: inforce settle --only X",
    }
    reword = "async ([file, texts]) => texts.map((await import(file)).inPageWords)"
    assert page.evaluate(reword, [f"/static/{server.token}/hints.js", [*hints]]) == [*hints.values()]


def test_slow_job_leaves_the_page_responsive_and_is_cancelled(page, server):
    page.goto(f"{server.link}#settle")
    expect(page.get_by_text("Every file can be read.")).to_be_visible()
    # Reading from a pipe that nobody writes to never ends.
    (server.folder / "rules" / "demo-data" / "customers").mkdir()
    os.mkfifo(pipe := server.folder / "rules" / "demo-data" / "customers" / "more.csv")
    try:
        button(page, "Settle").click()
        with pipe.open("wb", buffering=0) as writer:
            expect(page.get_by_role("progressbar", name="Settling")).to_be_visible()
            page.get_by_role("link", name="Review").click()
            expect(page.locator("#provision-demand-charge")).to_be_visible()
            page.get_by_role("link", name="Settle").click()
            press(page, button(page, "Cancel"))
            expect(page.get_by_text("Cancelled.")).to_be_visible()
            with pytest.raises(BrokenPipeError):
                writer.write(b"nobody is reading")
    finally:
        pipe.unlink()
        pipe.parent.rmdir()
