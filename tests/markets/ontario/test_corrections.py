"""What a worked example cannot show: which assumptions and warnings a run lists, and which tables it can do without."""

import pytest
from evaluating import frame, nonzero, values
from helpers import ROOT, write_files

from inforce import InforceError, Rulebook

ONTARIO = Rulebook(ROOT)
DAY, HOURS = "2025-06-02", range(1, 25)
WHOLE_PRICES = "congestion-from-whole-prices"


def day_ahead(congestion=None, injection="ON"):
    """Ten rights to NY, whose price is 3 above the other zone's all day. `congestion` is NY's, by hour."""
    prices = [(DAY, hour, zone, price) for hour in HOURS for zone, price in [(injection, 30), ("NY", 33)]]
    data = {
        "rights": frame(
            "right participant injection withdrawal start end quantity", [("R", "ELM", injection, "NY", DAY, DAY, 10)]
        ),
        "dam_prices": frame("date hour zone price", prices),
    }
    rows = [(DAY, hour, "NY", price) for hour, price in (congestion or {}).items()]
    return data | ({"dam_external_congestion": frame("date hour zone price", rows)} if rows else {})


def paid(data, book=ONTARIO):
    run = book.settle(data, DAY, only="TRSC")
    return nonzero(values(run, "TRSC", "hour")), WHOLE_PRICES in {own.id for own in run.assumptions}


def test_a_right_earns_nothing_in_an_hour_with_losses_but_no_external_congestion():
    assert paid(day_ahead(dict.fromkeys(HOURS, 0) | {18: 2})) == ({"18": 20}, False)


@pytest.mark.parametrize("injection", ["ON", "MICH"])
def test_without_external_congestion_whole_prices_are_used_and_listed_as_assumed(injection):
    assert paid(day_ahead(injection=injection)) == ({str(hour): 30 for hour in HOURS}, True)


def test_one_hour_without_external_congestion_is_listed_too():
    assert paid(day_ahead(dict.fromkeys(range(1, 24), 0))) == ({"24": 30}, True)


def test_a_format_1_amendment_of_the_rate_follows_external_congestion(tmp_path):
    amendment = """\
        id: HALF
        title: Half the rate
        status: approved
        effective: 2025-06-01
        changes:
          - amend: payout-rate
            based_on: RENEWAL
            defines:
              payout_rate:
                formula: max(0, settlement_price[zone = withdrawal] - settlement_price[zone = injection]) / 2
          - {amend: pre-auction-publication, based_on: baseline, text: Reports are due sixty days ahead.}"""
    book = Rulebook(ROOT, amendments=write_files(tmp_path, {"HALF.yaml": amendment}))
    assert paid(day_ahead(dict.fromkeys(HOURS, 0) | {18: 2}), book)[0] == {"18": 10}


@pytest.mark.parametrize(("price", "warnings"), [(2000, 0), (-2000, 0), (2001, 1), (-2001, 1)])
def test_a_day_ahead_price_beyond_the_maximum_draws_a_warning(price, warnings):
    data = day_ahead()
    data["dam_prices"][0, "price"] = str(price)
    assert [own.code for own in ONTARIO.settle(data, DAY, only="TRSC").warnings] == ["check"] * warnings


def auction(*dates):
    """ELM buys one right for 100 in each round."""
    rounds = [("A", number, "ON", "NY") for number, _ in enumerate(dates, 1)]
    return {
        "tr_offers": frame(
            "auction round injection withdrawal date available",
            [(*own, date, 1) for own, date in zip(rounds, dates, strict=True)],
        ),
        "tr_bids": frame(
            "auction round injection withdrawal participant price quantity submitted",
            [(*own, "ELM", 100, 1, "2025-05-01 09:00:00") for own in rounds],
        ),
    }


def test_rounds_months_apart_are_booked_with_the_last():
    run = ONTARIO.settle(auction("2025-05-05", "2025-06-30", "2025-08-01"), "2025-05..2025-09", only="auction_revenue")
    assert nonzero(values(run, "auction_revenue", "period")) == {"2025-08": 300}


def test_rounds_a_year_apart_are_refused():
    with pytest.raises(InforceError, match="twelve months or more apart"):
        ONTARIO.settle(auction("2025-05-31", "2026-05-01"), "2026-05", only="auction_revenue")


def test_a_long_term_offer_on_a_path_with_no_cap_needs_no_earlier_position():
    keys = "period injection withdrawal"
    data = {
        "paths": frame("injection withdrawal summer_base", [("ON", "NY", 1000)]),
        "long_term_position": frame(f"{keys} start_month quantity", []),
        "base_quantity": frame(f"{keys} value", [("2015-07", "ON", "NY", 600)]),
        "capabilities": frame(f"{keys} long_term short_term constrained", [("2015-07", "ON", "NY", 900, 900, 900)]),
    }
    assert values(ONTARIO.settle(data, "2015-07", only="TR_long_term_offer"), "TR_long_term_offer") == {"ON NY": 150}
