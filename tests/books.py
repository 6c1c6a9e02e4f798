"""A tiny invented rulebook: a site pays a rate for the energy that it takes each day."""

from datetime import date, timedelta

import pytest
import yaml
from helpers import write_files

from inforce import InforceError, Rulebook, Scenario

MANIFEST = {
    "format": "1",
    "title": "A tiny market",
    "start": "2027-01-01",
    "calendar": {"interval_minutes": "5"},
    "units": {"$": "base", "MW": "base", "MWh": "MW*h"},
    "dimensions": {"site": {}},
    "parameters": {"rate": {"unit": "$/MWh", "value": "1"}},
    "tables": {
        "meter": {"keys": ["date", "site"], "columns": {"energy": {"unit": "MWh", "decimals": "3", "absent": "zero"}}}
    },
}
CENTS = {"to": "0.01", "ties": "away-from-zero"}


def variable(formula, per=("period",), unit="$", **fields):
    return {"per": list(per), "unit": unit, "formula": formula, **fields}


def provision(id, defines=None, section="s.1", **fields):
    return {"id": id, "section": section, "title": "A rule", "defines": defines or {}, **fields}


def amendment(id, effective, *changes, status="approved", **fields):
    dated = {"effective": effective} if effective else {}
    return {"id": id, "title": "A change", "status": status, **dated, **fields, "changes": list(changes)}


def rate(value, **fields):
    return {"set": "rate", "value": str(value), **fields}


def times(factor, based_on="baseline", **fields):
    """A change that makes the charge a multiple of what the baseline has."""
    defines = {"charge": {"formula": f"{factor} * rate * meter.energy"}}
    return {"amend": "energy", "based_on": based_on, "defines": defines, **fields}


def insert(id, defines=None, section="s.2", **fields):
    return {"insert": id, "section": section, "title": "A new rule", "defines": defines or {}, **fields}


ENERGY = provision("energy", {"charge": variable("rate * meter.energy", ["site", "date"], output="amount")})


def as_yaml(document):
    return yaml.dump(document, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper), sort_keys=False, width=200)


def book_files(*amendments, provisions=(ENERGY,), **manifest):
    return {
        "rules/rulebook.yaml": as_yaml(MANIFEST | manifest),
        "rules/rules.yaml": as_yaml({"provisions": list(provisions)}),
        **{f"amendments/{own['id']}.yaml": as_yaml(own) for own in amendments},
    }


def book(folder, *amendments, files=None, **fields):
    return Rulebook(write_files(folder, book_files(*amendments, **fields) | (files or {})))


def daily_meter(folder, first="2027-01-01", days=730):
    """A data folder in which one site takes 1 MWh a day."""
    rows = "".join(f"{date.fromisoformat(first) + timedelta(days)},A,1\n" for days in range(days))
    return write_files(folder / "data", {"meter.csv": "date,site,energy\n" + rows})


def settle(rules, period, only="charge", strict=False, accept=(), **scenario):
    """Settles 1 MWh a day."""
    import polars as pl

    from inforce.calendar import parse_span

    span = parse_span(period)
    meter = pl.DataFrame({"date": pl.date_range(span.first, span.last, eager=True)})
    data = {"meter": meter.with_columns(site=pl.lit("A"), energy=pl.lit("1"))}
    return rules.settle(data, period, only=only, scenario=Scenario(**scenario), strict=strict, accept=accept)


def charge(rules, period, **scenario):
    return settle(rules, period, **scenario).totals["charge"]


def rate_on(rules, day, **scenario):
    return rules.version(day, scenario=Scenario(**scenario)).parameters["rate"]


def faults(action, *arguments, **options):
    with pytest.raises(InforceError) as caught:
        action(*arguments, **options)
    return caught.value.diagnostics


def refusal(action, *arguments, **options):
    """The message of the one fault for which the action is refused."""
    (fault,) = faults(action, *arguments, **options)
    return fault.message
