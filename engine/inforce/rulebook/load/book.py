"""Finds a rulebook's files and reads them into a Book."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import attrs

from inforce.decimals import parse_number
from inforce.diagnostics import Diagnostic, InforceError, Place, refusal
from inforce.files.encoding import decode, wide_encoding
from inforce.formula.units import BUILT_IN, Unit, parse_unit
from inforce.rulebook.load import cache
from inforce.rulebook.load.calendar import build_calendar
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.load.provisions import build_amendment, build_provision
from inforce.rulebook.load.schema import FileKind, validate
from inforce.rulebook.load.vocabulary import build_vocabulary
from inforce.rulebook.model import ADDED, ANY_WORDING, BASELINE, Amendment, Book, DemoStep, Provision
from inforce.rulebook.source import Block, Scalar, Source

MANIFEST, DEMO_DATA = "rules/rulebook.yaml", "rules/demo-data"
MAX_FILE_BYTES = 2_000_000
_UNAPPROVED = {"draft", "proposed", "withdrawn"}


def bundled_folder() -> Path:
    package = Path(__file__).parents[2]
    # A wheel carries the rulebook inside the package; a checkout keeps it at the top.
    return package / "bundled" if (package / "bundled" / MANIFEST).exists() else package.parents[1]


def find_folder(folder: Path | None) -> Path:
    """The folder given, else the rulebook that one is working in, else the bundled one."""
    if folder is None:
        if Path.cwd().name in ("rules", "amendments") and Path("..", MANIFEST).exists() and not Path(MANIFEST).exists():
            return Path("..")
        return Path() if Path(MANIFEST).exists() else bundled_folder()
    if not (folder / MANIFEST).is_file():
        hint = "Give the folder that holds rules/ and amendments/."
        raise refusal("file", f"there is no {MANIFEST} in this folder", Place(str(folder)), hint)
    return folder


def load_book(folder: Path | None = None, added: Sequence[Path] = ()) -> Book:
    """`added` holds further amendments, as folders or files."""
    found = find_folder(folder)
    bundled = folder is None and found != Path()
    paths = {
        path.relative_to(found).as_posix(): path
        for part in ("rules", "amendments")
        for path in _yaml_files(found / part)
    }
    shown = {name: name if bundled else str(path) for name, path in paths.items()}
    for index, extra in enumerate(added, 1):
        if not extra.exists():
            raise refusal("file", "there is no such folder of amendments", Place(str(extra)), "Check the path.")
        seen = {path.resolve() for path in paths.values()}
        for path in _yaml_files(extra) if extra.is_dir() else [extra]:
            if path.resolve() not in seen:
                inside = path.relative_to(extra if extra.is_dir() else extra.parent).with_suffix(".yaml")
                name = f"{ADDED}{index}/{inside.as_posix()}"
                paths[name], shown[name] = path, str(path)
    location = "bundled" if bundled else "the current folder" if found == Path() else str(found)
    location += "".join(f", with the amendments in {extra}" for extra in added)
    book = build_book([read_source(path, name, shown[name]) for name, path in paths.items()], location)
    return attrs.evolve(book, folder=found.absolute())


def read_source(path: Path, name: str, shown: str) -> Source:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise refusal("file", f"the file cannot be read: {error.strerror}", Place(shown), "Check the path.") from None
    # The error is stored, not raised, because an unreadable draft must not stop runs that do not use it.
    try:
        text, fault = decode(content), None
    except UnicodeDecodeError:
        text = content.decode(wide_encoding(content[:4]) or "utf-8-sig", "replace")
        fault = Diagnostic("file", "the file is not text", Place(shown), "Save it as UTF-8.")
    if len(content) > MAX_FILE_BYTES:
        fault = Diagnostic("limit", f"a rule file may have {MAX_FILE_BYTES:,} bytes at most", Place(shown), "Split it.")
    return source_of(text, name, shown, fault)


def source_of(text: str, name: str, shown: str, fault: Diagnostic | None = None) -> Source:
    # No-break spaces and separate accents cannot be told from the usual ones by eye.
    text = unicodedata.normalize("NFC", re.sub("[\xa0\u2007\u202f]", " ", re.sub(r"\r\n?", "\n", text)))
    return _without_tabs(Source(name, shown, text, fault))


def _without_tabs(file: Source) -> Source:
    """Replaces indenting tabs with spaces, but only if there is exactly one valid way to read them."""
    if "\t" not in file.text:
        return file
    from inforce.rulebook.load.yaml_reader import tab_readings

    readings = tab_readings(file)
    if len(readings) > 1:
        readings = list(filter(_fits_schema, readings))
    return readings[0] if len(readings) == 1 else file


def _fits_schema(file: Source) -> bool:
    in_rules: FileKind = "manifest" if file.name == MANIFEST else "provisions"
    try:
        read_document(file, in_rules if file.name.startswith("rules/") else "amendment")
    except InforceError:
        return False
    return True


def build_book(files: Iterable[Source], location: str) -> Book:
    files = sorted(files, key=lambda file: file.name)
    faults = Faults()
    manifest = Block()
    baseline: dict[str, Provision] = {}
    amendments: dict[str, Amendment] = {}
    broken: dict[str, tuple[Diagnostic, ...]] = {}
    for file in files:
        with faults.gathering():
            if file.name == MANIFEST:
                manifest = read_document(file, "manifest")
            elif file.name.startswith("rules/"):
                _add_provisions(file, baseline, faults)
    documents = {file: _amendment_document(file) for file in files if file.name.startswith("amendments/")}
    # Approved ones first, so that a draft which takes an approved amendment's id is the one at fault.
    for file in sorted(documents, key=lambda file: _is_unapproved(file, documents[file])):
        _add_amendment(file, documents[file], amendments, broken, faults)
    _stop_at_faults(faults, broken)
    units = _units(manifest, faults)
    calendar = manifest["calendar"]
    spread = tuple(filter(None, (faults.unit(text, units) for text in calendar.get("spread", ()))))
    holds = tuple(filter(None, (faults.unit(text, units) for text in calendar.get("holds", ()))))
    for text in calendar.get("holds", ()):
        if parse_unit(text, units) in spread:
            faults.add("unit", f"{text} is under both 'spread' and 'holds'", text, "Keep one.")
    for text in manifest.get("positive", {}):
        faults.known(text, units, "a unit")
    start = faults.day(manifest["start"])
    _stop_at_faults(faults, broken)
    assert start
    times = build_calendar(calendar, start, faults)
    approved = [amendment for amendment in amendments.values() if amendment.status == "approved"]
    with faults.gathering():
        build_vocabulary(manifest, approved, units)
    for amendment, own in _unknown_references(baseline, amendments, broken):
        if amendment.status == "approved":
            faults.extend(own)
        elif own:
            broken[amendment.id] = tuple(own)
    _stop_at_faults(faults, broken)
    return Book(
        manifest["title"],
        manifest.get("description", ""),
        location,
        start,
        times,
        spread,
        units,
        manifest.get("party"),
        manifest.get("chapters", {}),
        manifest.get("sources", {}),
        tuple(
            DemoStep(step["title"], step["period"], tuple(step.get("only", ())), step.get("amendment", ""))
            for step in manifest.get("demo", ())
        ),
        manifest,
        baseline,
        {id: amendments[id] for id in sorted(amendments) if amendments[id].status == "approved" or id not in broken},
        broken,
        tuple(file for file in files if not file.fault),
        holds,
    )


def _stop_at_faults(faults: Faults, broken: Mapping[str, tuple[Diagnostic, ...]]) -> None:
    """Raises if loading has failed, and then also reports broken drafts, which alone would not stop it."""
    if faults:
        raise InforceError(*faults, *(fault for own in broken.values() for fault in own))


def read_document(file: Source, kind: FileKind) -> Block:
    entry = cache.entry_for(file, kind)
    if entry and (kept := cache.recall(entry, file)):
        return kept
    # Imported only here, so that a command whose files are all in the cache starts without the YAML library.
    from inforce.rulebook.load.yaml_reader import parse_yaml

    document = parse_yaml(file)
    validate(document, kind)
    assert isinstance(document, Block)
    if entry:
        cache.keep(entry, document)
    return document


def _yaml_files(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        if path.suffix.lower() in (".yaml", ".yml") and not hidden and not path.is_dir():
            yield path


def _add_provisions(file: Source, baseline: dict[str, Provision], faults: Faults) -> None:
    for fields in read_document(file, "provisions")["provisions"]:
        if fields["id"] in baseline:
            faults.twice(fields["id"], baseline[fields["id"]].id)
            continue
        with faults.gathering():
            baseline[fields["id"]] = build_provision(fields["id"], fields)


def _amendment_document(file: Source) -> Block | InforceError:
    try:
        return read_document(file, "amendment")
    except InforceError as error:
        return error


def _add_amendment(
    file: Source,
    document: Block | InforceError,
    amendments: dict[str, Amendment],
    broken: dict[str, tuple[Diagnostic, ...]],
    faults: Faults,
) -> None:
    try:
        if isinstance(document, InforceError):
            raise document
        amendment = build_amendment(document)
        if amendment.id in amendments:
            own = Faults()
            own.twice(amendment.id, amendments[amendment.id].id)
            own.raise_any()
        amendments[amendment.id] = amendment
    except InforceError as error:
        if not _is_unapproved(file, document):
            faults.extend(error.diagnostics)
            return
        id = next(filter(None, _heading(file, document, "id")), Path(file.name).stem)
        broken[id] = broken.get(id, ()) + error.diagnostics


def _is_unapproved(file: Source, document: Block | InforceError) -> bool:
    statuses = _heading(file, document, "status")
    return bool(statuses) and _UNAPPROVED.issuperset(statuses)


def _heading(file: Source, document: Block | InforceError, key: str) -> list[str]:
    if isinstance(document, Block):
        return [str(document[key])]
    from inforce.rulebook.load.yaml_reader import heading

    return heading(file, key)


def _units(manifest: Block, faults: Faults) -> dict[str, Unit]:
    units = dict(BUILT_IN)
    for name, meaning in manifest.get("units", {}).items():
        if name in units or not re.fullmatch(r"[^\s*/^()]+", name):
            faults.add("unit", f"'{name}' cannot name a unit", name, "Use one word, other than h and 1.")
        elif unit := Unit(((str(name), 1),)) if meaning == "base" else _derived_unit(meaning, units, faults):
            units[str(name)] = unit
    return units


def _derived_unit(meaning: Scalar, units: dict[str, Unit], faults: Faults) -> Unit | None:
    """A product such as `kW*h`, or a multiple such as `1000 kWh`."""
    multiple = re.fullmatch(r"([0-9][0-9./]*) +([^\s*/].*)", meaning)
    if multiple and (size := parse_number(multiple[1])) and (unit := parse_unit(multiple[2], units)):
        return unit * Unit(scale=size)
    return faults.unit(meaning, units)


def _unknown_references(
    baseline: dict[str, Provision], amendments: dict[str, Amendment], broken: Collection[str]
) -> Iterator[tuple[Amendment, Faults]]:
    """Each amendment's names of provisions, wordings and amendments that exist nowhere in the rulebook."""
    provisions, wordings = set(baseline), defaultdict[str, set[str]](set)
    for change in (change for own in amendments.values() for change in own.changes):
        wordings[change.target].add(change.wording)
        if change.action == "insert":
            provisions.add(change.target)
    for amendment in amendments.values():
        faults = Faults()
        for other in (*amendment.requires, *amendment.supersedes):
            faults.known(other, {*amendments, *broken} - {amendment.id}, "another amendment")
        for change in amendment.changes:
            if change.action in ("insert", "set", "table") or faults.known(change.target, provisions, "a provision"):
                known = {BASELINE, ANY_WORDING, *broken, *wordings[change.target]}
                # The default was not written, so it has no place.
                for basis in (own for own in change.based_on if isinstance(own, Scalar)):
                    faults.known(basis, known, f"a wording of {change.target}")
        yield amendment, faults
