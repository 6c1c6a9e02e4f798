"""`inforce init`: creates a rulebook by copying the example or the bundled one."""

from __future__ import annotations

import shutil
from pathlib import Path

from inforce.authoring.editor_schemas import schema_line, write_schemas
from inforce.files.atomic import new_folder, require_free, writing
from inforce.rulebook.load.book import DEMO_DATA, MANIFEST, bundled_folder, load_book
from inforce.rulebook.load.schema import FileKind
from inforce.rulebook.model import Book


def create_rulebook(folder: Path, bundled: bool) -> Book:
    require_free(folder, "Name a new or an empty folder.")
    source = bundled_folder() if bundled else bundled_folder() / "examples" / "network-tariff"
    book = load_book(source)
    # Replacing the current folder would leave the user's shell in one that is gone.
    here = folder.resolve() == Path.cwd()
    target = folder / ".new" if here else folder
    with new_folder(target) as staging:
        _fill(staging, book, source)
    if here:
        with writing(folder):
            for part in sorted(target.iterdir()):
                part.rename(folder / part.name)
            target.rmdir()
    return book


def _fill(root: Path, book: Book, source: Path) -> None:
    for file in book.files:
        path = root / file.name
        kind: FileKind = "provisions" if file.name.startswith("rules/") else "amendment"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes((schema_line(path, root, "manifest" if file.name == MANIFEST else kind) + file.text).encode())
    (root / DEMO_DATA).mkdir()
    # Contents only: an installed package may be read-only, and the copy must not be.
    for path in (source / DEMO_DATA).iterdir():
        shutil.copyfile(path, root / DEMO_DATA / path.name)
    write_schemas(root)
