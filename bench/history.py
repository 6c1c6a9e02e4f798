"""Writes an invented rulebook with a long history, and a small month of data for it.

    python bench/history.py FOLDER PROVISIONS AMENDMENTS

A chapter has fifty provisions, of which ten have a formula, and it ends in one charge. Each amendment makes three
changes, and one takes effect every week. The same arguments always give the same files.
"""

from __future__ import annotations

import random
import sys
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from typing import Any

import yaml

START, MONTH = date(2010, 1, 1), "2010-09"
CHAPTER, FORMULA_EVERY = 50, 5
# How often each kind of change is made, against the others.
CHANGES = {"text": 10, "formula": 4, "rate": 3, "insert": 2, "renumber": 1}
Fields = dict[str, Any]

DUTIES = ("submit its meter data", "keep its records", "give notice of an outage", "answer a request for an audit")
CENTS = {"to": "0.01", "ties": "away-from-zero"}
# Each is a name, its time, its unit and its formula. {c} is the chapter, and {n} a number that amendments change.
VARIABLES = (
    ("energy", "date", "MWh", "sum(meter.energy, over = hour) * (1 + {n} / 1000)"),
    ("peak", "date", "MWh", "max(meter.energy, over = hour) * (1 + {n} / 1000)"),
    ("excess", "date", "MWh", "max(energy_{c} - {n} * peak_{c}, 0)"),
    ("daily_cost", "date", "$", "rate_{c} * (energy_{c} + excess_{c} / {n})"),
    ("cost", "period", "$", "sum(daily_cost_{c}, over = date) * (1 + {n} / 1000)"),
    ("volume", "period", "MWh", "sum(energy_{c}, over = date) * (1 + {n} / 1000)"),
    ("rebate", "period", "$", "cost_{c} * {n} / 100"),
    ("levy", "period", "$", "sum(cost_{c}, over = participant) * {n} / 10000"),
    ("net", "period", "$", "cost_{c} - rebate_{c} + levy_{c} / {n}"),
    ("charge", "period", "$", "max(net_{c}, 0) * (1 + {n} / 1000)"),
)


def manifest(chapters: int) -> Fields:
    rate = {"description": "The chapter's rate.", "unit": "$/MWh", "value": "1.25"}
    energy = {"unit": "MWh", "decimals": 3, "absent": "zero"}
    return {
        "format": 2,
        "title": "An invented rulebook with a long history",
        "start": str(START),
        "calendar": {"interval_minutes": 5},
        "units": {"$": "base", "MW": "base", "MWh": "MW*h"},
        "party": "participant",
        "chapters": {str(chapter): f"Service {chapter}" for chapter in range(1, chapters + 1)},
        "dimensions": {"participant": {"description": "A market participant.", "listed_in": "participants"}},
        "parameters": {f"rate_{chapter}": dict(rate) for chapter in range(1, chapters + 1)},
        "tables": {
            "participants": {"description": "Each participant.", "keys": ["participant"]},
            "meter": {"description": "Energy taken.", "keys": ["hour", "participant"], "columns": {"energy": energy}},
        },
    }


def text(chapter: int, number: int, days: int) -> str:
    return (
        f"A participant that takes service {chapter} shall {DUTIES[number % len(DUTIES)]} within {days} business days. "
        f"If it does not, the operator may estimate what is lacking, subject to [[p{chapter}-{max(number - 3, 1)}]], "
        "and shall tell the participant of the estimate and of the reasons for it."
    )


def formula(chapter: int, number: int, factor: int) -> Fields:
    name, _, _, written = VARIABLES[number // FORMULA_EVERY - 1]
    return {f"{name}_{chapter}": {"formula": written.format(c=chapter, n=factor)}}


def provision(chapter: int, number: int) -> Fields:
    fields: Fields = {"id": f"p{chapter}-{number}", "section": f"{chapter}.{number}", "title": f"Duty {number}"}
    fields["text"] = text(chapter, number, 5)
    if number % FORMULA_EVERY:
        return fields
    name, time, unit, _ = VARIABLES[number // FORMULA_EVERY - 1]
    fields["defines"] = formula(chapter, number, 10)
    own = fields["defines"][f"{name}_{chapter}"]
    own |= {"description": f"The {name.replace('_', ' ')}.", "per": ["participant", time], "unit": unit}
    if name == "rebate":
        own["when"] = f"volume_{chapter} > 500"
    if name == "levy":
        fields["defines"][f"rebate_{chapter}"] = {"when": f"volume_{chapter} <= 500", "formula": "0"}
    if name == "charge":
        own |= {"round": dict(CENTS), "output": "amount"}
        # By hand, 100 MWh cost 127.5125 and 1,000 MWh ten times that. Only the second earns the rebate.
        given = {
            "participants": "participant\nA\nB\n",
            "meter": "date,hour,participant,energy\n2010-01-04,1,A,100\n2010-01-04,1,B,1000\n",
        }
        expect = {f"charge_{chapter}": "participant,value\nA,128.93\nB,1159.23\n"}
        fields["examples"] = [{"title": "Two sizes", "period": "2010-01", "given": given, "expect": expect}]
    return fields


def amendment(index: int, chapters: int, wordings: dict[str, str], chance: random.Random) -> Fields:
    """`wordings` holds the amendment that last changed each provision, and is brought up to date."""
    id, day = f"AM-{index:04d}", START + timedelta(weeks=index + 4)
    changes: dict[str, Fields] = {}
    while len(changes) < 3:
        kind = chance.choices(list(CHANGES), list(CHANGES.values()))[0]
        chapter, number = chance.randint(1, chapters), chance.randint(1, CHAPTER)
        number += -number % FORMULA_EVERY if kind == "formula" else 0
        target = f"rate_{chapter}" if kind == "rate" else f"p{chapter}-{number}"
        if target in changes:
            continue
        section, words = f"{chapter}.{number}.{index}", text(chapter, number, index + 5)
        if kind == "rate":
            changes[target] = {"set": target, "value": f"1.{chance.randint(10, 99)}"}
        elif kind == "insert":
            changes[target] = {"insert": f"{target}-{index}", "section": section, "title": "A new duty", "text": words}
        elif kind == "renumber":
            changes[target] = {"renumber": target, "section": section}
        else:
            changes[target] = {"amend": target, "based_on": wordings.get(target, "baseline"), "text": words}
            wordings[target] = id
            if kind == "formula":
                changes[target]["defines"] = formula(chapter, number, chance.randint(11, 40))
    heading = {"format": 2, "id": id, "title": f"Invented amendment {index}", "status": "approved"}
    return {**heading, "published": str(day - timedelta(20)), "effective": str(day), "changes": list(changes.values())}


def write_history(folder: Path, provisions: int, amendments: int) -> None:
    chapters, chance, wordings = max(provisions // CHAPTER, 1), random.Random(1), dict[str, str]()
    files = {"rules/rulebook.yaml": manifest(chapters)}
    for chapter in range(1, chapters + 1):
        own = [provision(chapter, number) for number in range(1, CHAPTER + 1)]
        files[f"rules/chapter-{chapter:02d}.yaml"] = {"provisions": own}
    for index in range(1, amendments + 1):
        files[f"amendments/AM-{index:04d}.yaml"] = amendment(index, chapters, wordings, chance)
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    texts = {name: yaml.dump(fields, Dumper=dumper, sort_keys=False) for name, fields in files.items()}
    readings = (
        f"{MONTH}-{day:02d},{hour},{participant},{chance.randint(0, 2000) / 1000}\n"
        for day, hour, participant in product(range(1, 31), range(1, 25), "ABC")
    )
    texts["data/meter.csv"] = "date,hour,participant,energy\n" + "".join(readings)
    texts["data/participants.csv"] = "participant\nA\nB\nC\n"
    for name, content in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content)


if __name__ == "__main__":
    write_history(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
