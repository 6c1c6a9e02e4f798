"""The engine gives what the reference interpreter gives, on generated rulebooks."""

from collections import Counter

import pytest
from laws.cases import assert_agrees, nonzero, sample, seeds
from laws.dated_generator import CHANGES
from laws.functions import FUNCTIONS
from laws.seeds import generate

# The first seeds of each kind, and a few more for what those lack.
COUNTS, RARE = (24, 20, 24), [100045, 100050, 100072, 200051, 200064, 200100, 200157, 200352, 200435]
RARE += [100242, 200080, 300124, 300000, 300004, 300005, 300020, 300259]
FEATURES = {
    *("so far over interval", "so far over hour", "so far over date"),
    *("so far within date", "so far within period", "so far within season"),
    *("format 1", "format 2", "register", "no register", "kind", "owner", "tier"),
    *("0 dimensions", "2 dimensions", "3 dimensions", "per None", "per date", "per hour", "per interval"),
    *("look-up by column", "look-up by id", "grouping", "division", "window", "otherwise", "cases with no otherwise"),
    *("previous period", "previous date", "previous hour", "previous interval"),
    *("for_each", "stated_in", "supplied", "round", "parameters_at", "keys"),
    *("amended inside a month", "amended on the first", "amended formula", "insert"),
    *(f"{zone} {day}" for zone, days in CHANGES.items() for day in days),
    *("period day", "period week", "period month", "period quarter"),
    *("per season", "per bill", "over season", "over bill", "previous season", "previous bill"),
    *("window of dates", "window of hours", "window of intervals", "window per hour", "window per None", "ends by row"),
    *("last", "top", "top with an order", "rank over time", "rank over ids"),
    *("opens_at", "balance per date", "balance per season", "balance per bill"),
    *("by 1", "by 2", "sum by", "count by", "mean by", "min by", "max by", "percentile by", "look-up by a held id"),
    *(f"variable of {kind}" for kind in ("shop", "town", "kind", "size", "date")),
    *("ranges by date", "ranges by hour", "ranges by interval", "through", "bound with a time of day"),
    *("for_each over ranges", "absent latest", "absent default", "blank", "labels", "named function"),
    *("holds_for", "add_rows", "change_rows", "remove_rows", "amended function", "amended holder"),
}


@seeds(*COUNTS, also=RARE)
def test_the_engine_equals_the_reference(seed):
    assert_agrees(generate(seed))


def test_the_sample_has_every_feature_and_function():
    cases = [generate(seed) for seed in sample(*COUNTS) + RARE]
    assert FEATURES - {feature for case in cases for feature in case.features} == set()
    variables = [own for case in cases for own in case.reference().book.declared.values()]
    nodes = [node for variable in variables for _, formula in variable.cases for node in formula.walk()]
    assert FUNCTIONS.keys() - {node.label for node in nodes if node.kind == "Call"} == set()


@pytest.mark.parametrize("some", [sample(12), sample(0, 12), sample(0, 0, 12)], ids=["plain", "dated", "linked"])
def test_most_of_the_sample_settles_to_something_and_some_is_refused(some):
    tally = Counter()
    for seed in some:
        case = generate(seed)
        sound, reference = case.sound(), case.reference()
        tally["variables"] += len(case.names)
        tally["settled"] += len(sound)
        tally["not zero"] += sum(bool(nonzero(reference.result(name, case.span))) for name in sound)
    assert 2 / 3 < tally["settled"] / tally["variables"] < 0.95
    assert tally["not zero"] / tally["settled"] > 0.75
