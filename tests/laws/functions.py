"""Each function of the language. An implementation takes the reference, the call, and where it is worked out."""

import math
from fractions import Fraction

from laws import dates
from laws.terms import in_order, kept
from laws.times import as_date
from laws.values import EMPTY, MISSING, NOTHING, ZERO, choose, missing, opening, rounded, strict


def plain(function):
    return lambda reference, node, at: function(*(reference.value(part, at) for part in node.arguments))


def calendar_part(name):
    return lambda reference, node, at: plain(strict(getattr(reference.book.calendar, name)))(reference, node, at)


def of_time(name):
    """A function of the time that its argument names, such as `period` or a span."""
    return lambda reference, node, at: getattr(reference.calendar, name)(reference.time_of(node.arguments[0].label, at))


def date_part(name):
    return plain(strict(lambda day: getattr(as_date(day), name)))


def listed(reference, node, at):
    return reference.read(node.arguments[0], at, at.time)


def given(reference, node, at):
    return reference.read(node.arguments[0], at, at.time, reference.is_given) is True


def at_start(reference, node, at):
    return reference.value(node.arguments[0], reference.moved(at, reference.calendar.start(at.time)))


def previous(reference, node, at):
    target = node.arguments[0]
    source = reference.book.source(target)
    time = reference.calendar.before(reference.time_of(source.grain, at), reference.steps(node))
    if time is None:
        return opening(source)
    return reference.read(target, at, time)


def terms(reference, node, at, combine):
    """`combine(where, term)` at each place that a function runs over. None drops a term."""
    places, found = reference.places(node, at), []
    if places is None:
        return [MISSING]
    if "last" in node.options or "top" in node.options:
        taken = kept(reference, node, at, [place._replace(outer=at) for place in places])
        return [MISSING] if taken is None else [combine(True, term) for term in taken]
    for place in (own._replace(outer=at) for own in places):
        where = reference.where(node, place)
        term = reference.value(node.arguments[0], place)
        if missing(where) and term != 0:
            reference.note_grouping(node.options["where"], place)
        term = combine(where, term)
        if term is not None and not (missing(term) and reference.may_skip(node.children, place)):
            found.append(term)
    return found


add = strict(lambda *values: sum(values))


def total(reference, node, at):
    return add(*terms(reference, node, at, lambda where, term: choose(where, term, EMPTY)))


def count(reference, node, at):
    return add(*terms(reference, node, at, lambda where, term: choose(where, choose(term, Fraction(1), EMPTY), EMPTY)))


def statistic(function):
    def apply(reference, node, at):
        values = terms(reference, node, at, lambda where, term: choose(where, term, None))
        if not values:
            return NOTHING
        result = strict(function)(*values) if function else _percentile(reference, node, at, values)
        return ZERO if result is EMPTY and "where" in node.options else result

    return apply


def _percentile(reference, node, at, values):
    share = reference.value(node.arguments[1], at)
    if missing(share):
        return MISSING
    place, reverse = max(math.ceil(share * len(values)), 1) - 1, node.arguments[0].label == "descending"
    return strict(lambda *own: sorted(own, reverse=reverse)[place])(*values)


def extreme(function):
    among, over = plain(strict(lambda *own: function(own))), statistic(lambda *own: function(own))
    return lambda reference, node, at: (over if "over" in node.options else among)(reference, node, at)


def takers(reference, node, quantity, at):
    """The quantity at each place where it is not empty."""
    values = {place: reference.value(quantity, place) for place in reference.places(node, at)}
    skipped = {place for place, value in values.items() if missing(value) and reference.may_skip(node.children, place)}
    return {place: value for place, value in values.items() if value is not EMPTY and place not in skipped}


def ranked(reference, node, places, remainders=None):
    """The places in the stated order, as groups that tie. None if the order is missing anywhere."""
    order = node.listed("order")
    keys = {
        place: [
            remainders[place] if item.arguments[0].label == "remainder" else reference.value(item, place)
            for item in order
        ]
        for place in places
    }
    if any(missing(*own) for own in keys.values()):
        return None
    return in_order([item.label for item in order], keys)


def rank(reference, node, at):
    group = at.only(dict(at.keys).keys() - set(node.over))
    if node.over_time:
        group = group._replace(time=reference.time_of(node.options["within"].label, at))
    rivals, own = reference.rivals(node, group), reference.value(node.arguments[0], at)
    if reference.where(node, at) is not True or missing(*rivals):
        return MISSING
    descending = node.arguments[0].label == "descending"
    return Fraction(1 + sum(other > own if descending else other < own for other in rivals))


def running(step, elsewhere):
    def apply(reference, node, at):
        values = takers(reference, node, node.arguments[0], at)
        groups = ranked(reference, node, values)
        unordered = groups is None or any(len(group) > 1 for group in groups)
        if unordered:
            reference.faults.add(f"{node.label} has no single order")
        if at not in values:
            return elsewhere
        if unordered:
            return MISSING
        return step([values[place] for (place,) in groups[: groups.index([at]) + 1]])

    return apply


def running_total(reference, node, at):
    if not node.over_time:
        return running(lambda values: add(*values), NOTHING)(reference, node, at)
    return reference.so_far(node, reference.moved(at, reference.time_of(node.over_time, at)))


def apportion(reference, node, at):
    amount, step = reference.value(node.arguments[0], at), node.options["step"].label
    weights = takers(reference, node, node.options["by"], at)
    known = [weight for weight in weights.values() if not missing(weight)]
    unshareable = not any(known) or min(known) < 0 or (not missing(amount) and amount % step != 0)
    if amount is not EMPTY and (unshareable or missing(*weights.values())):
        reference.faults.add("apportion cannot share")
    if amount == 0:
        return EMPTY if amount is EMPTY or at not in weights else ZERO
    if weights and at not in weights:
        return EMPTY
    if unshareable or missing(amount, *weights.values()):
        return MISSING
    exact = {place: abs(amount) / step * weight / sum(known) for place, weight in weights.items()}
    steps = {place: math.floor(share) for place, share in exact.items()}
    groups = ranked(reference, node, weights, {place: share % 1 for place, share in exact.items()})
    if groups is None:
        return MISSING
    spare = abs(amount) / step - sum(steps.values())
    for group in groups:
        spare -= len(group)
        if spare >= 0 and at in group:
            steps[at] += 1
    return steps[at] * step * (1 if amount > 0 else -1)


def through_brackets(amount, rates):
    """`rates` gives the rate from each lower bound. Works down from the top, taking off what lies above each."""
    charged = Fraction(0)
    for bound in sorted(rates, reverse=True):
        if amount > bound:
            charged, amount = charged + (amount - bound) * rates[bound], bound
    return charged


def marginal(reference, node, at):
    amount, rates = reference.value(node.arguments[0], at), reference.brackets(node.arguments[1], at)
    if amount is EMPTY:
        return EMPTY
    return MISSING if missing(amount, rates) else through_brackets(amount, rates)


def to_step(reference, node, at):
    mode = node.options["mode"].label if "mode" in node.options else "away-from-zero"
    return rounded(reference.value(node.arguments[0], at), {"to": node.arguments[1].label, "ties": mode})


FUNCTIONS = {
    "if": plain(choose),
    "min": extreme(min),
    "max": extreme(max),
    "abs": plain(strict(abs)),
    "floor": plain(strict(math.floor)),
    "round": to_step,
    "sum": total,
    "mean": statistic(lambda *values: sum(values) / len(values)),
    "count": count,
    "percentile": statistic(None),
    "marginal": marginal,
    "listed": listed,
    "given": given,
    "at_start": at_start,
    "previous": previous,
    "running_total": running_total,
    "increment": running(lambda values: strict(lambda before, own: own - before)(*[ZERO, *values][-2:]), EMPTY),
    "apportion": apportion,
    # The function that takes an order reads its direction.
    "ascending": plain(lambda value: value),
    "descending": plain(lambda value: value),
    "rank": rank,
    "outer": lambda reference, node, at: reference.value(node.arguments[0], at.outer),
    "duration": of_time("duration"),
    "first_day": of_time("first_day"),
    "last_day": of_time("last_day"),
    "year": date_part("year"),
    "month": date_part("month"),
    "day_of_month": date_part("day"),
    "add_months": plain(strict(dates.add_months)),
    "whole_years": plain(strict(dates.whole_years)),
    "add_days": dates.add_days,
    "interval_of_day": calendar_part("interval_of_day"),
    "interval_of_hour": calendar_part("interval_of_hour"),
    "hour_of_day": calendar_part("hour_of_day"),
    "day_of_week": calendar_part("day_of_week"),
    "month_of_year": calendar_part("month_of_year"),
}
