"""Which terms a function takes: its window, the last days of it, and the top few."""

from functools import cmp_to_key
from itertools import groupby

from laws.dates import LONGEST_SEARCH
from laws.values import MISSING, missing


def ends(reference, node, at):
    """The ends of a function's time. With `last` and no `from`, it goes back just as far as it needs."""
    first, last = (reference.value(node.options[end], at) if end in node.options else at.time for end in ("from", "to"))
    if "last" in node.options and "to" not in node.options:
        last = reference.calendar.first_day(at.time).shifted(-1)
    if "last" not in node.options or "from" in node.options or missing(last):
        return first, last
    left = reference.value(node.options["last"], at)
    for back in range(LONGEST_SEARCH):
        first = last.shifted(-back)
        left -= reference.where(node, reference.moved(at, first)._replace(outer=at)) is not False
        if left == 0:
            break
    return first, last


def in_order(order, keys):
    """The places that `keys` maps, as groups that tie. `order` says "ascending" or "descending" for each key."""

    def compare(one, other):
        for direction, left, right in zip(order, keys[one], keys[other], strict=True):
            if left != right:
                return 1 if (left > right) == (direction == "ascending") else -1
        return 0

    return [list(group) for _, group in groupby(sorted(keys, key=cmp_to_key(compare)), keys.get)]


def kept(reference, node, at, places):
    """The terms that `where`, `last` and `top` leave. None if that makes the function missing."""
    wheres = {place: own for place in places if (own := reference.where(node, place)) is not False}
    if "last" in node.options:
        count, day_of = int(reference.value(node.options["last"], at)), reference.calendar.last_day
        days = sorted({day_of(place.time) for place in wheres})
        if len(days) < count:
            return None
        wheres = {place: own for place, own in wheres.items() if day_of(place.time) in days[-count:]}
    terms = {
        place: MISSING if missing(own) else reference.value(node.arguments[0], place) for place, own in wheres.items()
    }
    if "top" not in node.options:
        return list(terms.values())
    order = node.listed("order")
    keys = {place: [reference.value(item, place) for item in order] or [term] for place, term in terms.items()}
    if missing(*wheres.values()) or any(missing(*own) for own in keys.values()):
        return None
    found, room = [], int(reference.value(node.options["top"], at))
    for group in in_order([item.label for item in order] or ["descending"], keys):
        tied = [terms[place] for place in group]
        if 0 < room < len(tied) and len(set(tied)) > 1:
            return None
        found, room = found + tied[:room], max(room - len(tied), 0)
    return found
