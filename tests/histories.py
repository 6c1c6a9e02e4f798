"""Small invented histories in which amendments often clash, end, or break what another provision reads."""

import random

from books import amendment, book_files, insert, provision, rate, variable

from inforce.rulebook.load.book import build_book
from inforce.rulebook.source import Source

SITE_DAY, SITE_MONTH = ["site", "date"], ["site", "period"]
DOUBLE = {"of": ["x"], "formula": "2 * x"}
PROVISIONS = [
    provision("use", {"use": variable("meter.energy", SITE_DAY, "MWh")}, "s.1"),
    provision("daily", {"daily": variable("rate * double(use)", SITE_DAY, output="amount")}, "s.2", text="[[use]]"),
    provision("monthly", {"monthly": variable("sum(daily, over = date)", SITE_MONTH)}, "s.3"),
    provision("high", {"fee": variable("monthly", SITE_MONTH, when="monthly > floor")}, "s.4"),
    provision("low", {"fee": {"when": "monthly <= 5", "formula": "0"}}, "s.5", text="See [[high]]."),
    provision("total", {"total": variable("sum(fee, over = site)", output="amount")}, "s.6"),
    provision("double", section="s.7", functions={"double": DOUBLE}),
]
REWORDINGS = {
    "use": [{"formula": "2 * meter.energy"}, {"formula": "meter.energy / duration(date)", "unit": "MW"}],
    "daily": [{"formula": "rate * previous(use, 40)"}, {"formula": "late * use"}, {"formula": "monthly"}],
    "monthly": [
        {"formula": "sum(daily, over = date) + 1"},
        {"formula": "sum(extra, over = date)"},
        {"formula": "sum(extra, over = date, from = period - 2, to = period)"},
        {"formula": "sum(late * use, over = date)"},
    ],
    "total": [{"formula": 'previous(monthly[site = "A"], 3)'}, {"formula": "mean(fee, over = site)"}],
}


def _change(chance):
    id = chance.choice(sorted(REWORDINGS))
    others = [
        rate(chance.randint(2, 9)),
        {"set": "floor", "value": str(chance.randint(4, 6))},
        {"set": "late", "value": "3"},
        {"renumber": id, "section": f"s.{chance.randint(1, 9)}"},
        {"repeal": chance.choice([*REWORDINGS, "low", "double"])},
        {"amend": id, "text": "Other words."},
        {"amend": "double", "functions": {"double": {"formula": chance.choice(["x + x", "x * x"])}}},
    ]
    if chance.random() < 0.5:
        return chance.choice(others)
    return {"amend": id, "defines": {id: dict(chance.choice(REWORDINGS[id]))}}


def history(seed):
    """A Book of its own each time, so that two of one seed share nothing."""
    chance = random.Random(seed)

    def day(year):
        return f"{year}-{chance.randint(1, 12):02d}-{chance.choice([1, 1, 15]):02d}"

    made = [amendment("EXTRA", day(2027), insert("extra", {"extra": variable("rate * meter.energy", SITE_DAY)}))]
    for number in range(6):
        fields = {"ends": day(2028)} if chance.random() < 0.4 else {}
        status = "draft" if chance.random() < 0.1 else "approved"
        change = _change(chance)
        if change.keys() & {"amend", "repeal"}:
            change["based_on"] = "baseline" if chance.random() < 0.15 else "any"
        made.append(amendment(f"A{number}", day(2027), change, status=status, **fields))
    parameters = {
        "rate": {"unit": "$/MWh", "value": "1", "values": {day(2027): "1.5"}},
        "floor": {"unit": "$", "value": "5"},
        "late": {"unit": "$/MWh"},
    }
    files = book_files(*made, provisions=PROVISIONS, parameters=parameters, format="2")
    return build_book([Source(name, name, text) for name, text in files.items()], "memory")
