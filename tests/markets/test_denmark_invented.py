"""The Danish example on a seeded, invented market, against the same rules in plain Python.

It has what Energinet's scenarios lack or have little of: several grid areas and owners of taxes, changes in the middle
of a day, the days on which the clocks change, and a month in which the step changes.
"""

import csv
import math
import random
from collections import Counter
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest
from helpers import ROOT, inforce, write_files

RULEBOOK, ZONE = ROOT / "examples" / "danish-wholesale", ZoneInfo("Europe/Copenhagen")
HOUR, QUARTER = timedelta(hours=1), timedelta(minutes=15)
AREAS, EVER = ("800", "801"), datetime(2019, 6, 6, 23, tzinfo=UTC)
TYPES = {"E17": "consumption", "E18": "production", "E20": "exchange", "D05": "net_production", "D99": "other_child"}
METHODS = {"D01": "flex", "E02": "non_profiled", "": "none"}
KINDS = {"hourly_tariff": "PT1H", "daily_tariff": "P1D", "fee": "P1M", "subscription": "P1M"}
CHARGES = [(name, name.rpartition("_")[2], owner) for name in KINDS for owner in ("A", "B", "C")]


def rounded(value, places):
    return Fraction(math.floor(abs(value) * 10**places + Fraction(1, 2)), 10**places) * (-1 if value < 0 else 1)


def carried(value, quarter):
    taken = []
    for n in range(1, quarter + 2):
        taken.append(rounded(n * value - sum(taken), 3))
    return taken[-1]


def local(time):
    return time.astimezone(ZONE).isoformat(timespec="minutes")


def holding(rows, time):
    return {row[0]: row[1] for row in rows if row[2] <= time and (not row[3] or time < row[3])}


class Market:
    """Each table of ranges is a list of a key, its values, a start and an end."""

    def __init__(self, first, hours):
        self.chance = chance = random.Random(first)
        start = datetime.fromisoformat(first).replace(tzinfo=ZONE).astimezone(UTC)
        self.hours = [start + n * HOUR for n in range(hours)]
        self.days = [time for time in self.hours if time.astimezone(ZONE).hour == 0]
        self.loss = {f"{kind}-{area}": (kind, area) for kind in ("E17", "E18") for area in AREAS}
        plain = {f"P{n}": (kind, chance.choice([*AREAS, "111"])) for n, kind in enumerate([*TYPES, "E17"] * 3)}
        self.points = [
            (name, self.point(kind, area), *times)
            for name, (kind, area) in (plain | self.loss).items()
            for times in self.ranges(whole=name in self.loss)
        ]
        self.readings = {
            (name, time + n * QUARTER): Fraction(chance.randint(0, 9999), 1000)
            for name in plain | self.loss
            for time in self.hours
            for n in range(4)
            if chance.random() < 0.3
        }
        self.taxes = {charge: charge[2] == "C" or (charge[2] == "B" and chance.random() < 0.5) for charge in CHARGES}
        self.charges = [(charge, None, *self.ranges()[-1]) for charge in CHARGES]
        self.links = [
            ((charge, name), chance.randint(1, 3), *times)
            for charge in CHARGES
            for name in chance.sample([*plain, *self.loss], 8)
            for times in self.ranges()
        ]
        self.prices = {
            (charge, time): Fraction(chance.randint(1, 10**7), 10**6)
            for charge, _, since, _ in self.charges
            for time in (self.hours if charge[0] == "hourly_tariff" else self.days)
            if since <= time and chance.random() < 0.7
        }
        self.points.append(("ORPHAN", self.point("D05", "800") | {"parent": "GONE"}, EVER, None))
        self.links.append(((CHARGES[-1], "ORPHAN"), 1, EVER, None))

    def point(self, kind, area):
        pick, is_parent = self.chance.choice, kind in ("E17", "E18")
        return {
            "type": kind,
            "method": pick(["D01", "E02"]) if kind == "E17" else "",
            "grid_area": area,
            "resolution": pick(["PT1H", "PT15M"]),
            "from_area": pick([*AREAS, "111"]) if kind == "E20" else "",
            "to_area": pick(AREAS) if kind == "E20" else "",
            "parent": pick(["P0", "P1", "P5"]) if kind[0] == "D" else "",
            "supplier": pick(["S1", "S2", "S3"]) if is_parent else "",
            "brp": pick(["B1", "B2"]) if is_parent else "",
        }

    def ranges(self, whole=False):
        one, two = sorted(self.chance.sample(self.hours, 2))
        forms = [[(EVER, None)], [(EVER, one), (one, None)], [(one, two)], [(EVER, one), (two, None)]]
        return self.chance.choice(forms[:2] if whole else forms)

    def files(self):
        def table(heading, rows):
            cells = ([f"{c:%FT%TZ}" if isinstance(c, datetime) else str(c or "") for c in row] for row in rows)
            return "\n".join([heading, *map(",".join, cells)])

        charge, dates = "charge,charge_type,owner", "from_date,to_date"
        tables = {
            "calculation": (f"grid_area,{dates}", [(area, self.hours[0], self.hours[-1] + HOUR) for area in AREAS]),
            "grid_loss_metering_points": ("point", [[name] for name in self.loss]),
            "metering_point_periods": (
                f"point,{','.join(self.points[0][1])},{dates}",
                [(name, *row.values(), *times) for name, row, *times in self.points],
            ),
            "time_series_points": (
                "point,observation_time,quantity",
                [(*key, float(value)) for key, value in self.readings.items()],
            ),
            "charge_price_information_periods": (
                f"{charge},resolution,is_tax,{dates}",
                [(*own, KINDS[own[0]], str(self.taxes[own]), *times) for own, _, *times in self.charges],
            ),
            "charge_link_periods": (
                f"{charge},point,quantity,{dates}",
                [(*own, name, *rest) for (own, name), *rest in self.links],
            ),
            "charge_price_points": (
                f"{charge},charge_time,charge_price",
                [(*own, time, float(price)) for (own, time), price in self.prices.items()],
            ),
        }
        return {f"{name}.csv": table(*parts) for name, parts in tables.items()}


def energy(market, steps, results):
    """Adds the energy results, and gives each point's energy by the hour."""
    used = Counter()
    for hour, step in ((hour, step) for hour in market.hours for step in range(steps)):
        points, sums, loss, at = holding(market.points, hour), Counter(), Counter(), local(hour + step * QUARTER)
        for name, row in ((name, row) for name, row in points.items() if name not in market.loss):
            read = [market.readings.get((name, hour + n * QUARTER), Fraction()) for n in range(4)]
            quarters = [read[0] / 4] * 4 if row["resolution"] == "PT1H" else read
            value = quarters[step] if steps == 4 else sum(quarters)
            used[name, hour] += value
            if row["type"] == "E20":
                sums["exchange_per_neighbor", row["to_area"], row["from_area"]] += value
                sums["exchange_per_neighbor", row["from_area"], row["to_area"]] -= value
            elif row["supplier"]:
                kind = f"{METHODS[row['method']]}_consumption" if row["method"] else "production"
                sums[f"{kind}_per_es", row["grid_area"], row["supplier"], row["brp"]] += value
        for key, value in ((key, value) for key, value in sums.items() if key[1] in AREAS):
            results[*key, at] += carried(value, step)
            loss[key[1]] += carried(value, step) * (-1 if "consumption" in key[0] else 1)
        for name, (kind, area) in market.loss.items():
            value = max(loss[area] if kind == "E17" else -loss[area], 0)
            result = "flex_consumption_per_es" if kind == "E17" else "production_per_es"
            results[result, area, points[name]["supplier"], points[name]["brp"], at] += value
            results["grid_loss", area, at] = loss[area]
            used[name, hour] += value
    return used


def quantities(market, used):
    found = Counter()
    for time in market.hours:
        points, charges = holding(market.points, time), holding(market.charges, time)
        for (charge, name), pieces in holding(market.links, time).items():
            row = points.get(name)
            if not row or charge not in charges or row["type"] == "E20" or row["grid_area"] not in AREAS:
                continue
            parent = points.get(row["parent"] or name)
            if parent and (charge[0] == "hourly_tariff" or time in market.days):
                day = [hour for hour in market.hours if local(hour)[:10] == local(time)[:10]]
                kwh = {"hourly_tariff": used[name, time], "daily_tariff": sum(used[name, hour] for hour in day)}
                point = TYPES[row["type"]], METHODS[row["method"]]
                found[row["grid_area"], parent["supplier"], charge, point, time] += kwh.get(charge[0], pieces)
    return found


def expected_results(market, steps):
    results, taxes, others = Counter(), Counter(), Counter()
    for (area, supplier, charge, point, time), quantity in quantities(market, energy(market, steps, results)).items():
        name, price = charge[0], market.prices.get((charge, time))
        if charge[1] != "tariff":
            earlier = [
                market.prices[charge, day] for day in market.days if day <= time and (charge, day) in market.prices
            ]
            price = rounded(earlier[-1] / (1 if name == "fee" else len(market.days)), 6) if earlier else None
        key = area, supplier, *charge, *point, local(time) if name == "hourly_tariff" else local(time)[:10]
        amount = rounded(quantity * (price or 0), 6)
        results[name, *key], results[f"{name}_unpriced", *key] = amount, 0 if price else quantity
        results["total_monthly_amounts_per_es", area, supplier] += amount
        (taxes if market.taxes[charge] else others)[area, supplier, charge[2]] += amount
    for (area, supplier, owner), amount in others.items():
        passed_on = sum(taxes[area, supplier, other] for other in "ABC" if other != owner)
        results["total_monthly_amounts_per_co_es", area, supplier, owner] = amount + passed_on
    return {key: value for key, value in results.items() if value}


@pytest.mark.parametrize(
    ("first", "hours", "steps", "transition"),
    [("2023-10-28", 73, 4, "2023-02-01"), ("2023-03-25", 71, 1, "2023-03-28")],
)
def test_an_invented_market_settles_as_in_plain_python(tmp_path, first, hours, steps, transition):
    market = Market(first, hours)
    expected, found, run = expected_results(market, steps), {}, tmp_path / "run"
    names = sorted({key[0] for key in expected})
    flags = "--period", first[:7], "--with", f"QUARTER-HOURS@{transition}", "--only", ",".join(names), "--out", run
    outcome = inforce("settle", write_files(tmp_path / "data", market.files()), "--rulebook", RULEBOOK, *flags)
    assert outcome.code == 0, outcome.err
    assert "the reading is not used" in outcome.err
    assert "the child has no parent" in outcome.err
    for name in names:
        for row in csv.DictReader((run / f"{name}.csv").read_text().splitlines()):
            ids = [row[key] for key in row if key not in ("date", "hour", "interval", "start", "period")][:-2]
            found[name, *ids, *filter(None, [row.get("start") or row.get("date")])] = Fraction(row["value"])
    assert {key: value for key, value in found.items() if value} == expected


def test_the_demo_has_every_price():
    outcome = inforce("settle", RULEBOOK / "rules" / "demo-data", "--rulebook", RULEBOOK, "--period", "2023-10")
    assert outcome.code == 0
    assert outcome.err.count("warning") == 1
    assert "time_series_points has no rows for 2023-10-01 to 2023-10-27, 2023-10-31" in outcome.err
