import json

import pytest
from helpers import ROOT, TARIFF, inforce


def test_timeline_lists_versions():
    assert inforce("timeline", "--rulebook", TARIFF).out.splitlines()[2:] == [
        "Versions",
        "  From        To          Started by",
        "  2027-01-01  2027-06-30  baseline",
        "  2027-07-01  onward      EVENING-PEAK  Charge only for the evening peak",
    ]


@pytest.mark.parametrize(
    ("wanted", "ids"),
    [
        ("export-floor", ["export-floor"]),
        ("3.3.2.1A", ["export-floor"]),
        ("Ch.8 s.4.4", ["rights-payment", "payout-rate", "payout-during-outage"]),
        ("withdrawal_price", ["net-energy-credit", "energy-at-hourly-price", "energy-at-market-price", "export-floor"]),
    ],
)
def test_show_finds_by_id_section_or_variable(wanted, ids):
    shown = json.loads(inforce("show", wanted, "--on", "2013-01-01", "--rulebook", ROOT, "--format", "json").out)
    assert sorted(provision["id"] for provision in shown["provisions"]) == sorted(ids)


def test_citations_follow_a_renumbering():
    assert "Subject to Ch.8 s.4.4.2," in inforce("show", "payout-rate", "--on", "2025-04-30", "--rulebook", ROOT).out
    assert "Subject to Ch.8 s.3.4.2," in inforce("show", "payout-rate", "--on", "2025-05-01", "--rulebook", ROOT).out


def test_show_gives_the_dates_of_what_is_not_in_force():
    assert inforce("show", "export-floor", "--on", "2010-01-01", "--rulebook", ROOT).err.splitlines() == [
        "error[not-in-force]: export-floor is not in force on 2010-01-01: its dates are 2012-10-01 to 2025-04-30",
        "  hint: Try --on 2021-05-01.",
    ]


def test_demo_keeps_the_users_edits(tmp_path):
    assert inforce("demo", tmp_path, "--rulebook", TARIFF).code == 0
    (tmp_path / "data/customers.csv").write_text(
        "customer,class\nBAKERY,household\nDINER,household\nFLAT,household\nVILLA,household\n"
    )
    assert "EVENING-PEAK changes nothing here." in inforce("demo", tmp_path, "--rulebook", TARIFF).out


def test_demo_suggests_commands_that_work(tmp_path):
    suggested = inforce("demo", tmp_path, "--rulebook", TARIFF).out.partition("Try next\n")[2].splitlines()
    assert len(suggested) >= 4
    for command in suggested:
        assert inforce(*command.split()[1:]).code == 0, command
