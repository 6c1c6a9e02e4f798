"""Works out what each column of a statement is, from its heading and its cells, where no mapping has said."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import attrs
import polars as pl

from inforce.calendar import GRAINS
from inforce.diagnostics import Diagnostic, Place, listing, suggestion
from inforce.review.compare.run_outputs import RunOutputs
from inforce.tables.cells.dates import stamp_readings
from inforce.tables.file_mapping import ADD_UP, HOUR_ENDING, IGNORE, NUMBER, TIME
from inforce.tables.findings import shown
from inforce.tables.mapping.fields import Field, Fields
from inforce.tables.mapping.time_of_day import are_times_of_day
from inforce.tables.mapping.usual_headings import bare, names_key, usual_time
from inforce.tables.names import folded
from inforce.tables.units.spellings import MONEY, kinds

# Which output a row is for, its amount, the sum of its other amounts, and their unit.
OUTPUT, VALUE, TOTAL, UNIT = "output", "value", "total", "unit"
TIMES = (*GRAINS, TIME, HOUR_ENDING, NUMBER)
HOURS = ("hour", HOUR_ENDING, NUMBER)

_VALUE = re.compile(r"(net|settlement|settled|charge|line|total|invoice|billed)?(amount|amt)(due)?|value")
_TOTAL = re.compile(r"(grand|net|row|line)?total|net")
_OUTPUT = re.compile(
    r"output|ct|(charge|product|service|item|lineitem|component|category|type|code)(type)?"
    r"(id|code|name|no|number|description|desc)?"
)
_UNIT = re.compile(r"(amount|value)?(units?|uom|unitofmeasure|currency(code)?|ccy)")
# Operators use this for the day that is settled, and also for the day on which they settled it.
WEAK_DATE = "settlementdate"


def guessed(heading: str, outputs: RunOutputs) -> tuple[str, str]:
    """What a heading usually means, or "". For a time column, also which end it marks."""
    keys, word = {folded(text): key for text, key in outputs.keys.items()}, bare(heading)
    if key := keys.get(folded(heading)):
        return key, ""
    if folded(heading) in (VALUE, *GRAINS):
        return folded(heading), ""
    if name := outputs.named(heading) or outputs.named(word):
        return name, ""
    if time := usual_time(heading):
        return time
    near = {key for text, key in outputs.keys.items() if names_key(heading, text, key == outputs.party)}
    if len(near) == 1:
        return near.pop(), ""
    for meaning, pattern in ((VALUE, _VALUE), (TOTAL, _TOTAL), (OUTPUT, _OUTPUT), (UNIT, _UNIT)):
        if pattern.fullmatch(word):
            return meaning, ""
    is_dimension = any(names_key(heading, own.heading, False) for own in outputs.dimensions.values())
    return ADD_UP if is_dimension else "", ""


def kind_of(text: str, outputs: RunOutputs) -> str:
    meaning = text if text in TIMES else guessed(text, outputs)[0]
    return "date" if meaning in ("date", "period", TIME) else "number" if is_amount(meaning, outputs) else "text"


def is_amount(meaning: str, outputs: RunOutputs) -> bool:
    return meaning == VALUE or (meaning in outputs.declared and meaning not in outputs.keys)


def is_key(meaning: str, outputs: RunOutputs) -> bool:
    return meaning in (*TIMES, OUTPUT, ADD_UP) or meaning in outputs.keys


def cells_of(field: Field, rows: pl.DataFrame) -> set[str]:
    return set(rows[field.name].unique()) - {""}


def recognised(found: Fields, outputs: RunOutputs) -> tuple[Fields, list[Diagnostic]]:
    """A column whose meaning stays empty is not read. The faults are those that a mapping can mend."""
    faults = list(_unknown_meanings(found.fields, outputs))
    fields = [
        own.meant(outputs.keys.get(own.meaning, own.meaning), own.mapping.marks)
        if own.meaning
        else own.meant(*_by_heading_and_cells(own, found, outputs))
        for own in found.fields
    ]
    fields = _with_amounts_settled(_with_times_settled(fields, found.rows), found.rows, outputs)
    rivals = defaultdict(list)
    for field in (own for own in fields if own.meaning not in ("", IGNORE, ADD_UP)):
        rivals["hour" if field.meaning in HOURS else field.meaning].append(field)
    for meaning, group in rivals.items():
        chosen = _chosen(meaning, group, found.rows, outputs) if len(group) > 1 else group
        if len(chosen) > 1 and not (is_amount(meaning, outputs) and all(own.is_mapped for own in chosen)):
            message = f"{listing([shown(own.heading) for own in chosen])} could each give the {meaning}"
            place = Place(found.grid.input.place.file, found.grid.top)
            faults.append(Diagnostic("column", message, place, "Say which in a mapping, and ignore the other."))
            chosen = []
        fields = [own.meant("") if own in group and own not in chosen else own for own in fields]
    return attrs.evolve(found, fields=fields), faults


def _unknown_meanings(fields: Sequence[Field], outputs: RunOutputs) -> Iterator[Diagnostic]:
    known = [*outputs.keys, *TIMES, OUTPUT, VALUE, TOTAL, UNIT, ADD_UP, IGNORE, *outputs.declared]
    for own in (own for own in fields if own.meaning):
        if own.meaning not in known:
            message = f"'{own.meaning}' is no key or output of the run"
            yield Diagnostic("column", message, own.mapping.place, suggestion(own.meaning, known))
        elif (own.mapping.unit or own.mapping.opposite) and not is_amount(own.meaning, outputs):
            message = f"{own.meaning} is not an amount, so it has no unit or sign"
            yield Diagnostic("schema", message, own.mapping.place, "Take that out.")


def _by_heading_and_cells(field: Field, found: Fields, outputs: RunOutputs) -> tuple[str, str]:
    meaning, marks = guessed(field.heading, outputs)
    if meaning in outputs.keys:
        return meaning, ""
    cells = list(found.rows[field.name].unique(maintain_order=True).head(500))
    if meaning not in TIMES and any(map(outputs.named, cells)):
        return OUTPUT, ""
    has_stamps = any(":" in cell and stamp_readings(cell) for cell in cells)
    if meaning == HOUR_ENDING and has_stamps:
        return TIME, "end"
    if meaning == HOUR_ENDING and "25" in cells:
        return "hour", ""
    is_dated = any(guessed(own.heading, outputs)[0] == "date" or own.meaning == "date" for own in found.fields)
    if meaning == TIME and is_dated and are_times_of_day(found.rows[field.name]):
        return meaning, marks
    if meaning == TIME and not has_stamps and folded(field.heading) != "start":
        return "", ""
    if (
        meaning == OUTPUT
        and bare(field.heading) == "charge"
        and any(re.search(r"[0-9][.,][0-9]", own) for own in cells)
    ):
        return VALUE, ""
    return meaning, marks


def _with_times_settled(fields: list[Field], rows: pl.DataFrame) -> list[Field]:
    """Beside a date and no hour, a column such as `Settlement Period` counts the day's intervals."""
    meanings = {own.meaning for own in fields}
    if "date" not in meanings or meanings & set(HOURS):
        return fields

    def counts(own: Field) -> bool:
        is_small = any(re.fullmatch("[0-9]{1,3}", cell) for cell in cells_of(own, rows))
        return own.meaning in ("period", "interval") and not own.is_mapped and is_small

    return [own.meant(NUMBER) if counts(own) else own for own in fields]


def _with_amounts_settled(fields: list[Field], rows: pl.DataFrame, outputs: RunOutputs) -> list[Field]:
    """Amounts are in one column, or in a column for each output and perhaps one for their total."""
    wide = [own for own in fields if is_amount(own.meaning, outputs) and own.meaning != VALUE]
    meanings, said = {own.meaning for own in fields}, {own.meaning for own in fields if own.is_mapped}
    is_wide = any(own.is_mapped for own in wide) or (VALUE not in said and len(wide) > (VALUE in meanings))
    has_quantity = any(re.search("quantity|qty|volume", bare(own.heading)) for own in fields if not own.meaning)

    def settled(own: Field) -> str:
        if own.meaning == UNIT and has_quantity and any(kinds(cell) != (MONEY,) for cell in cells_of(own, rows)):
            return ""
        if is_wide:
            return {VALUE: TOTAL, OUTPUT: ""}.get(own.meaning, own.meaning)
        if own.meaning == TOTAL:
            return "" if VALUE in meanings else VALUE
        return "" if own in wide else own.meaning

    return [own if own.is_mapped else own.meant(settled(own), own.mapping.marks) for own in fields]


def _chosen(meaning: str, group: list[Field], rows: pl.DataFrame, outputs: RunOutputs) -> list[Field]:
    """Of columns that could mean the same, the one to read, or those that are left in doubt."""
    if mapped := [own for own in group if own.is_mapped]:
        return mapped
    if meaning == OUTPUT:
        return [max(group, key=lambda own: sum(bool(outputs.named(cell)) for cell in cells_of(own, rows)))]
    if meaning == VALUE:
        plain = ([own for own in group if bare(own.heading) == word] for word in (VALUE, "amount"))
        group = next(filter(None, plain), group)
    elif meaning in outputs.keys:
        group = [own for own in group if cells_of(own, rows) & outputs.ids[meaning]] or group
    elif meaning == TIME:
        group = [own for own in group if own.mapping.marks == "start"] or group
    else:
        group = [own for own in group if bare(own.heading) != WEAK_DATE] or group
    return [group[0], *(own for own in group[1:] if not rows[own.name].equals(rows[group[0].name]))]
