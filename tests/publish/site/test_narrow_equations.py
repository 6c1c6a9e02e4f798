"""An equation wraps on a phone's screen, whatever its names and however it is nested."""

from books import amendment, book_files, insert, variable
from helpers import inforce, write_files

LONG = "energy_taken_at_the_site_in_the_settlement_day_before_losses"
TERM = f"sum({LONG} * rate, over = [site, date], where = {LONG} > 0 and listed(meter))"


def test_nothing_of_a_long_equation_is_cut_off_at_390_px(page, tmp_path):
    defines = {
        LONG: variable("meter.energy", ["site", "date"], "MWh"),
        "x": variable(
            f"if(rate > 1, if({TERM} > 0, max(0, {TERM} - {TERM}), 0), {TERM} / count({LONG} > 0, over = [site, date]))"
        ),
    }
    write_files(tmp_path, book_files(amendment("A", "2027-03-01", insert("long", defines))))
    assert inforce("proposal", "A", "--rulebook", tmp_path, "--out", tmp_path / "A.html").code == 0
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((tmp_path / "A.html").as_uri())
    edges = page.locator(".equation math").evaluate_all("runs => runs.map(own => own.getBoundingClientRect().right)")
    assert len(edges) > 50
    assert max(edges) <= 390
    assert (
        page.locator(".equation").evaluate_all("all => all.filter(own => own.scrollWidth > own.clientWidth + 1)") == []
    )
