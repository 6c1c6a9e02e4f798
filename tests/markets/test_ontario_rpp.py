"""The three price plans of examples/ontario-rpp against a plain calculation, on invented downloads."""

import csv
import random
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest
from helpers import ROOT, inforce, write_files

BOOK = ROOT / "examples" / "ontario-rpp"
TORONTO = ZoneInfo("America/Toronto")
DAY, HOUR = timedelta(days=1), timedelta(hours=1)
PLANS = ("tou_bill", "tiered_bill", "ulo_bill")
NAMES = ("off", "mid", "on", "tier 1", "tier 2", "night", "weekend", "day", "evening")
MILLS = {
    "2021-05-01": (82, 113, 170, 98, 115),
    "2022-01-18": (82, 82, 82, 82, 82),
    "2022-02-08": (82, 113, 170, 98, 115),
    "2022-11-01": (74, 102, 151, 87, 103),
    "2023-05-01": (74, 102, 151, 87, 103, 24, 74, 102, 240),
    "2023-11-01": (87, 122, 182, 103, 125, 28, 87, 122, 286),
    "2024-11-01": (76, 122, 158, 93, 110, 28, 76, 122, 284),
    "2025-11-01": (98, 157, 203, 120, 142, 39, 98, 157, 391),
}
GOOD_FRIDAYS = {2021: (4, 2), 2022: (4, 15), 2023: (4, 7), 2024: (3, 29), 2025: (4, 18), 2026: (4, 3)}


def days(first, last):
    return [first + n * DAY for n in range((last - first).days + 1)]


def holidays(year):
    mondays = [(2, 15), (5, 18), (8, 1), (9, 1), (10, 8)]  # the earliest day that each can be
    kept = {day + -day.weekday() % 7 * DAY for day in (date(year, *earliest) for earliest in mondays)}
    for day in (date(year, *fixed) for fixed in [(1, 1), GOOD_FRIDAYS[year], (7, 1), (12, 25), (12, 26)]):
        while day.weekday() > 4 or day in kept:
            day += DAY
        kept.add(day)
    return kept


def price(day, name):
    return Fraction(MILLS[max(start for start in MILLS if start <= str(day))][NAMES.index(name)], 1000)


def band(plan, start):
    working = start.weekday() < 5 and start.date() not in holidays(start.year)
    if plan == "ulo_bill":
        if not 7 <= start.hour < 23:
            return "night"
        return ("evening" if 16 <= start.hour < 21 else "day") if working else "weekend"
    if not (working and 7 <= start.hour < 19):
        return "off"
    return "on" if (11 <= start.hour < 17) == (5 <= start.month <= 10) else "mid"


def owed(plan, readings, first, last):
    used = [(start, energy) for start, energy in readings if first <= start.date() <= last]
    if plan == "tiered_bill":
        total, billed = sum(energy for _, energy in used), days(first, last)
        low = min(total, sum(Fraction(600 if 5 <= day.month <= 10 else 1000, 30) for day in billed))
        exact = sum(low * price(day, "tier 1") + (total - low) * price(day, "tier 2") for day in billed) / len(billed)
    else:
        exact = sum(energy * price(start.date(), band(plan, start)) for start, energy in used)
    return Fraction(int(exact * 100 + Fraction(1, 2)), 100)


def invent(folder, first, last):
    """Writes a download and bills for three accounts, and returns each bill's readings, first day and last day."""
    chance, bills = random.Random(first), {}
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    begin, end = (datetime.combine(day, time(), TORONTO).astimezone(UTC) for day in (first, last + DAY))
    starts = [(begin + n * HOUR).astimezone(TORONTO).replace(tzinfo=None) for n in range((end - begin) // HOUR)]
    usage, register = ["AccountId,MeterId,DateTime,Kwh"], ["bill,account,first,last"]
    for late, (account, most) in enumerate({"0071": 900, "0072": 2400, "0073": 5000}.items()):
        readings = [(start, Fraction(chance.randrange(most), 1000)) for start in starts[120 * late :]]
        for start, energy in readings:
            stamp = start + HOUR
            usage.append(f"{account},M{account},{stamp.month}/{stamp.day}/{stamp.year} {stamp.hour}:00,{float(energy)}")
        opens = first + 5 * late * DAY
        while opens <= last:
            closes, bill = min(last, opens + chance.randint(20, 40) * DAY), f"B{len(bills)}"
            bills[bill] = readings, opens, closes
            register.append(f"{bill},{account},{opens},{closes}")
            opens = closes + DAY
    write_files(folder / "data", {"usage.csv": "\n".join(usage), "bills.csv": "\n".join(register)})
    return bills


def settle(folder, period, *flags):
    return inforce("settle", folder / "data", "--rulebook", BOOK, "--period", period, "--out", folder / "run", *flags)


def assert_agrees(folder, plans, bills):
    assert bills
    assert {plan for plan in PLANS if (folder / "run" / f"{plan}.csv").exists()} == set(plans)
    for plan in plans:
        rows = csv.DictReader((folder / "run" / f"{plan}.csv").read_text(encoding="utf-8-sig").splitlines())
        found = sorted((row["bill"], Fraction(row["value"])) for row in rows)
        assert found == sorted((bill, owed(plan, *facts)) for bill, facts in bills.items()), plan


@pytest.mark.parametrize(
    ("first", "last", "plans"),
    [
        ("2021-12-15", "2022-03-31", PLANS[:2]),
        ("2022-10-05", "2023-01-10", PLANS[:2]),
        ("2023-05-01", "2023-11-30", PLANS),
        ("2024-10-05", "2024-11-30", PLANS),
        ("2025-10-05", "2025-11-30", PLANS),
        ("2026-02-10", "2026-05-31", PLANS),
    ],
)
def test_every_bill_agrees(first, last, plans, tmp_path):
    bills = invent(tmp_path, first, last)
    outcome = settle(tmp_path, f"{first[:7]}..{last[:7]}")
    assert outcome.code == 0, outcome.err
    assert_agrees(tmp_path, plans, bills)


def test_a_bill_that_starts_before_the_overnight_plan_has_only_the_other_two(tmp_path):
    bills = invent(tmp_path, "2023-04-15", "2023-06-30")
    outcome = settle(tmp_path, "2023-05..2023-06")
    assert outcome.code == 1
    assert all(word in outcome.err for word in ("not in force on 2023-04-15", "from 2023-05-01")), outcome.err
    assert settle(tmp_path, "2023-05..2023-06", "--only", "tou_bill,tiered_bill").code == 0
    assert_agrees(tmp_path, PLANS[:2], bills)


def test_such_a_bill_does_not_stop_later_ones(tmp_path):
    bills = invent(tmp_path, "2023-04-10", "2023-06-30")
    outcome = settle(tmp_path, "2023-06")
    assert outcome.code == 0, outcome.err
    assert_agrees(tmp_path, PLANS, {bill: facts for bill, facts in bills.items() if facts[2].month == 6})


@pytest.mark.parametrize("plan", PLANS)
def test_a_bill_with_an_unread_hour_is_refused(plan, tmp_path):
    invent(tmp_path, "2024-06-01", "2024-06-30")
    usage = tmp_path / "data" / "usage.csv"
    usage.write_text("\n".join(row for row in usage.read_text().splitlines() if "M0072,6/20/2024 9:00" not in row))
    outcome = settle(tmp_path, "2024-06", "--only", plan)
    assert outcome.code == 1
    assert all(word in outcome.err for word in ("usage", "0072", "2024-06-20")), outcome.err


def test_the_holidays_follow_their_rule():
    listed = {word[:10] for word in (BOOK / "rules" / "rulebook.yaml").read_text().split() if word[10:11] == ","}
    assert {word for word in listed if word[0] == "2"} == {str(day) for year in GOOD_FRIDAYS for day in holidays(year)}
