"""Upgrades a rulebook, its amendments and its drafts.

The files are first marked as format 2 in memory. Then every version of the old copy is set beside that of the new, and
a field is spelled out wherever the two would read a formula differently. A later amendment may inherit such a field, so
this is repeated until nothing differs. Only then is anything written.
"""

from __future__ import annotations

import codecs
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import attrs

from inforce.authoring.draft.amendment_file import with_marks_renewed
from inforce.authoring.draft.draft import parse_draft
from inforce.authoring.draft.locations import find_root
from inforce.authoring.draft.reminders import find_drafts
from inforce.authoring.editor_schemas import SCHEMAS, write_schemas
from inforce.authoring.format_differences import entries, formulas_in
from inforce.authoring.upgrade.drafts import upgraded_draft
from inforce.authoring.upgrade.meanings import Spelling, missing_spellings, positions
from inforce.authoring.upgrade.patches import Patches
from inforce.diagnostics import Diagnostic, InforceError, Place, misuse, refusal
from inforce.files.atomic import replace_files, writing
from inforce.rulebook.load.book import build_book, load_book, read_source
from inforce.rulebook.load.yaml_reader import heading, parse_yaml
from inforce.rulebook.model import ADDED, Amendment, Book
from inforce.rulebook.source import Block, Source
from inforce.rulebook.timeline.pending import place
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import closure
from inforce.tables.checks.long_rows import is_unspread, unspread_units


@attrs.frozen
class Upgraded:
    files: tuple[str, ...]
    spellings: tuple[Spelling, ...]
    # The units that were put under the calendar's `holds`.
    holds: tuple[str, ...]
    warnings: tuple[Diagnostic, ...]


def upgrade(rulebook: Path | None, added: Sequence[Path]) -> Upgraded:
    root, bundled = find_root(rulebook)
    if bundled and not added:
        hint = "Name your own with --rulebook DIR, or your amendments to this one with --amendments DIR."
        raise misuse("the bundled rulebook is in format 2, and is never rewritten", hint)
    old = load_book(rulebook, added)
    if old.broken:
        raise InforceError(*(fault for faults in old.broken.values() for fault in faults))
    own = [file for file in old.files if not bundled or file.name.startswith(ADDED)]
    patches, warnings = Patches(), list[Diagnostic]()
    holds = _mark_manifest(old, patches) if old.format == 1 and not bundled else []
    # Whatever holds from now on needs no `repeats`.
    read = attrs.evolve(old, holds=build_book(map(patches.applied, old.files), old.location).holds)
    analyses = list(_analyses(read))
    seen = {position for analysis in analyses for position in positions(analysis)}
    if old.format == 1 and not all(_is_seen(provision.fields, seen) for provision in old.baseline.values()):
        raise InforceError(
            *(fault for analysis in analyses for fault in closure(analysis, analysis.definitions).faults)
        )
    for amendment in old.amendments.values():
        if amendment.id.source in own and old.format_of(amendment.id.source) == 1:
            obstacle = _obstacle(amendment, read, seen)
            if obstacle:
                warnings.append(_not_upgraded(amendment.id.source, obstacle))
            if not obstacle or "format" not in amendment.fields:
                patches.set(amendment.fields, "format", "1" if obstacle else "2")
    new, spellings = _spelled_out(build_book(map(patches.applied, old.files), old.location), analyses, own)
    texts = {before: after for before, after in zip(old.files, new.files, strict=True) if before in own}
    for draft in find_drafts(old, rulebook):
        if draft.amendment or not bundled:
            _upgrade_draft(draft.path, draft.amendment, old, new, texts, warnings)
    changed = {Path(before.shown): after.text for before, after in texts.items() if before.text != after.text}
    replace_files({path: _encoded(text, path) for path, text in changed.items()})
    if changed and (root / SCHEMAS).is_dir():
        write_schemas(root)
    warnings += _supplied_by_hour(analyses, old, new)
    return Upgraded(tuple(map(str, changed)), spellings, tuple(holds), tuple(dict.fromkeys(warnings)))


def _mark_manifest(book: Book, patches: Patches) -> list[str]:
    """Sets the manifest to format 2. Returns the units added to `holds` so that hourly files repeat as in format 1."""
    files = [book.manifest, *(amendment.fields for amendment in book.amendments.values())]
    holds = list(dict.fromkeys(unit for file in files for unit in unspread_units(file, book)))
    patches.set(book.manifest, "format", "2")
    if holds:
        patches.set(book.manifest["calendar"], "holds", [*book.manifest["calendar"].get("holds", ()), *holds])
    return holds


def _analyses(book: Book) -> Iterator[Analysis]:
    """Every distinct version: as the rules stand, with no amendment, and with each one alone and among the rest."""
    standing, bare = Timeline(book), Scenario(without=list(book.amendments))
    timelines = [standing]
    with suppress(InforceError):
        timelines.append(Timeline(book, bare))
    for id in book.amendments:
        for scenario in [bare, *([Scenario()] if id in standing.schedule.left_out else [])]:
            with suppress(InforceError):
                timelines.append(place(book, id, scenario).timeline)
    wordings = set()
    for timeline in timelines:
        for version in timeline.versions:
            wording = tuple((id, own.history) for id, own in version.provisions.items()), frozenset(version.parameters)
            if wording not in wordings:
                wordings.add(wording)
                yield Analysis(timeline, version)


def _is_seen(fields: Block, seen: set[tuple[str, int, int]]) -> bool:
    texts = (own[key] for _, own in entries(fields) for key in ("formula", "require") if key in own)
    return all((text.source.name, text.line, text.column) in seen for text in texts)


def _obstacle(amendment: Amendment, book: Book, seen: set[tuple[str, int, int]]) -> str:
    if not all(_is_seen(change.fields, seen) for change in amendment.changes):
        return "one of its formulas has a fault, or is in force in no version"
    if units := unspread_units(amendment.fields, book):
        return f"it has a table by interval in {units[0]}, which the calendar neither spreads nor holds"
    return ""


def _not_upgraded(file: Source, reason: str) -> Diagnostic:
    hint = "It goes on working as it is. To upgrade it, mend that and run this again."
    return Diagnostic("format", f"this stays in format 1: {reason}", Place(file.shown), hint, severity="warning")


def _spelled_out(book: Book, analyses: Sequence[Analysis], own: Sequence[Source]) -> tuple[Book, tuple[Spelling, ...]]:
    """The book with the fields that make it agree with the old copy's analyses."""
    editable, done = {file.shown for file in own}, dict[object, Spelling]()
    # Each round mends what one more amendment inherits.
    for _ in range(len(book.amendments) + len(analyses) + 2):
        timelines = {old: Timeline(book, old.scenario) for old in {analysis.timeline for analysis in analyses}}
        versions = [timelines[old.timeline].versions[old.timeline.versions.index(old.version)] for old in analyses]
        pairs = list(zip(analyses, versions, strict=True))
        missing = [spelling for old, version in pairs for spelling in missing_spellings(old, book, version)]
        if not missing:
            for old, version in pairs:
                _require_sound(old, Analysis(timelines[old.timeline], version))
            return book, tuple(done.values())
        patches = Patches()
        for spelling in (spelling for spelling in missing if spelling.block.place.file in editable):
            patches.set(spelling.block, spelling.field, spelling.value)
            done[spelling.block.place.file, spelling.slot, spelling.section, spelling.field] = spelling
        book = build_book(map(patches.applied, book.files), book.location)
    message = f"no '{missing[0].field}' here keeps the meaning of {missing[0].slot[1]} in every version"
    hint = "Nothing was written. Write the field beside each of its formulas, or write out any alias, and try again."
    raise refusal("format", message, missing[0].block.place, hint)


def _require_sound(old: Analysis, new: Analysis) -> None:
    for id, provision in old.version.provisions.items():
        if formulas_in(old, provision).keys() - formulas_in(new, new.version.provisions[id]).keys():
            raise InforceError(*closure(new, new.definitions).faults)


def _upgrade_draft(
    path: Path, amendment: Path | None, old: Book, new: Book, texts: dict[Source, Source], warnings: list[Diagnostic]
) -> None:
    """Adds the draft to `texts`, and keeps the record of it that its amendment has."""
    file = read_source(path, path.name, str(path))
    stated = heading(file, "format")
    if stated == ["1"] or (not stated and old.format == 1):
        try:
            texts[file] = upgraded_draft(file, old, new)
        except InforceError as error:
            warnings.append(_not_upgraded(file, error.diagnostics[0].message))
            if not stated:
                texts[file] = _marked_as_format_1(file)
    for derived in (own for own in old.files if own in texts and Path(own.shown) == amendment):
        drafts = (parse_yaml(file), parse_yaml(texts[file])) if file in texts else None
        texts[derived] = attrs.evolve(derived, text=with_marks_renewed(derived, texts[derived], drafts))


def _marked_as_format_1(draft: Source) -> Source:
    patches = Patches()
    patches.set(parse_draft(draft), "format", "1")
    return patches.applied(draft)


def _supplied_by_hour(analyses: Sequence[Analysis], old: Book, new: Book) -> Iterator[Diagnostic]:
    """Warns where a variable per interval can no longer be supplied by the hour.

    Adding its unit to `holds` would allow that, but would switch off the checks of most formulas.
    """
    for analysis in analyses if old.format < new.format else ():
        for own in analysis.declarations.values():
            if own.grain == "interval" and is_unspread(own.unit, new):
                message = f"a file that supplies a variable per interval in {own.unit} now needs the column 'interval'"
                hint = f"If you supply one by the hour, list {own.unit} under the calendar's 'spread' or 'holds'."
                yield Diagnostic("spread", message, hint=hint, severity="warning")


def _encoded(text: str, path: Path) -> bytes:
    """As UTF-8, with the line ends and any byte order mark that the file has."""
    with writing(path):
        before = path.read_bytes()
    text = text.replace("\n", "\r\n") if b"\r" in before else text
    return text.encode("utf-8-sig" if before.startswith(codecs.BOM_UTF8) else "utf-8")
