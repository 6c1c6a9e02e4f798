"""A statement as titled tables of typed cells. The page and the workbook both draw these, so they cannot disagree."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction

import attrs

from inforce.decimals import format_number
from inforce.review.statements.statement import Causes, Charge, Statement, Sums
from inforce.runs.changed_rows import Value

# The version of the layout, which both kinds of file carry.
FORMAT = 1
_KEY_COLUMNS = 2
_ASSUMED = {"reading": "Reading of {subject}", "value": "{id} is {subject}", "date": "{id} starts on {subject}"}


@attrs.frozen
class Number:
    value: Fraction
    places: int = 0

    def __str__(self) -> str:
        return format_number(self.value, self.places, grouped=True)


Cell = str | date | Number


@attrs.frozen
class Grid:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    totals: Sequence[Sequence[Cell]] = ()
    # The positions of the columns that hold numbers.
    numbers: Sequence[int] = ()
    # What holds for every row.
    note: str = ""


def title(statement: Statement) -> str:
    return "Resettlement statement" if statement.causes else "Settlement statement"


def facts(statement: Statement) -> list[tuple[str, str]]:
    return [
        (_capital(statement.party_heading), statement.party),
        ("Days", str(statement.days)),
        ("Rules", statement.rulebook),
        *statement.origin,
    ]


def summary(statement: Statement) -> Grid:
    places = {unit: own for unit, (_, own) in statement.totals.items()}
    rows = [
        [
            own.description or own.name,
            own.name,
            own.sections,
            *_amounts(statement, own.subtotal, places[own.unit]),
            own.unit,
        ]
        for own in statement.charges
    ]
    totals = [["Total", "", "", *_amounts(statement, *own), unit] for unit, own in statement.totals.items()]
    amounts = _amount_headings(statement)
    return Grid(
        "Summary", ["Description", "Charge", "Section", *amounts, "Unit"], rows, totals, range(3, 3 + len(amounts))
    )


def detail(statement: Statement, charge: Charge) -> Grid:
    """An adjustment lists the lines that changed, and the others as one."""
    shown = [line for line in charge.lines if line.sums.net or not statement.causes]
    time = "Last day" if charge.is_by_span else "Date" if any(line.day for line in charge.lines) else "Period"
    headings, keys, note = _key_columns(charge)
    labels, amounts = [time, *headings, "Section", "Version"], _amount_headings(statement)
    rows: list[list[Cell]] = [
        [
            own.day or statement.period,
            *keys[own.keys],
            own.section,
            own.version,
            *_amounts(statement, own.sums, charge.places),
        ]
        for own in shown
    ]
    blanks = [""] * (len(labels) - 1)
    if len(shown) < len(charge.lines):
        rest = sum((line.sums for line in charge.lines if not line.sums.net), Sums())
        rows.append(["Unchanged lines", *blanks, *_amounts(statement, rest, charge.places)])
    return Grid(
        f"{charge.description} ({charge.name})" if charge.description else charge.name,
        [*labels, *(f"{heading} ({charge.unit})" for heading in amounts)],
        rows,
        [["Subtotal", *blanks, *_amounts(statement, charge.subtotal, charge.places)]],
        range(len(labels), len(labels) + len(amounts)),
        note,
    )


def _key_columns(charge: Charge) -> tuple[list[str], dict[tuple[str, ...], list[str]], str]:
    """The headings, the cells for each line's keys, and a note. Many keys would push the amounts off the paper."""
    distinct = {line.keys for line in charge.lines}
    places = range(len(charge.keys))
    same = [at for at in places if len(places) > _KEY_COLUMNS and len({own[at] for own in distinct}) == 1]
    rest = [at for at in places if at not in same]

    def worded(keys: tuple[str, ...], chosen: list[int]) -> str:
        return ", ".join(f"{charge.keys[at].replace('_', ' ')} {keys[at]}" for at in chosen)

    note = f"For {worded(charge.lines[0].keys, same)}." if same else ""
    if len(rest) > _KEY_COLUMNS:
        return ["For"], {own: [worded(own, rest)] for own in distinct}, note
    return [_capital(charge.keys[at]) for at in rest], {own: [own[at] for at in rest] for own in distinct}, note


def lines(statement: Statement) -> Grid:
    """Every line in one plain table with no totals, to filter, pivot or load into another system."""
    keys = list(dict.fromkeys(key for charge in statement.charges for key in charge.keys))
    labels = [statement.party_heading, "charge", "description", "section", "period", "date", *keys, "version"]
    rows: list[list[Cell]] = [
        [
            *(statement.party, charge.name, charge.description, line.section, statement.period, line.day or ""),
            *(dict(zip(charge.keys, line.keys, strict=True)).get(key, "") for key in keys),
            line.version,
            *_amounts(statement, line.sums, charge.places),
            charge.unit,
        ]
        for charge in statement.charges
        for line in charge.lines
    ]
    amounts = _amount_headings(statement)
    headings = [*map(_capital, labels), *amounts, "Unit"]
    return Grid("Lines", headings, rows, numbers=range(len(labels), len(labels) + len(amounts)))


def changed_rules(causes: Causes) -> Grid:
    rows = [
        [own.heading, own.change + (f" ({own.when})" if own.when else ""), ", ".join(own.charges)]
        for own in causes.rules
    ]
    return Grid("Changed rules that these charges use", ["Rule", "Change", "Charges"], rows)


def changed_cells(causes: Causes) -> Grid:
    rows = [
        [
            own.row,
            f"{own.table}.{own.column}".rstrip(".") + (f" ({own.unit})" if own.unit not in ("", "1") else ""),
            *(_cell(value, place) for value, place in zip((own.previous, own.revised), own.places, strict=True)),
            *own.places,
        ]
        for own in causes.cells
    ]
    headings = ["Row", "Input", "Previous", "Revised", "Previous line", "Revised line"]
    return Grid("Changed inputs that these charges read", headings, rows, numbers=(2, 3))


def changed_cells_briefly(causes: Causes, count: int) -> Grid:
    """The first few, for paper: the file says which table it is, and is named once if both runs have the same place."""
    first = attrs.evolve(causes, cells=causes.cells[:count])
    whole, rows = changed_cells(first), list[list[Cell]]()
    for own, (row, input, previous, revised, *_) in zip(first.cells, whole.rows, strict=True):
        old, new = own.places
        place = f"{new} (was {old})" if old and new and old != new else new or old
        rows.append([row, str(input).removeprefix(f"{own.table}."), previous, revised, place])
    return attrs.evolve(whole, headings=["Row", "Column", "Previous", "Revised", "File and line"], rows=rows)


def basis(statement: Statement) -> Iterator[Grid]:
    versions = [[str(days), label, ", ".join(amendments) or "None"] for days, label, amendments in statement.versions]
    yield Grid("Rules applied", ["Days", "Version", "Amendments in force"], versions)
    assumed = [
        [_ASSUMED.get(own.kind, "{id} falls on {subject}").format(id=own.id, subject=own.subject), own.reason]
        if own.subject != "its rows"
        else [f"The rows of {own.id}", own.reason]
        for own in statement.assumptions
    ]
    if assumed:
        yield Grid("Assumptions", ["Assumed", "Why"], assumed)


def _amount_headings(statement: Statement) -> list[str]:
    return ["Previous", "Revised", "Net"] if statement.causes else ["Amount"]


def _amounts(statement: Statement, sums: Sums, places: int) -> list[Cell]:
    values = (sums.previous, sums.revised, sums.net) if statement.causes else (sums.revised,)
    return [Number(value, places) for value in values]


def _cell(value: Value, place: str) -> Cell:
    if value is None:
        return "blank" if place else "no row"
    return Number(value) if isinstance(value, Fraction) else value


def _capital(heading: str) -> str:
    return heading[:1].upper() + heading[1:].replace("_", " ")
