"""The SymPy form gives the engine's value, on generated rulebooks."""

import random

import sympy
from laws.cases import seeds
from laws.reference import At
from laws.seeds import generate
from laws.syntax import BILL, TIMES
from laws.times import as_date
from symbolic import Evaluator, NoValue

from inforce import InforceError

# Some that are quick and settle to something. LAW_SEEDS tries others.
USUAL = [0, 16, 100001, 100003, 200003, 200004, 300004]


@seeds(0, also=USUAL)
def test_the_sympy_form_gives_the_engines_value(seed):
    case, choose = generate(seed), random.Random(seed)
    reference, book, frames = case.reference(), case.rulebook(), case.frames()
    evaluator, compared = Evaluator(reference, book._book.calendar), 0
    for name in (own for own in case.names if own not in reference.book.supplied):
        try:
            rows = case.rows(book.settle(frames, case.span, only=name), name)
        except InforceError:
            continue
        declared = reference.book.declared[name]
        for time, *ids in choose.sample(sorted(rows), min(len(rows), 3)):
            value, at = rows[time, *ids], At(tuple(zip(declared.dimensions, ids, strict=True)), time)
            time = reference.time_of(declared.grain, at)
            if time in reference.stated_times(declared):
                continue
            formula = book.version(as_date(reference.calendar.last_day(time))).formula(name)
            assert escaped(formula, declared, reference) == set()
            try:
                found = evaluator.result(formula, name, time, ids)
            except NoValue:
                # The engine passes over some missing values and empty quotients, for which SymPy has no word.
                continue
            with case.shown():
                assert found == value, (name, time, ids)
            compared += 1
    assert compared or seed not in USUAL


def escaped(formula, declared, reference):
    """The indices that are free in it, and are not the variable's own."""
    own = {*declared.dimensions, *(TIMES[TIMES.index(declared.grain) : -1] if declared.grain != BILL else ())}
    names = {part.name for part in formula.free_symbols if isinstance(part, sympy.Symbol)}
    return {name for name in names if name.rstrip("'") in {*TIMES, *reference.book.dimensions}} - own
