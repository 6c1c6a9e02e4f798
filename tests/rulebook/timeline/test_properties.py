import copy
from datetime import date, timedelta

import yaml
from books import ENERGY, amendment, as_yaml, book_files, insert, provision, rate, times
from helpers import TARIFF
from hypothesis import given, settings
from hypothesis import strategies as st

from inforce import InforceError
from inforce.rulebook.load.book import build_book
from inforce.rulebook.load.schema import definitions
from inforce.rulebook.source import Source
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.variables.dependencies import closure

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)
DAYS = [date(2027, 1, 1) + timedelta(days) for days in range(7)]


def load(files):
    return Timeline(build_book([Source(name, name, text) for name, text in files.items()], "memory"))


@st.composite
def histories(draw):
    """Amendments that fall on a few days and a few provisions, so that they often meet."""
    made, wordings = [], ["baseline", "any"]
    for number, id in enumerate(draw(st.permutations("ABCD"))[: draw(st.integers(1, 4))], 2):
        basis, start = draw(st.sampled_from(wordings)), draw(st.integers(1, 4))
        renumber, repeal = {"renumber": "energy", "section": f"s.{number}"}, {"repeal": "energy", "based_on": basis}
        change = draw(st.sampled_from([times(number, basis), rate(number), insert("fee"), renumber, repeal]))
        fields = {"ends": str(DAYS[start + 2])} if draw(st.booleans()) else {}
        if made and draw(st.booleans()):
            fields[draw(st.sampled_from(["requires", "supersedes"]))] = [draw(st.sampled_from(made))["id"]]
        made.append(amendment(id, str(DAYS[start]), change, **fields))
        wordings += [id] if "based_on" in change else []
    return made


def rules_on(timeline, day):
    try:
        version = timeline.on(day)
    except InforceError as error:
        return [fault.message for fault in error.diagnostics]
    provisions = [(id, own.section, [d.formula for d in own.definitions]) for id, own in version.provisions.items()]
    return version.label, provisions, version.parameters["rate"].value


@seeded
@given(histories(), st.permutations(range(4)))
def test_the_names_and_order_of_files_change_nothing(amendments, names):
    provisions = [ENERGY, provision("other")]
    moved = {f"amendments/{name}/x.yaml": as_yaml(own) for name, own in zip(names, amendments, strict=False)}
    first = load(book_files(*amendments, provisions=provisions))
    second = load(moved | book_files(provisions=provisions[::-1]))
    assert [rules_on(first, day) for day in DAYS] == [rules_on(second, day) for day in DAYS]


@seeded
@given(histories())
def test_an_amendment_changes_nothing_before_its_date(amendments):
    before = [day for day in DAYS if str(day) < amendments[-1]["effective"]]
    with_it, without = load(book_files(*amendments)), load(book_files(*amendments[:-1]))
    assert [rules_on(with_it, day) for day in before] == [rules_on(without, day) for day in before]


TEXTS = {path.relative_to(TARIFF).as_posix(): path.read_text("utf-8") for path in sorted(TARIFF.rglob("*.yaml"))}
DOCUMENTS = {name: yaml.load(text, yaml.BaseLoader) for name, text in TEXTS.items()}


def slots(value, path=()):
    if not isinstance(value, str):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from slots(value[key], (*path, key))


SLOTS = [path for path in slots(DOCUMENTS) if len(path) > 1]
FIELDS = sorted({path[-1] for path in slots({"": yaml.load(as_yaml(definitions()), yaml.BaseLoader)})}, key=str)
WORDS = st.sampled_from(
    ["", " ", "0", "-1", "2027-02-30", "2999-12-31", "customer", "customers", "readings", "peak", "period", "kW", "any"]
)
VALUES = WORDS | st.lists(WORDS, max_size=2) | st.dictionaries(st.sampled_from(FIELDS).map(str), WORDS, max_size=2)


def assert_loads_or_is_refused_at_a_place(files):
    try:
        analyses = Analyses(load(files))
        found = []
        for version in analyses.timeline.versions:
            analysis = analyses.of(version)
            found += version.conflicts or closure(analysis, analysis.definitions).faults
    except InforceError as error:
        found = error.diagnostics
    assert [str(fault) for fault in found if not fault.place or fault.place.file not in files] == []


@settings(seeded, max_examples=150)
@given(st.sampled_from(SLOTS), st.none() | VALUES)
def test_any_value_in_any_field_loads_or_is_refused(path, value):
    name, *steps, last = path
    part = document = copy.deepcopy(DOCUMENTS[name])
    for step in steps:
        part = part[step]
    if value is None:
        del part[last]
    else:
        part[last] = value
    assert_loads_or_is_refused_at_a_place(TEXTS | {name: as_yaml(document)})


@settings(seeded, max_examples=100)
@given(st.sampled_from(sorted(TEXTS)), st.integers(0, 3000), st.text("\n\t :-[]{}&*!|>'\"#%?,\\a1") | st.text())
def test_any_text_in_a_file_loads_or_is_refused(name, position, typed):
    text = TEXTS[name]
    at = position % len(text)
    assert_loads_or_is_refused_at_a_place(TEXTS | {name: text[:at] + typed + text[at + 1 :]})
