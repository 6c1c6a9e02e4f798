"""What must hold of the bundled rulebook whatever the data."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from evaluating import frame, nonzero, seeded, values
from helpers import ROOT, write_files
from hypothesis import given
from hypothesis import strategies as st

from inforce import Rulebook

ONTARIO = Rulebook(ROOT)
PARTICIPANTS = ["ASH", "ELM", "FIR", "OAK"]
ACCOUNT = ["account_balance", "account_borrowed", "account_owed", "TR_reimbursement"]
MILLION = 10**8  # in cents


def dollars(cents):
    return Decimal(cents).scaleb(-2)


def months(year):
    return [f"{year}-{month:02}" for month in range(1, 13)]


def table(headings, *rows):
    return frame(headings, rows)


def chained(data, periods, only, folder):
    """Each period in a run of its own, opened from the one before."""
    runs, opening = [], None
    for period in periods:
        runs.append(ONTARIO.settle(data, period, only=only, opening=opening))
        opening = Path(folder) / period
        runs[-1].save(opening)
    return runs


def amounts(runs, name):
    keys = " ".join(runs[0].results[name].columns[:-2])
    return {key: value for run in runs for key, value in nonzero(values(run, name, keys)).items()}


@pytest.mark.parametrize("period", ["2019-06", "2021-06"])
@seeded(8)
@given(
    cents=st.integers(1, 99) | st.integers(1, 50 * MILLION),
    volumes=st.lists(st.sampled_from([1, 3]) | st.integers(1, 10**9), min_size=2, max_size=8),
    charges=st.tuples(st.integers(1, MILLION), st.integers(1, MILLION)),
)
def test_disbursements_and_recoveries_add_up_to_the_cent(period, cents, volumes, charges):
    meter = [
        (f"{period}-03", 1, PARTICIPANTS[at // 2], ["LOAD", "TIE"][at % 2], 0, Decimal(volume).scaleb(-3))
        for at, volume in enumerate(volumes)
    ]
    data = {
        "points": table("point kind zone", ("LOAD", "non_dispatchable", "ON"), ("TIE", "intertie", "NY")),
        "meter": frame("date hour participant point injected withdrawn", meter),
        "transmission_charges": table(
            "period participant charge_type amount",
            (period, "ASH", 650, dollars(charges[0])),
            (period, "ELM", 653, dollars(charges[1])),
        ),
        "disbursements": table(
            "period amount volumes_from volumes_to charges_from charges_to", (period, dollars(cents), *[period] * 4)
        ),
        "recoveries": table("period amount", (period, dollars(cents))),
    }
    run = ONTARIO.settle(data, period, only=["TRCAC", "TR_recovery"])
    assert run.totals == {"TRCAC": Fraction(cents, 100), "TR_recovery": Fraction(-cents, 100)}
    assert values(run, "TRCAC") == {name: -value for name, value in values(run, "TR_recovery").items()}


def awards(book, available, bids):
    """Each bid is a participant, a price, a cumulative quantity and a second."""
    path = ("A1", 1, "ON", "NY")
    data = {
        "tr_offers": table("auction round injection withdrawal date available", (*path, "2025-06-12", available)),
        "tr_bids": frame(
            "auction round injection withdrawal participant price quantity submitted",
            [(*path, *bid, f"2025-06-11 09:00:{second:02}") for *bid, second in bids],
        ),
    }
    return nonzero(values(book.settle(data, "2025-06-12", only="TR_award"), "TR_award", "participant"))


@seeded(15)
@given(
    available=st.integers(0, 25),
    laminations=st.dictionaries(
        st.tuples(st.sampled_from(PARTICIPANTS), st.integers(1, 3)),
        st.tuples(st.integers(1, 6), st.integers(0, 1)),
        min_size=2,
    ),
    random=st.randoms(use_true_random=False),
)
def test_awards_never_exceed_the_offer_or_a_bid_whatever_the_row_order(available, laminations, random):
    bids, wanted = [], Counter()
    for (participant, price), (quantity, second) in sorted(laminations.items(), reverse=True):
        wanted[participant] += quantity
        bids.append((participant, price, wanted[participant], second))
    awarded = awards(ONTARIO, available, bids)
    # Only a tie leaves rights unsold, and fewer than there are bidders in it.
    assert min(available, wanted.total()) - len(wanted) < sum(awarded.values()) <= available
    assert all(0 < rights <= wanted[name] and rights.denominator == 1 for name, rights in awarded.items())
    random.shuffle(bids)
    assert awards(ONTARIO, available, bids) == awarded


def test_a_ten_line_amendment_changes_the_order_of_the_tie_breaks(tmp_path):
    amendment = """\
        id: EARLIEST-FIRST
        title: The earlier bid wins a tie before the larger
        status: approved
        effective: 2025-06-01
        changes:
          - amend: auction-tie-break
            based_on: RENEWAL
            defines:
              lamination_award: {formula: "apportion(rights_at_price, by = lamination, over = participant, step = 1,
                order = [descending(remainder), ascending(tr_bids.submitted), descending(lamination)])"}"""
    write_files(tmp_path, {"EARLIEST-FIRST.yaml": amendment})
    # Shares of 0.5 and 1.5 tie on their remainders.
    bids = [("ASH", 5, 1, 0), ("ELM", 5, 3, 1)]
    assert len(amendment.splitlines()) == 10
    assert awards(ONTARIO, 2, bids) == {"ELM": 2}
    assert awards(Rulebook(ROOT, amendments=tmp_path / "EARLIEST-FIRST.yaml"), 2, bids) == {"ASH": 1, "ELM": 1}


def account_year(opening, flows):
    """Each month's flows are its rent, payouts, auction revenue and recovery, in cents."""
    year = dict(zip(months(2019), flows, strict=True))
    shares = [
        (period, name, dollars(-share))
        for period, (*_, recovery) in year.items()
        for name, share in [("ASH", recovery // 3), (PARTICIPANTS[1 + recovery % 3], recovery - recovery // 3)]
    ]
    return {
        "account_position": table("period balance borrowed", ("2018-12", *map(dollars, opening))),
        "account_rent": frame("period value", [(period, dollars(own[0])) for period, own in year.items()]),
        "account_payouts": frame("period value", [(period, dollars(own[1])) for period, own in year.items()]),
        "auction_results": frame(
            "period auction purchases resales forfeits", [(p, "A", dollars(own[2]), 0, 0) for p, own in year.items()]
        ),
        "recoveries": frame("period amount", [(period, dollars(own[3])) for period, own in year.items()]),
        "TR_recovery": frame("period participant value", shares),
        "untraced": table("period participant", ("2019-04", "ASH"), ("2019-09", "ELM")),
        "disbursements": table("period amount volumes_from volumes_to"),
    }


@seeded(4)
@given(st.integers(0, 2**32))
def test_the_account_conserves_money(seed):
    random = Random(seed)
    balance, borrowed = random.choice([(random.randrange(30 * MILLION), 0), (0, random.randrange(5 * MILLION))])
    flows, cash, debt = [], balance, borrowed
    for _ in range(12):
        rent, payouts, revenue = (random.randrange(top * MILLION) for top in (9, 14, 2))
        # Cash as if nothing were reimbursed, which understates borrowing and so keeps each recovery within it.
        surplus, shortfall = max(0, rent - payouts) + revenue, max(0, payouts - rent)
        debt, cash = debt + max(0, shortfall - cash), max(0, cash - shortfall)
        repaid = min(debt, surplus)
        recovery = random.randrange(debt - repaid + 1)
        debt, cash = debt - recovery - repaid, cash + surplus - repaid
        flows.append((rent, payouts, revenue, recovery))
    run = ONTARIO.settle(account_year((balance, borrowed), flows), "2019-01..2019-12", only=ACCOUNT)
    balances, borrowings = (values(run, name, "period") for name in ACCOUNT[:2])
    owed, reimbursed = (values(run, name, "period participant") for name in ACCOUNT[2:])
    held, unreturned = balance - borrowed, 0
    for period, (rent, payouts, revenue, recovery) in zip(months(2019), flows, strict=True):
        paid, owing = (100 * sum(v for key, v in own.items() if key.startswith(period)) for own in (reimbursed, owed))
        held += rent + revenue + recovery - payouts - paid
        unreturned += recovery - paid
        assert 100 * (balances[period] - borrowings[period]) == held
        assert owing <= unreturned
    assert min(*balances.values(), *borrowings.values(), *owed.values(), *reimbursed.values()) >= 0


def test_the_accounts_year_at_once_equals_twelve_months_chained(tmp_path):
    quarter = [(100, 9 * MILLION + 1, 0, 2 * MILLION + 2), (MILLION + 7, 0, 33, 0), (8 * MILLION, 5, MILLION, 0)]
    data = account_year((MILLION, 0), quarter * 4)
    whole = ONTARIO.settle(data, "2019-01..2019-12", only=ACCOUNT)
    runs = chained(data, months(2019), ACCOUNT, tmp_path)
    for name in ACCOUNT:
        assert amounts(runs, name) == amounts([whole], name) != {}


def test_a_year_of_rights_offered_at_once_equals_twelve_months_chained(tmp_path):
    path, year, before = ("ON", "NY"), months(2019), months(2018)[-3:]
    keys = "period injection withdrawal"
    rents = [-300_000, 0, 250_000, 400_000, 0, -350_000, -200_000, 0, 500_000, 0, 0, 0]
    data = account_year((21 * MILLION, 0), [(0, 0, 0, 0)] * 3 + [(0, 2 * MILLION, 0, 0)] + [(MILLION, 0, 0, 0)] * 8) | {
        "account_position": frame("period balance borrowed", [(period, 21_000_000, 0) for period in before]),
        "paths": table("injection withdrawal summer_base winter_base summer_ATC", (*path, 1000, 1100, 1500)),
        "path_quantities": table(f"{keys} base ideal", (before[-1], *path, 600, 900)),
        "financial_limits": table(f"{keys} quantity", (before[-1], *path, 900)),
        "path_differences": frame(
            f"{keys} amount", [(p, *path, own) for p, own in zip(before, [90_000, -90_000, 0], strict=True)]
        ),
        "long_term_position": frame(
            f"{keys} start_month quantity", [(before[-1], *path, m, 100) for m in (1, 4, 7, 10)]
        ),
        "dead_bands": table("injection withdrawal lower upper", (*path, -50_000, 50_000)),
        "capabilities": frame(f"{keys} long_term short_term constrained", [(p, *path, 1400, 1300, 1500) for p in year]),
        "congestion_rent": frame(f"{keys} value", [(p, *path, rent) for p, rent in zip(year, rents, strict=True)]),
        "rights": table("right participant injection withdrawal start end quantity"),
        "prices": table("date hour zone price"),
        "points": table("point kind zone"),
        "meter": table("date hour participant point injected withdrawn"),
        "maintenance_increment": frame(f"{keys} value", [(period, *path, 25) for period in year]),
    }
    names = ["TR_long_term_offer", "TR_short_term_offer", "financial_limit"]
    whole = ONTARIO.settle(data, "2019-01..2019-12", only=names)
    # Each step follows the difference three months before. The balance bars a rise in July and August.
    limits = [925, 900, 900, 875, 850, 850, 850, 850, 850, 825, 800, 825]
    assert values(whole, "financial_limit", "period") == dict(zip(year, limits, strict=True))
    runs = chained(data, year, names, tmp_path)
    for name in names:
        assert amounts(runs, name) == amounts([whole], name) != {}
