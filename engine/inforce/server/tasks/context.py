"""Turns a request into the rules and the data that it names. The rulebook is read again only when a file changes."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path

import attrs

from inforce.authoring.draft.draft import Derived, amendment_of, parse_draft
from inforce.authoring.draft.locations import DRAFTS, Workplace, find_root, find_workplace
from inforce.authoring.editor_schemas import SCHEMAS
from inforce.diagnostics import misuse, refusal
from inforce.rulebook.load.book import MAX_FILE_BYTES, find_folder, load_book, source_of
from inforce.rulebook.model import Book
from inforce.rulebook.timeline.scenario import Scenario, scenario_from_json
from inforce.rulebook.timeline.versions import Timeline
from inforce.runs.folder import read_record
from inforce.runs.inputs import GivenData
from inforce.server import models
from inforce.server.folders import RUNS, UPLOADS, Folders, require_no_way_out
from inforce.server.refusals import refused
from inforce.tables.input import Conventions

Stamps = tuple[tuple[Path, int, int, int], ...]


def stamps(*paths: Path | None) -> Stamps:
    """Differs whenever a file at or under one of the paths does."""
    files = (file for path in filter(None, paths) for file in (path, *sorted(path.rglob("*"))) if file.is_file())
    return tuple((file, (found := file.stat()).st_size, found.st_mtime_ns, found.st_ctime_ns) for file in files)


def saved_book(folders: Folders) -> Book:
    root, is_bundled = find_root(folders.rulebook)
    found, added = find_folder(folders.rulebook), folders.amendments
    # Over the bundled rulebook, `draft` writes its amendments here.
    if is_bundled and not any(path.is_dir() for path in added) and (root / "amendments").is_dir():
        added = (*added, root / "amendments")
    read = (found / "rules", found / "amendments", *added)
    for folder in (*read, root / DRAFTS, root / SCHEMAS, root / "amendments"):
        require_no_way_out(folder, found, root, *folders.amendments)
    return _book(folders.rulebook, added, stamps(*read))


@lru_cache(maxsize=1)
def _book(folder: Path | None, added: tuple[Path, ...], _: Stamps) -> Book:
    return load_book(folder, added)


def workplace(folders: Folders, id: str) -> Workplace:
    if not id.isprintable():
        raise misuse(f"{id!r} cannot be an amendment's id")
    return attrs.evolve(find_workplace(id, folders.rulebook, folders.amendments), loaded=saved_book(folders))


def with_draft(folders: Folders, draft: models.Typed) -> tuple[Book, Derived]:
    """The rulebook as it would be once this text was saved."""
    place = workplace(folders, draft.id)
    require_rule_file(draft.text)
    derived = amendment_of(parse_draft(source_of(draft.text, place.draft.name, str(place.draft))), place)
    book = place.book()
    amendments = dict(sorted({**book.amendments, draft.id: derived.amendment}.items()))
    broken = {id: own for id, own in book.broken.items() if id != draft.id}
    return attrs.evolve(book, amendments=amendments, broken=broken), derived


def require_rule_file(text: str) -> None:
    try:
        size = len(text.encode())
    except UnicodeError:
        raise refusal("file", "the draft is not text", hint="Take out the half of a character in it.") from None
    if size > MAX_FILE_BYTES:
        raise refusal("limit", f"a rule file may have {MAX_FILE_BYTES:,} bytes at most", hint="Split it.")


def book_of(folders: Folders, asked: models.Rules) -> Book:
    return with_draft(folders, asked.draft)[0] if asked.draft else saved_book(folders)


def scenario_of(asked: models.Rules) -> Scenario:
    return scenario_from_json(asked.scenario.model_dump(by_alias=True))


def timeline_of(folders: Folders, asked: models.Rules) -> Timeline:
    return Timeline(book_of(folders, asked), scenario_of(asked))


def conventions_of(asked: models.Reading) -> Conventions:
    return Conventions(asked.dates, asked.decimal, asked.encoding)


def mapping_in(upload: Path) -> Path | None:
    found = [path for path in sorted(upload.iterdir()) if path.suffix.lower() in (".yaml", ".yml")]
    if len(found) > 1:
        raise misuse(f"{found[0].name} and {found[1].name} could both be the mapping", "Keep one.")
    return found[0] if found else None


def run_with_inputs(folders: Folders, id: str) -> Path:
    """The folder of a run whose inputs are to be read. An earlier server may have settled it from other data."""
    record = read_record(folder := folders.find(RUNS, id))
    if not all(own["kept"] for inputs in record["inputs"].values() for own in inputs):
        if not folders.data or Path(record["data"]).resolve() != folders.data.resolve():
            message = "this run was settled from data that the server was not given"
            raise refused(403, "file", message, f"Start it with: inforce serve {record['data']}")
        require_no_way_out(folders.data, folders.data)
    return folder


def data_of(folders: Folders, asked: models.Tables) -> GivenData:
    after = asked.opening if isinstance(asked, models.Period) else None
    opening = None if after is None else folders.find(RUNS, after)
    if asked.upload is not None:
        upload = folders.find(UPLOADS, asked.upload)
        return GivenData(upload, opening, conventions_of(asked), mapping_in(upload))
    if not folders.data:
        raise misuse("the server has no data", "Upload files, or start it with: inforce serve DATA")
    require_no_way_out(folders.data, folders.data)
    return GivenData(folders.data, opening, conventions_of(asked), folders.mapping)
