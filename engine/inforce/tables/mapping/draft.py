"""Drafts a mapping from what a file seems to hold. What is not known is marked, and must be filled in."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import attrs

from inforce.diagnostics import InforceError, listing, printable
from inforce.rulebook.vocabulary import Table
from inforce.tables.data_folder import SUFFIXES, file_input, files_in, find_inputs, sheets_of
from inforce.tables.file_mapping import HOUR_ENDING, IGNORE, NUMBER, TIME, FileMapping
from inforce.tables.formats.headed_grid import open_grid
from inforce.tables.formats.headings import heading_count
from inforce.tables.formats.sheets import open_sheet
from inforce.tables.input import Input
from inforce.tables.mapping.fields import Field, Fields, mapped_fields
from inforce.tables.mapping.load import FORMAT, UNDECIDED
from inforce.tables.mapping.mapped_sheet import meanings_of
from inforce.tables.mapping.usual_headings import bare, names_key, usual_time
from inforce.tables.names import folded

# A draft is for someone to read, and of a larger file it would take long to make.
_MOST_FILES, _MOST_BYTES = 20, 50 << 20


@attrs.frozen
class DraftEntry:
    # Each field has its guessed meaning, if any.
    found: Fields
    table: str
    meanings: Sequence[str]
    # By the field's name, the cells that need a translation.
    codes: Mapping[str, Sequence[str]] = attrs.field(factory=dict)
    # What no column gives.
    lacking: Sequence[str] = ()


def draft_text(entries: Sequence[DraftEntry]) -> str:
    """Empty if there is nothing to map."""
    start = [
        f"# A first draft of a mapping. Check each line, replace each {UNDECIDED}, and give this file with --mapping.",
        f"format: {FORMAT}",
        "files:",
    ]
    return "\n".join([*start, *(line for entry in entries for line in _lines(entry))]) + "\n" if entries else ""


def draft_for_data(folder: Path, tables: Mapping[str, Table], encoding: str | None) -> str:
    """An entry for each file that is named for no table, or lacks its table's headings."""
    inputs = find_inputs(folder, list(tables), ())
    named = {(own.name, own.sheet): name for name, group in inputs.by_name.items() for own in group}
    absent, entries = [own for name, own in tables.items() if name not in inputs.by_name], list[DraftEntry]()
    for path in [folder] if folder.is_file() else files_in(folder):
        if path.suffix.lower() not in set(SUFFIXES) - {".txt"} or path.stat().st_size > _MOST_BYTES:
            continue
        for sheet in sheets_of(path):
            input = file_input(path.name if folder.is_file() else path.relative_to(folder).as_posix(), path, sheet)
            table = tables.get(named.get((input.name, sheet), ""))
            if len(entries) < _MOST_FILES and (not _opens(input, table, encoding) if table else absent):
                entries.append(_entry(input, [table] if table else absent, bool(table), encoding))
    return draft_text(entries)


def _opens(input: Input, table: Table, encoding: str | None) -> bool:
    try:
        open_sheet(input, table, (), encoding)
    except InforceError as error:
        return all(own.code != "column" for own in error.diagnostics)
    return True


def _entry(input: Input, tables: Sequence[Table], is_named: bool, encoding: str | None) -> DraftEntry:
    grid = open_grid(input, lambda cell: any(_guess(cell, own)[0] for own in tables), encoding)
    found = mapped_fields(grid, FileMapping(), lambda _: "text")

    def fit(table: Table) -> tuple[int, int]:
        return sum(bool(_guess(own.heading, table)[0]) for own in found.fields), -len(table.headings)

    table = max(tables, key=fit)
    fields = [own.meant(*_guess(own.heading, table)) for own in found.fields]
    given = {own.meaning for own in fields}
    lacking = [own.name for own in (*table.keys, *table.columns) if not own.optional and own.name not in given]
    meanings = [*dict.fromkeys(own.name for own in meanings_of(table).values() if own.name[0] != "#"), IGNORE]
    name = table.name if is_named or len(tables) == 1 or not lacking else UNDECIDED
    return DraftEntry(attrs.evolve(found, fields=fields), name, meanings, lacking=lacking)


def _guess(heading: str, table: Table) -> tuple[str, str]:
    for column in (*table.keys, *table.columns):
        is_key = column.kind == "text" and names_key(heading, column.name, False)
        if is_key or {folded(heading), bare(heading)} & {folded(column.name), folded(column.heading)}:
            return column.name, ""
    meanings = meanings_of(table)
    if heading_count([heading], table) and (
        own := next((own for own in meanings if folded(own) == folded(heading)), "")
    ):
        return own, ""
    meaning, marks = usual_time(heading) or ("", "")
    is_known = meaning in meanings or (meaning in (HOUR_ENDING, NUMBER) and "hour" in meanings)
    return (meaning, marks) if is_known else ("", "")


def _lines(entry: DraftEntry) -> Iterator[str]:
    input = entry.found.grid.input
    yield f"  - file: {_quoted(input.name)}"
    if input.sheet:
        yield f"    sheet: {_quoted(input.sheet)}"
    if entry.table:
        yield f"    table: {_quoted(entry.table)}"
    yield f"    # A column can be {listing(entry.meanings, 'or', limit=40)}."
    fields = {folded(own.heading): own for own in entry.found.fields if own.name.isdigit()}
    yield "    columns:" + " {}" * (not fields)
    for field in fields.values():
        start, meaning = f"      {_quoted(field.heading)}:", _quoted(field.meaning or UNDECIDED)
        if codes := entry.codes.get(field.name):
            yield from (start, f"        is: {meaning}", "        # List any that are not to be compared under skip.")
            yield from ("        codes:", *(f"          {_quoted(own)}: {UNDECIDED}" for own in codes))
        elif field.meaning == TIME:
            yield f"{start} {{is: {TIME}, marks: {field.mapping.marks}}}"
        else:
            yield f"{start} {meaning}{'' if field.meaning else _examples(field, entry.found)}"
    if entry.lacking:
        yield "    # If no column gives one of these, give it here for every row."
        yield f"    # constants: {{{', '.join(f'{own}: {UNDECIDED}' for own in entry.lacking)}}}"


def _examples(field: Field, found: Fields) -> str:
    cells = [" ".join(own[:30].split()) for own in found.rows[field.name].unique(maintain_order=True).head(4) if own]
    return printable(f"  # such as {'; '.join(cells[:3])}") if cells else ""


def _quoted(text: str) -> str:
    is_plain = re.fullmatch(r"\w([\w ./()$%-]*[\w)$%])?", text)
    return text if is_plain else json.dumps(text, ensure_ascii=not text.isprintable())
