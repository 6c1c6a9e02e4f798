"""`inforce init`: creates a rulebook by copying an example or the bundled one."""

from __future__ import annotations

import shutil
from pathlib import Path

from inforce.authoring.editor_schemas import schema_line, write_schemas
from inforce.diagnostics import listing, misuse
from inforce.files.atomic import new_folder, require_free, writing
from inforce.rulebook.load.book import DEMO_DATA, MANIFEST, bundled_folder, load_book
from inforce.rulebook.load.schema import FileKind
from inforce.rulebook.model import Book

DEFAULT_EXAMPLE = "network-tariff"


def create_rulebook(folder: Path, bundled: bool, example: str | None = None) -> Book:
    if bundled and example is not None:
        raise misuse("--bundled and --example each name a rulebook to copy", "Give only one of them.")
    source = bundled_folder() if bundled else _example_folder(DEFAULT_EXAMPLE if example is None else example)
    require_free(folder, "Name a new or an empty folder.")
    book = load_book(source)
    # Replacing the current folder would leave the user's shell in one that is gone.
    here = folder.resolve() == Path.cwd()
    target = folder / ".new" if here else folder
    with new_folder(target) as staging:
        _fill(staging, book, source, with_readme=not bundled)
    if here:
        with writing(folder):
            for part in sorted(target.iterdir()):
                part.rename(folder / part.name)
            target.rmdir()
    return book


def _example_folder(name: str) -> Path:
    examples = {path.name: path for path in (bundled_folder() / "examples").iterdir() if (path / MANIFEST).is_file()}
    if name not in examples:
        names = listing(sorted(examples), "or", limit=len(examples))
        raise misuse(f"there is no example named '{name}'", f"Use {names}.")
    return examples[name]


def _fill(root: Path, book: Book, source: Path, with_readme: bool) -> None:
    for file in book.files:
        path = root / file.name
        kind: FileKind = "provisions" if file.name.startswith("rules/") else "amendment"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes((schema_line(path, root, "manifest" if file.name == MANIFEST else kind) + file.text).encode())
    # Contents only: an installed package may be read-only, and the copy must not be.
    readme = [source / "README.md"] if with_readme else []
    for path in filter(Path.is_file, [*readme, *(source / DEMO_DATA).rglob("*")]):
        copy = root / path.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    write_schemas(root)
