"""Where a draft and its amendment are kept."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from pathlib import Path

import attrs

from inforce.diagnostics import misuse
from inforce.rulebook.load.book import DEMO_DATA, find_folder, load_book
from inforce.rulebook.load.schema import definitions
from inforce.rulebook.model import ANY_WORDING, BASELINE, Book

DRAFTS = "drafts"
_PACKAGE = Path(__file__).resolve().parents[2]


@attrs.frozen
class Workplace:
    """The paths of one draft, its amendment and its rulebook."""

    id: str
    # The folder that holds drafts/ and the editor's schemas.
    root: Path
    draft: Path
    amendment: Path
    rulebook: Path | None
    added: tuple[Path, ...]
    sample_data: Path | None
    # The rulebook, if the caller has read it already.
    loaded: Book | None = None

    def book(self) -> Book:
        if self.loaded:
            return self.loaded
        # The folder to write to need not exist yet.
        return load_book(self.rulebook, [path for path in self.added if path != self.amendment.parent or path.exists()])

    @property
    def flags(self) -> list[str]:
        """What another command needs to see the same rules."""
        return book_flags(self.rulebook, self.added)

    def command(self, *words: str) -> str:
        return shlex.join(["inforce", "draft", self.id, *words, *self.flags])


def book_flags(rulebook: Path | None, added: Sequence[Path]) -> list[str]:
    chosen = ["--rulebook", str(rulebook)] if rulebook else []
    return [*chosen, *(word for path in added for word in ("--amendments", str(path)))]


def find_root(rulebook: Path | None) -> tuple[Path, bool]:
    """The folder that holds the drafts, and whether the rulebook is the bundled one."""
    found = find_folder(rulebook)
    bundled = (rulebook is None and found != Path()) or found.resolve().is_relative_to(_PACKAGE)
    return Path() if bundled else found, bundled


def find_workplace(id: str, rulebook: Path | None, added: Sequence[Path]) -> Workplace:
    if not re.search(definitions()["id"]["pattern"], id):
        raise misuse(f"'{id}' cannot be an amendment's id", definitions()["id"]["patternErrorMessage"])
    if id.lower() in (BASELINE, ANY_WORDING):
        raise misuse(f"'{id}' has a meaning in based_on", "Choose another id.")
    root, bundled = find_root(rulebook)
    folders = [path for path in added if not path.is_file()]
    if bundled and not folders:
        added = [*added, Path("amendments")]
    target = folders[-1] if folders else root / "amendments"
    draft = root / DRAFTS / f"{id}.yaml"
    for folder in folders:
        if draft.resolve().is_relative_to(folder.resolve()):
            message = f"{draft} would be read as an amendment, because it lies inside {folder}"
            raise misuse(message, "Keep amendments in a folder of their own, such as --amendments amendments.")
    samples = [Path("inforce-demo/data"), *([] if bundled else [root / DEMO_DATA])]
    sample = next(filter(Path.is_dir, samples), None)
    return Workplace(id, root, draft, target / f"{id}.yaml", rulebook, tuple(added), sample)
