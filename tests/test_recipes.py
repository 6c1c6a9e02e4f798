"""Settles each recipe, read from the manual's page, on invented data, and works out the same values in plain Python."""

import csv
import random
import re
from datetime import date, timedelta
from fractions import Fraction

import pytest
import yaml
from helpers import ROOT, inforce, write_files

PAGE = (ROOT / "docs" / "recipes.md").read_text()
BASE, FIRST, *OTHERS = (yaml.load(text, yaml.BaseLoader) for text in re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL))
DAY = timedelta(days=1)
HOLIDAYS = {date(2025, 12, 25), date(2025, 12, 26), date(2026, 1, 1), date(2026, 4, 3)}
CLOCK_CHANGES = {date(2025, 11, 2): 25, date(2026, 3, 8): 23}
SIZES = {"SMALL": 1, "MIDDLE": 4, "LARGE": 9}


def days(first, last):
    first, last = date.fromisoformat(str(first)), date.fromisoformat(str(last))
    return [first + n * DAY for n in range((last - first).days + 1)]


def hours(first, last):
    return [(day, hour + 1) for day in days(first, last) for hour in range(CLOCK_CHANGES.get(day, 24))]


def is_business_day(day):
    return day.weekday() < 5 and day not in HOLIDAYS


def invented_usage(first, last):
    chance = random.Random(first)
    return {(who, *hour): chance.randint(0, most) for who, most in SIZES.items() for hour in hours(first, last)}


def table(heading, values):
    return "\n".join([heading, *(",".join(map(str, (*key, value))) for key, value in values.items())])


@pytest.fixture
def settle(tmp_path):
    def values(name, period, keys, usage=None, refused=False, **files):
        recipe = next(recipe for recipe in (FIRST, *OTHERS) if name in recipe["defines"])
        manifest = BASE | {"calendar": recipe.get("calendar", BASE["calendar"])}
        for part in ("dimensions", "tables", "parameters", "defines"):
            manifest[part] = BASE.get(part, {}) | FIRST.get(part, {}) | recipe.get(part, {})
        provision = {"id": "recipe", "section": "1", "title": "Recipe", "defines": manifest.pop("defines")}
        provision |= {"checks": recipe["checks"]} if "checks" in recipe else {}
        rules = {"rulebook.yaml": yaml.dump(manifest), "recipe.yaml": yaml.dump({"provisions": [provision]})}
        write_files(tmp_path / "rules", rules)
        if usage:
            files["usage"] = table("account,date,hour,energy", usage)
        data = write_files(tmp_path / "data", {f"{file}.csv": text for file, text in files.items()})
        run = tmp_path / "run"
        outcome = inforce("settle", data, "--rulebook", tmp_path, "--period", period, "--only", name, "--out", run)
        if refused:
            assert outcome.code == 1
            return outcome.err
        assert outcome.code == 0, outcome.err
        rows = csv.DictReader((run / f"{name}.csv").read_text(encoding="utf-8-sig").splitlines())
        return {" ".join(row[key] for key in keys.split()): Fraction(row["value"]) for row in rows}

    return values


def test_time_of_use(settle):
    usage, expected = invented_usage("2025-12-01", "2025-12-31"), dict.fromkeys(SIZES, 0)
    for (who, day, hour), energy in usage.items():
        expected[who] += energy * Fraction(2 if is_business_day(day) and 7 <= hour - 1 < 19 else 1, 10)
    assert settle("charge", "2025-12", "account", usage) == expected


def test_brackets(settle):
    usage, expected = invented_usage("2025-12-01", "2025-12-31"), {}
    for who in SIZES:
        total = sum(energy for key, energy in usage.items() if key[0] == who)
        expected[who] = Fraction(sum(8 if n < 500 else 11 if n < 2000 else 15 for n in range(total)), 100)
    assert settle("bracket_charge", "2025-12", "account", usage) == expected


def test_step(settle):
    usage = invented_usage("2025-12-01", "2025-12-31")
    usage |= {("SMALL", date(2025, 12, 1), hour): 13 for hour in (1, 2, 3)}  # one day, so the mean is exactly 5
    usage["LARGE", date(2025, 12, 9), 1] = 12
    assert settle("step_fee", "2025-12", "account", usage) == {"SMALL": 25, "MIDDLE": 10, "LARGE": 40}


def test_cap(settle):
    usage, expected, left = (
        invented_usage("2025-11-01", "2025-11-30"),
        dict.fromkeys(SIZES, 0),
        dict.fromkeys(SIZES, 1000),
    )
    for (who, day, hour), energy in usage.items():
        covered = min(energy, left[who])
        left[who] -= covered
        expected[who] -= covered * Fraction(2 if is_business_day(day) and 7 <= hour - 1 < 19 else 1, 20)
    assert settle("rebate", "2025-11", "account", usage) == expected


def test_ratchet(settle):
    usage = invented_usage("2025-04-01", "2026-04-30")
    usage["SMALL", date(2025, 4, 30), 24] = 500  # twelve months back, which is too long ago
    usage["MIDDLE", date(2025, 5, 1), 1] = 50
    usage["LARGE", date(2025, 8, 1), 1] = 50
    usage["LARGE", date(2026, 4, 9), 1] = 45
    assert settle("billed_demand", "2026-04", "account", usage) == {"SMALL": 1, "MIDDLE": 40, "LARGE": 45}


def test_five_highest_hours(settle):
    usage, chance = invented_usage("2025-05-01", "2026-04-30"), random.Random(5)
    system = {hour: chance.randint(1000, 2000) for hour in hours("2025-05-01", "2026-04-30")}
    system |= {(date(2025, 7, 15), 16): 2900, (date(2025, 7, 15), 17): 3000, (date(2025, 7, 15), 18): 3000}
    best = {}
    for day, hour in sorted(system, key=lambda hour: -system[hour]):
        best.setdefault(day, hour)
    peaks = list(best.items())[:5]
    expected = {who: Fraction(sum(usage[who, *hour] for hour in peaks), sum(map(system.get, peaks))) for who in SIZES}
    assert settle("peak_share", "2026-04", "account", usage, system=table("date,hour,energy", system)) == expected


def test_baseline(settle):
    usage, expected = invented_usage("2025-11-01", "2026-01-31"), {}
    for who in SIZES:
        for day in days("2026-01-01", "2026-01-31"):
            recent = [*filter(is_business_day, days("2025-11-01", day - DAY))][-20:]
            totals = sorted(sum(usage[who, *hour] for hour in hours(past, past)) for past in recent)
            expected[f"{who} {day}"] = Fraction(sum(totals[10:]), 10)
    assert settle("baseline", "2026-01", "account date", usage) == expected


def test_days_to_pay(settle):
    expected = {}
    for end in (date(2025, 11, 30), date(2025, 12, 31), date(2026, 1, 31)):
        due = [*filter(is_business_day, days(end + DAY, end + 60 * DAY))][19]
        expected[f"{end:%Y-%m}"] = (due - end).days
    assert settle("days_to_pay", "2025-11..2026-01", "period", payments="account,period,paid") == expected


def test_days_late(settle):
    # December 2025 has its twentieth business day on the 30th.
    payments = "account,period,paid\nA,2025-11,2025-12-02\nB,2025-11,2025-12-30\nC,2025-11,2026-01-02"
    assert settle("days_late", "2025-11", "account", payments=payments) == {"A": 0, "B": 0, "C": 3}


def test_compound_interest(settle):
    entries = {("A", date(2025, 1, 10)): 25000, ("A", date(2025, 2, 14)): -7000}
    balance, expected = 0, {}
    for day in days("2025-01-01", "2025-02-28"):
        balance = round(balance * (1 + Fraction(12, 36500)) + entries.get(("A", day), 0), 2)
        if day.month == 2:
            expected[str(day)] = balance
    assert settle("balance", "2025-02", "date", entries=table("account,date,amount", entries)) == expected


def test_weekly_market(settle):
    chance, expected = random.Random(8), {}
    spot = {(day, n): chance.randint(-1, 9) for day in days("2025-06-01", "2025-06-14") for n in range(1, 289)}
    dispatch = {(who, *interval): chance.randint(0, 900) for who in SIZES for interval in spot}
    for (who, day, n), power in dispatch.items():
        key = f"{who} {day - day.isoweekday() % 7 * DAY}"
        expected[key] = expected.get(key, 0) + Fraction(spot[day, n] * power, 12)
    files = {"spot": table("Day,Period,price", spot), "dispatch": table("account,Day,Period,power", dispatch)}
    found = settle("weekly_amount", "2025-06-01..2025-06-14", "account period", **files)
    assert found == {key: round(amount, 2) for key, amount in expected.items()}


def test_age(settle):
    holders = "account,born\nLEAP,1960-02-29\nPLAIN,1990-02-28"
    assert settle("age", "2025-02-27..2025-03-01", "account date", holders=holders) == {
        f"{who} {day}": age
        for who, ages in {"LEAP": (64, 64, 65), "PLAIN": (34, 35, 35)}.items()
        for day, age in zip(days("2025-02-27", "2025-03-01"), ages, strict=True)
    }


def test_contract_with_no_end(settle):
    contracts = """
        account,daily_fee,from_date,to_date
        OPEN,2,2019-03-05,
        RENEWED,1,2025-01-01,2025-12-11
        RENEWED,3,2025-12-21,
        ENDED,5,2025-01-01,2025-12-02
    """
    expected = {"OPEN": 31 * 2, "RENEWED": 10 * 1 + 11 * 3, "ENDED": 5}
    assert settle("standing_charge", "2025-12", "account", contracts=contracts) == expected


def test_lost_reading(settle):
    connections = "account,from_date,to_date\nSMALL,2020-01-01,\nMIDDLE,2025-11-17,\nLARGE,2020-01-01,2025-11-01"
    usage = invented_usage("2025-11-01", "2025-11-30")
    usage = {key: own for key, own in usage.items() if key[0] == "SMALL" or (key[0] == "MIDDLE" and key[1].day >= 17)}

    def settled(kept, refused, connections=connections):
        files = {"connections": connections, "metered": table("account,date,hour,energy", kept)}
        return settle("metered_energy", "2025-11", "account", refused=refused, **files)

    one_hour_lost = {key: own for key, own in usage.items() if key != ("SMALL", date(2025, 11, 2), 25)}
    assert "metered has no value for account SMALL, 2025-11-02 hour 25" in settled(one_hour_lost, refused=True)
    meter_lost = {key: own for key, own in usage.items() if key[0] != "MIDDLE"}
    assert "metered has no value for account MIDDLE, 2025-11-17 hour 1 " in settled(meter_lost, refused=True)
    misdated = connections.replace("2025-11-17", "2052-11-17")
    assert "no connection: account MIDDLE, 2025-11-17" in settled(usage, refused=True, connections=misdated)
    totals = {who: sum(own for key, own in usage.items() if key[0] == who) for who in ("SMALL", "MIDDLE")}
    assert {who: own for who, own in settled(usage, refused=False).items() if own} == totals


def test_change_of_supplier(settle):
    supply = """
        account,supplier,from_date,to_date
        SMALL,OLD,2020-01-01,
        MIDDLE,NEW,2020-01-01,
        LARGE,OLD,2020-01-01,2025-11-17
        LARGE,NEW,2025-11-17,
    """
    usage, expected = invented_usage("2025-11-01", "2025-11-30"), {"OLD": 0, "NEW": 0}
    for (who, day, _), energy in usage.items():
        expected["OLD" if who == "SMALL" or (who == "LARGE" and day.day < 17) else "NEW"] += energy
    assert settle("supplied_energy", "2025-11", "supplier", usage, supply=supply) == expected


def test_price_that_holds_until_the_next(settle):
    prices = "date,price\n2025-02-01,0.50\n2025-06-01,0.10\n2025-12-10,0.30\n2026-01-01,0.90"
    usage, expected = invented_usage("2025-12-01", "2025-12-31"), dict.fromkeys(SIZES, 0)
    for (who, day, _), energy in usage.items():
        expected[who] += energy * Fraction(1 if day.day < 10 else 3, 10)
    assert settle("list_charge", "2025-12", "account", usage, price_list=prices) == expected


def test_price_that_was_not_set_again_in_time(settle):
    usage = invented_usage("2025-12-01", "2025-12-31")
    with pytest.raises(AssertionError, match="for 2024-12-10, is by then 365 days old"):
        settle("list_charge", "2025-12", "account", usage, price_list="date,price\n2024-12-10,0.10")


def test_half_hours_in_a_five_minute_calendar(settle):
    ends = [f"2025-03-03 {n // 12}:{n % 12 * 5:02}" for n in range(1, 289)]
    prices = {(end,): n * n % 17 for n, end in enumerate(ends)}
    readings = {("A", ends[n]): n for n in range(5, 288, 6)}
    expected = sum(n * sum(prices[end,] for end in ends[n - 5 : n + 1]) for n in readings.values())
    files = {"dispatch_prices": table("End,price", prices), "readings": table("account,End,energy", readings)}
    assert settle("spot_charge", "2025-03-03", "account", **files) == {"A": Fraction(expected, 6)}
