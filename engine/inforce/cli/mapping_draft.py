"""Writes a first draft of a mapping when a file's layout is refused, and says where it is."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from inforce.diagnostics import InforceError

if TYPE_CHECKING:
    from inforce.rulebook.vocabulary import Vocabulary
    from inforce.runs.inputs import GivenData


@contextmanager
def offering_draft(
    source: Path,
    mapping: Path | None,
    draft: Callable[[], str],
    codes: tuple[str, ...] = ("column", "repeated-row"),
) -> Iterator[None]:
    """Only where no mapping was given. A draft that cannot be made or written leaves the error as it was."""
    try:
        yield
    except InforceError as error:
        if not mapping and any(own.code in codes for own in error.diagnostics):
            with suppress(InforceError, OSError):
                if text := draft():
                    *others, last = error.diagnostics
                    offer = (
                        f"A draft of a mapping is in {_written(text, source)}. Fill it in, and give it with --mapping."
                    )
                    error.diagnostics = (*others, attrs.evolve(last, hint=f"{last.hint}\n  {offer}"))
        raise


def offering_data_draft(given: GivenData, vocabulary: Callable[[], Vocabulary]) -> AbstractContextManager[None]:
    from inforce.tables.mapping.draft import draft_for_data

    data = given.tables
    assert isinstance(data, Path)

    def draft() -> str:
        tables = {str(name): own for name, own in vocabulary().tables.items() if not own.written}
        return draft_for_data(data, tables, given.conventions.encoding)

    return offering_draft(data, given.mapping, draft, ("column", "missing-table"))


def _written(text: str, source: Path) -> Path:
    """Beside the source, under a name that is free or that holds this very draft."""
    folder = source.parent if source.name not in ("", "..") else source.resolve().parent
    if not _reads_its_files(folder.resolve()):
        with suppress(OSError):
            return _created(text, folder)
    return _created(text, Path(tempfile.mkdtemp(prefix="inforce-")))


def _reads_its_files(folder: Path) -> bool:
    """A YAML file in a rulebook's folders would be read as rules, and a run's folder is a record."""
    return any(
        (own / "record.json").exists()
        or (own.name in ("rules", "amendments", "drafts") and (own.parent / "rules").is_dir())
        for own in (folder, *folder.parents)
    )


def _created(text: str, folder: Path) -> Path:
    for number in count(1):
        path = folder / f"mapping-draft{f'-{number}' if number > 1 else ''}.yaml"
        try:
            with path.open("xb") as file:
                file.write(text.encode())
        except FileExistsError:
            if not path.is_file() or path.read_bytes() != text.encode():
                continue
        break
    return path
