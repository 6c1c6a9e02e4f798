"""Invented files that say their times are in UTC, under rules on Oslo's clock."""

import pytest
from books import ENERGY, book
from helpers import write_files

from inforce.diagnostics import InforceError

RULE = ENERGY | {"defines": {"charge": ENERGY["defines"]["charge"] | {"per": ["site", "hour"], "output": "amount"}}}


@pytest.fixture(params=["table", "mapping"])
def settle(request, tmp_path):
    def settled(heading, title="", cell="2027-08-02 10:00", **zone):
        meter = {"keys": ["hour", "site"], "columns": {"energy": {"unit": "MWh", "decimals": "0", "absent": "zero"}}}
        write_files(tmp_path, {"data/meter.csv": f"{title}{heading},site,energy\n{cell},A,1\n"})
        mapping = tmp_path / "map.yaml" if request.param == "mapping" else None
        if mapping:
            column = {"is": "time", "marks": "start", **zone}
            mapping.write_text(f"format: 1\nfiles:\n- {{file: '*', columns: {{{heading}: {column}}}}}\n")
        else:
            meter["time"] = {"column": heading, "marks": "start", **zone}
        calendar = {"interval_minutes": "60", "zone": "Europe/Oslo"}
        rules = book(tmp_path / "book", provisions=[RULE], tables={"meter": meter}, format="2", calendar=calendar)
        run = rules.settle(tmp_path / "data", "2027-08-02", mapping=mapping)
        hours = [hour for hour, value in run.results["charge"].select("hour", "value").rows() if value]
        return hours, [own.message for own in run.warnings if "zone" in own.message]

    return settled


@pytest.mark.parametrize("heading", ["From (UTC)", "HourUTC", "start_gmt"])
def test_a_heading_is_refused(settle, heading):
    with pytest.raises(InforceError, match="would be read on the clock of Europe/Oslo"):
        settle(heading)


def test_a_title_is_warned_of(settle):
    warning = "the title names a zone, but the times are read on the clock of Europe/Oslo"
    assert settle("From", "All times in UTC\n") == ([11], [warning])


def test_nothing_is_said_where_there_is_no_doubt(settle):
    assert settle("HourUTC", zone="UTC") == ([13], [])
    assert settle("HourUTC", cell="2027-08-02T10:00Z") == ([13], [])
    assert settle("Outcome", "Printed at 09:15 UTC\n") == ([11], [])
