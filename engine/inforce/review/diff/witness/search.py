"""Looks for a sample on which two versions of a variable give different results, and shrinks it.

The work is limited by counts and never by a clock, so the same change always gets the same verdict.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import Any

import attrs

from inforce.calendar import Span, parse_day, within_period
from inforce.diagnostics import Diagnostic
from inforce.proofs.equivalence import telling_values
from inforce.proofs.premises import Premises
from inforce.review.diff.verdict import ROWS_SHOWN, Witness
from inforce.review.diff.witness.invented import PLAIN_ATTEMPTS, Inventor
from inforce.review.diff.witness.sample import Pairs, Row, Sample
from inforce.review.diff.witness.telling import Difference, told
from inforce.review.diff.witness.trial import Compared, Trial
from inforce.review.diff.witness.worked import first_day_of, variations, worked_samples

_ATTEMPTS, _WORKED_EXAMPLES, _VARIATIONS, _SHRINKING_RUNS = 40, 3, 6, 10
# A witness with no more rows than this is easy to follow as it is.
_FEW_ROWS = 3
# One that is shown whole is left as it is after so many tries in a row have failed to shrink it.
_PATIENCE = 3
# A refusal for any other reason is a fault of the sample, and shows nothing about the rules.
_TELLING_REFUSALS = ("division-by-zero", "missing-data", "gap", "overlap", "not-in-force", "no-rows")


def find_witness(compared: Compared) -> Witness | None:
    trial = Trial(compared)
    known = _witnesses(trial.identity)
    if not known:
        found = _search(trial)
        known.append(told(_shrunk(found, trial), trial) if found else None)
    witness = known[0]
    return witness and attrs.evolve(witness, amended=trial.amended(dict(witness.tables)))


@lru_cache(maxsize=1024)
def _witnesses(_: Hashable) -> list[Witness | None]:
    """Many pairs of versions have the same change, and share its witness."""
    return []


def _search(trial: Trial) -> Difference | None:
    """Two amounts make a plainer witness than a refusal, and the rules as they stand than supposed ones."""
    weaker, tried = None, set[Sample]()
    for sample in _samples(trial):
        if sample not in tried and (found := _difference(sample, trial, amounts_only=bool(weaker))):
            if not found.is_refusal:
                return found
            weaker = weaker or found
        tried.add(sample)
    return weaker


def _samples(trial: Trial) -> Iterator[Sample]:
    """The likeliest to be small and plausible come first."""
    inventor = Inventor(trial, trial.supplied)
    yield inventor.sample(0)
    old, new = (side.variable(trial.name) for side in trial.sides)
    if wanted := telling_values(old, new, Premises(trial.sides, []), trial.supplied):
        yield inventor.sample(0, wanted)
    worked, examples = list[Sample](), list[Sample]()
    for sample in islice(worked_samples(trial), _WORKED_EXAMPLES):
        own = Inventor(trial, frozenset(sample.headings.keys() & trial.sides[1].declarations.keys()))
        examples.append(own.completed(sample))
        worked.append(first_day_of(examples[-1]) if own.times.keeps_to_its_day else examples[-1])
        yield worked[-1]
    yield inventor.sample(1)
    yield from islice(variations(worked[0], trial), _VARIATIONS) if worked else ()
    yield from islice(variations(inventor.sample(0), trial), _VARIATIONS)
    yield from map(inventor.sample, range(2, PLAIN_ATTEMPTS))
    yield from [inventor.sample(1, wanted)] if wanted else ()
    if wanted := telling_values(old, new, Premises(trial.sides, []), trial.supplied, one_row=True):
        yield inventor.sample(0, wanted)
    yield from examples
    yield from map(inventor.sample, range(PLAIN_ATTEMPTS, _ATTEMPTS))


def _difference(sample: Sample, trial: Trial, amounts_only: bool = False) -> Difference | None:
    outcomes = trial.outcomes(sample, explained=not amounts_only)
    new = next(outcomes)
    if isinstance(new, Diagnostic) and (amounts_only or new.code not in _TELLING_REFUSALS):
        return None
    old = next(outcomes)
    if isinstance(old, Diagnostic):
        if amounts_only or isinstance(new, Diagnostic) or old.code not in _TELLING_REFUSALS:
            return None
        at = next(iter(new), ())
        return Difference(sample, at, old, new.get(at))
    if isinstance(new, Diagnostic):
        at = next(iter(old), ())
        return Difference(sample, at, old.get(at), new)
    unequal = (Difference(sample, *own) for own in _paired(old, new) if (own[1] or 0) != (own[2] or 0))
    return min(islice(unequal, 50), key=lambda own: _is_awkward(own.before) + _is_awkward(own.after), default=None)


def _is_awkward(value: Any) -> bool:
    return value is None or (isinstance(value, Fraction) and 100 % value.denominator != 0)


def _paired(old: dict[Pairs, Any], new: dict[Pairs, Any]) -> Iterator[tuple[Pairs, Any, Any]]:
    """Where the variable's keys have changed, each row is paired with those that agree on the keys that are left."""
    was, now = ({heading for heading, _ in next(iter(own), ())} for own in (old, new))
    groups: dict[frozenset[tuple[str, str]], tuple[list[Pairs], list[Pairs]]] = defaultdict(lambda: ([], []))
    for side, rows in enumerate((old, new)):
        for key in rows:
            groups[frozenset(own for own in key if own[0] in was & now or not (old and new))][side].append(key)
    for olds, news in groups.values():
        for one in olds[:50] or [()]:
            for other in news[:50] or [()]:
                at = tuple(dict([*one, *other]).items())
                yield at, old[one] if olds else None, new[other] if news else None


def _shrunk(found: Difference, trial: Trial) -> Difference:
    """Takes away what is supposed, then rows: many at once where it can, since each try is a run of the engine."""
    runs = failures = 0

    def keeps(sample: Sample) -> bool:
        nonlocal found, runs, failures
        if sample == found.sample or runs >= _SHRINKING_RUNS:
            return False
        runs += 1
        smaller = _difference(sample, trial, amounts_only=not found.is_refusal)
        found, failures = smaller or found, 0 if smaller else failures + 1
        return bool(smaller)

    keeps(attrs.evolve(found.sample, set=(), reset=(), reset_on=None))
    for name in [name for name, _ in found.sample.set][:3]:
        keeps(attrs.evolve(found.sample, set=tuple(own for own in found.sample.set if own[0] != name)))
    if (day := parse_day(dict(found.at).get("date", ""))) and all(
        within_period(side.declarations[trial.name].time) for side in trial.sides
    ):
        keeps(attrs.evolve(found.sample, days=Span(day, day)))
    waiting = [[row for row in found.sample.rows if _is_elsewhere(row, found.at)], *_groups(found, trial)]
    failures = 0
    while waiting and len(found.sample.rows) > (_FEW_ROWS if failures < _PATIENCE else ROWS_SHOWN):
        rows = [row for row in waiting.pop(0) if row in found.sample.rows]
        if rows and not keeps(found.sample.without(rows)) and len(rows) > 1:
            waiting += [rows[len(rows) // 2 :], rows[: len(rows) // 2]]
    return found


def _is_elsewhere(row: Row, at: Pairs) -> bool:
    keys = dict(at)
    return any(heading in keys and ".." not in cell and cell != keys[heading] for heading, cell in row.cells)


def _groups(found: Difference, trial: Trial) -> list[list[Row]]:
    """Rows that may go together, most first: all that name one id, and all of one table."""
    headings = {own.heading for own in trial.sides[1].vocabulary.dimensions.values()}
    by_id: dict[tuple[str, str], list[Row]] = defaultdict(list)
    by_table: dict[str, list[Row]] = defaultdict(list)
    for row in found.sample.rows:
        by_table[row.table].append(row)
        for own in (own for own in row.cells if own[0] in headings):
            by_id[own].append(row)
    spare = [
        rows for id, rows in by_id.items() if id not in found.at and any(h == id[0] and c != id[1] for h, c in by_id)
    ]
    groups = [*spare, *by_table.values()] if len(found.sample.rows) > 1 else []
    return sorted(groups, key=lambda rows: -len(rows))
