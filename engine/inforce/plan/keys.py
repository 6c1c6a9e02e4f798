"""The keys at which a formula is worked out, and the formulas whose value would hang on which ids there are."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from inforce.calendar import within_period
from inforce.diagnostics import Diagnostic, listing
from inforce.formula.printer import to_text
from inforce.plan.emptiness import filled
from inforce.plan.functions import Function, Terms
from inforce.plan.rows import Among, Rows, both, covers, rows_of
from inforce.plan.sparsity import Wide, is_missing_or_zero, without_rows
from inforce.plan.steps import Missing, Step, walk
from inforce.rulebook.variables.choices import Choices
from inforce.rulebook.vocabulary import Vocabulary


def is_found(dimension: str, vocabulary: Vocabulary) -> bool:
    """Whether its ids are only those that the data happens to hold."""
    return not (vocabulary.dimensions[dimension].listed_in or vocabulary.dimensions[dimension].choices)


def with_found_keys(
    rows: Rows, value: Step, per: str | None, choices: Choices, vocabulary: Vocabulary, zeros_count: bool = False
) -> Rows:
    """Under `keys: found`, leaves out the keys that no table lists, if the value is missing at all of them."""
    dimensions = rows.dimensions
    is_registered = len(dimensions) == 1 and not is_found(dimensions[0], vocabulary)
    if not choices.keys_found or is_registered or covers(rows.support, dimensions):
        return rows
    found, rest = without_rows(value, Wide(frozenset(dimensions)))
    if not found or not (rest.known is None or (is_missing_or_zero(rest) and not zeros_count)):
        return rows
    if per != rows.grain:
        found = rows_of(Among("condition", attrs.evolve(rows, support=found)), dimensions, per)
    note = None
    if "keys" in choices.implied:
        keys = listing([*dimensions, *([per] if per and within_period(per) else [])])
        message = f"{rows.site.name} leaves out each {keys} that no table lists, where its formula has no value"
        hint = "Say which are meant with for_each or where = listed(table), or write 'keys: found' beside the formula."
        note = Diagnostic("dimension", message, rows.site.place, hint, rows.site.section, severity="warning")
    return attrs.evolve(rows, support=both(found, rows.support), narrowed=True, note=note)


def unsure_ids(step: Function, vocabulary: Vocabulary) -> Iterator[Diagnostic]:
    """A fault for each dimension of found ids in which one more id, with no rows, would change the result."""
    for name in sorted(step.over):
        if is_found(name, vocabulary) and any(_would_count(step, own, name) for own in step.terms):
            text = to_text(step.source) if step.source else step.name
            text = text if len(text) <= 80 else f"{text[:77]}..."
            message = f"{text} depends on whether a {name} with no rows counts, and {name} has no register"
            hint = (
                f"Give {name} a register with 'listed_in', or keep to a table's rows with listed(table). "
                f"To take each {name} found in the tables that it reads, write 'keys: found' beside the formula."
            )
            yield Diagnostic("dimension", message, step.site.place, hint, step.site.section)


def _would_count(step: Function, terms: Terms, dimension: str) -> bool:
    def for_stranger(inner: Step) -> Step:
        return without_rows(inner, Wide(frozenset([dimension]), for_stranger=True))[1]

    # A missing value is refused when it is met, so it cannot change a result unnoticed.
    rest = for_stranger(terms.weight or terms.value)
    if rest.known is None or (is_missing_or_zero(rest) and (step.skips_zeros or terms.weight)):
        return False
    if any(isinstance(own, Missing) for own in walk([rest], lambda own: own.carried)):
        return False
    taken = filled(terms.value) if step.name in ("running_total", "increment") else terms.where
    return not taken or for_stranger(taken).known not in (False, None)
