"""Times the workbench on the demo, in Chromium: from a keystroke to its finding, and from a switch to the amounts.

To run it alone: python bench/run.py workbench
"""

from __future__ import annotations

import shutil
import statistics
import subprocess
import sys
import tempfile

from playwright.sync_api import Page, sync_playwright

# Timed by the page's own clock, from the user's event to the frame in which the answer is there.
_WATCH = """([event, selector, text]) => {
    window.took = new Promise((done) => addEventListener(event, ({ timeStamp }) => {
        const isThere = () => document.querySelector(selector)?.textContent.includes(text);
        const look = () => (isThere() ? done(performance.now() - timeStamp) : requestAnimationFrame(look));
        requestAnimationFrame(look);
    }, { capture: true, once: true }));
}"""
_AFTER = (
    "(own, text) => { own.focus(); own.selectionStart = own.selectionEnd = own.value.lastIndexOf(text) + text.length }"
)


def seconds(page: Page) -> float:
    return float(page.evaluate("Promise.race([took, new Promise((_, fail) => setTimeout(fail, 60_000))])")) / 1000


def switches(page: Page, rounds: int) -> list[float]:
    """MR-00393 is switched off, and the outputs that it reaches are settled both ways."""
    switch, found = page.get_by_role("switch", name="MR-00393"), []
    for _ in range(rounds):
        page.evaluate(_WATCH, ["click", ".bars", "ELM"])
        switch.uncheck()
        found.append(seconds(page))
        switch.check()
        page.locator(".examples").wait_for()
    return found


def keystrokes(page: Page, rounds: int) -> tuple[list[float], list[float]]:
    """One key misspells a name in a formula. Another makes a change of it, which the redline shows."""
    page.get_by_role("link", name="Draft").click()
    page.get_by_label("Number or name").fill("TIMED")
    page.get_by_label("Takes effect on").fill("2012-10-15")
    page.get_by_role("checkbox", name="s.3.3.2.1").first.check()
    page.get_by_role("button", name="Start the draft").click()
    editor, findings, redlines = page.get_by_label("The draft", exact=True), [], []
    for round in range(rounds):
        editor.evaluate(_AFTER, "formula: EMP")
        page.evaluate(_WATCH, ["keydown", ".lines > .error", ""])
        page.keyboard.press("q")
        findings.append(seconds(page))
        page.keyboard.press("Backspace")
        page.get_by_text("No changes yet.").wait_for()
        editor.evaluate(_AFTER, "formula: EMP[zone = points.zone]")
        page.keyboard.insert_text(" * ")
        page.locator(".found", has_text="Error").wait_for()
        page.evaluate(_WATCH, ["keydown", ".side-by:not(.stale) .report:not(.outdated *) .inserted", ""])
        page.keyboard.press(str(2 + round % 8))
        redlines.append(seconds(page))
        for _ in range(4):
            page.keyboard.press("Backspace")
        page.get_by_text("No changes yet.").wait_for()
    return findings, redlines


def main(rounds: int) -> None:
    program = shutil.which("chromium") or shutil.which("chromium-browser") or sys.exit("Chromium is not on PATH.")
    command = [sys.executable, "-m", "inforce", "serve", "--port", "0"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            link = next(line.strip() for line in server.stdout or () if "token=" in line)
            page = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"]).new_page()
            page.goto(link)
            page.locator(".provision").first.wait_for()
            times = {"switch to amounts": switches(page, rounds)}
            times["keystroke to finding"], times["keystroke to redline"] = keystrokes(page, rounds)
        finally:
            server.terminate()
    print(f"\nThe workbench ({rounds} times each)")
    for name, own in times.items():
        print(f"  {name:<28}{statistics.median(own):7.2f} s median{own[0]:7.2f} s first{max(own):7.2f} s worst")
