"""Starts a draft from the rules of a day, and turns the edited draft into an amendment."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import attrs

from inforce.authoring.draft.amendment_file import amendment_text, read_existing, serial_line
from inforce.authoring.draft.changes import Deriver, mark, parameter_fields, written_out
from inforce.authoring.draft.corrections import take_corrections
from inforce.authoring.draft.locations import Workplace
from inforce.authoring.draft.readers import readers_left_out
from inforce.authoring.draft.rows import table_fields
from inforce.authoring.editor_schemas import schema_line, write_schemas
from inforce.authoring.yaml_writer import as_yaml, on_one_line
from inforce.calendar import parse_day
from inforce.diagnostics import Diagnostic, Place, misuse, refusal
from inforce.files.atomic import write_file, writing
from inforce.rulebook.load.book import read_source
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.provisions import build_amendment
from inforce.rulebook.load.schema import validate
from inforce.rulebook.load.yaml_reader import parse_yaml
from inforce.rulebook.model import Amendment, Book
from inforce.rulebook.search import matching, unknown_provision
from inforce.rulebook.source import Block, Source
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analysis

_RULES = ("started", "parameters", "table_rows", "provisions")


@attrs.frozen
class Derived:
    amendment: Amendment
    # The day whose rules it was derived against, and whether it starts then by itself.
    day: date
    dated: bool
    written: bool
    warnings: tuple[Diagnostic, ...]
    # The provisions outside the draft that rest on what it changes, each with the names that it reads.
    readers: Mapping[str, Sequence[str]]


def start(place: Workplace, day: date, title: str | None, wanted: Sequence[str]) -> Mapping[str, Any]:
    """Writes the draft, and returns its record of what was written out."""
    text, started = new_draft(place, day, title, wanted)
    write_schemas(place.root)
    write_file(place.draft, text)
    return started


def new_draft(place: Workplace, day: date, title: str | None, wanted: Sequence[str]) -> tuple[str, Mapping[str, Any]]:
    """The text of a draft that is not yet written, and its record."""
    go_on = "add these rules to it" if wanted else "derive its amendment"
    derive_it = f"To start again, delete the file. To {go_on}, run: {place.command(*wanted)}"
    rename_it = "Choose another id. If it is your own and you are starting again, delete this file."
    for path, hint in ((place.draft, derive_it), (place.amendment, rename_it)):
        with writing(path):
            if path.exists():
                raise refusal("exists", "this already exists, and is left as it is", Place(str(path)), hint)
    timeline = Timeline(other_rules(place))
    version = timeline.on(day)
    chosen = named_provisions(timeline, day, wanted) if wanted else set(version.provisions)
    analysis, format = Analysis(timeline, version), timeline.book.format
    provisions = {id: written_out(analysis, own, format) for id, own in version.provisions.items() if id in chosen}
    declared = timeline.book.manifest.get("parameters", ())
    parameters = {n: parameter_fields(own) for n, own in version.parameters.items() if own.value or n in declared}
    started = {
        "date": str(day),
        "parameters": {name: mark(fields) for name, fields in parameters.items()},
        "provisions": {id: mark(fields) for id, fields in provisions.items()},
    }
    tables = {name: table_fields(own) for name, own in version.tables_in_force.items() if not wanted or name in wanted}
    started |= {"table_rows": {name: mark(fields) for name, fields in tables.items()}} if tables else {}
    heading = {"id": place.id, "title": (title or "").strip() or place.id, "effective": str(day)}
    parts = [
        schema_line(place.draft, place.root, "draft"),
        f"# The rules in force on {day}. Edit them, then run: inforce draft {place.id}\n",
        f"# To bring in another provision, run: inforce draft {place.id} PROVISION\n" if wanted else "",
        "# Add a provision to insert it, and delete one to repeal it. To end one edit early, give it 'ends: DATE'.\n",
        as_yaml({"format": str(format), **heading}),
        "# explanation: Why the rules should change.\n",
        "\n# Which draft this is, and what was written out. Leave these two lines as they are.\n",
        f"{serial_line()}started: {on_one_line(started)}\n",
        "\n" + (as_yaml({"parameters": parameters}) if parameters else "parameters:\n"),
        "\n" + as_yaml({"table_rows": tables}) if tables else "",
        "\n"
        + (
            as_yaml({"provisions": [{"id": id, **own} for id, own in provisions.items()]})
            if provisions
            else "provisions:\n"
        ),
    ]
    return "".join(parts), started


def named_provisions(timeline: Timeline, day: date, wanted: Sequence[str]) -> set[str]:
    """The ids of the provisions that are named. A name may also be that of a parameter or a table."""
    version, chosen = timeline.on(day), set[str]()
    for name in wanted:
        found = matching(version.provisions.values(), name)
        if not found and name not in version.parameters and name not in version.tables:
            if any(matching(other.provisions.values(), name) for other in timeline.versions):
                raise misuse(f"'{name}' is not in force on {day}", f"See when it is with: inforce log {name}")
            raise unknown_provision(timeline, name)
        chosen.update(provision.id for provision in found)
    return chosen


def derive(place: Workplace) -> Derived:
    """Writes the amendment of the draft on disk."""
    draft = read_draft(place)
    derived = amendment_of(draft, place)
    if derived.written:
        heading = dict(derived.amendment.fields)
        changes = heading.pop("changes")
        write_schemas(place.root)
        write_file(place.amendment, amendment_text(place, heading_of(draft), heading, changes))
    return derived


def amendment_of(draft: Block, place: Workplace) -> Derived:
    """Writes nothing. The amendment's values keep their places in the draft."""
    from inforce.authoring.draft.trial import try_out

    existing = read_existing(place)
    heading = existing.heading(heading_of(draft))
    if heading["id"] != place.id:
        message = f"the id is {heading['id']}, and the file is named for {place.id}"
        raise refusal("schema", message, heading["id"].place, "Make the two the same.")
    deriver = deriver_for(draft, heading, other_rules(place))
    before, day, changes = deriver.timeline, deriver.day, deriver.changes()
    amendment = build_amendment(Block(heading, changes=changes))
    warnings = [*deriver.warnings, *try_out(amendment, deriver.draft, before, day)]
    existing.require_unedited(changes, place)
    if amendment.status == "approved" and changes != existing.fields.get("changes"):
        message = f"{place.id} is approved, so these changes apply to every run"
        hint = "If they are still to be decided, set its status to draft."
        warnings.append(Diagnostic("conflict", message, heading["status"].place, hint, severity="warning"))
    written = bool(changes or existing.fields or {"dimensions", "tables", "events", "supersedes"} & heading.keys())
    readers = readers_left_out(amendment, draft, deriver.analysis)
    return Derived(amendment, day, bool(_first_day(amendment, before.book)), written, tuple(warnings), readers)


def heading_of(draft: Block) -> dict[str, Any]:
    """The fields of a draft that are its amendment's own."""
    return {"status": "draft"} | {key: value for key, value in draft.items() if key not in _RULES}


def deriver_for(draft: Block, heading: Mapping[str, Any], book: Book) -> Deriver:
    """Sets a draft against the rules of its first day. The book is without the draft's own amendment."""
    bare = build_amendment(Block(heading, changes=[]))
    day = _first_day(bare, book) or _started(draft)
    before = Timeline(book, _scenario_for(bare, book, day))
    if day < book.start:
        at = (bare.effective or draft["started"]["date"]).place
        raise refusal("not-in-force", f"no rules are in force on {day}", at, f"Choose a date from {book.start} on.")
    deriver = Deriver(draft, before, day)
    take_corrections(deriver)
    return deriver


def read_draft(place: Workplace) -> Block:
    with writing(place.draft):
        if not place.draft.exists():
            hint = f"Start it with: {place.command('--on', 'DATE')}"
            raise refusal("file", "there is no such draft", Place(str(place.draft)), hint)
    return parse_draft(read_source(place.draft, place.draft.name, str(place.draft)))


def parse_draft(source: Source) -> Block:
    draft = parse_yaml(source)
    # With its last entry deleted, a heading is left with nothing under it.
    for key in ("parameters", "table_rows", "provisions"):
        if isinstance(draft, Block) and draft.get(key) == "":
            del draft[key]
    validate(draft, "draft")
    assert isinstance(draft, Block)
    return draft


def other_rules(place: Workplace) -> Book:
    """The rulebook without the amendment as it was last derived."""
    book = place.book()
    for id in (id for id in (*book.amendments, *book.broken) if id.casefold() == place.id.casefold()):
        at = book.amendments[id].id.place if id in book.amendments else book.broken[id][0].place
        if at and (
            id != place.id or not place.amendment.exists() or Path(at.file).resolve() != place.amendment.resolve()
        ):
            raise refusal("duplicate", f"there is already an amendment called {id}", at, "Give the draft another id.")
    return attrs.evolve(
        book,
        amendments={id: own for id, own in book.amendments.items() if id != place.id},
        broken={id: own for id, own in book.broken.items() if id != place.id},
    )


def _first_day(amendment: Amendment, book: Book) -> date | None:
    if not (moment := amendment.effective):
        return None
    declared = amendment.fields.get("events", {}).get(moment, {}).get("date", "")
    return parse_day(moment) or parse_day(declared) or Timeline(book).schedule.events.get(moment)


def _started(draft: Block) -> date:
    faults = Faults()
    day = faults.day(draft["started"]["date"])
    faults.raise_any()
    assert day
    return day


def _scenario_for(amendment: Amendment, book: Book, day: date) -> Scenario:
    """What it requires is in force with it, and what it supersedes is not."""
    faults = Faults()
    for other in (*amendment.requires, *amendment.supersedes):
        faults.known(other, {*book.amendments, *book.broken}, "another amendment")
    faults.raise_any()
    left_out = Timeline(book).schedule.left_out
    needed = {
        id: _first_day(book.amendments[id], book) or day if id in book.amendments else day
        for id in amendment.requires
        if id in left_out
    }
    return Scenario(with_=needed, without=amendment.supersedes)
