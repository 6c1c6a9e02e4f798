"""MkDocs hooks that make the manual's reference from the code, the schema and the tests."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from inforce.cli import app
from inforce.publish.reports.markdown import plain
from inforce.rulebook.load.schema import FileKind, schema

BAD = Path(__file__).parents[1] / "tests" / "bad"


def on_files(files: Files, config: MkDocsConfig) -> None:
    for name, lines in {"commands": _commands(), "fields": _fields(), "diagnostics": _diagnostics()}.items():
        files.append(File.generated(config, f"reference/{name}.md", content="\n".join(lines)))


def _commands() -> Iterator[str]:
    yield "# Commands\n"
    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        context = typer.Context(command, info_name=f"inforce {name}", terminal_width=100)
        yield f"## {name}\n\n```text\n{command.get_help(context)}\n```\n"


def _fields() -> Iterator[str]:
    yield "# Fields of rule files\n"
    kinds: dict[FileKind, str] = {"manifest": "The manifest", "provisions": "Provisions", "amendment": "An amendment"}
    seen: set[str] = set()
    for kind, title in kinds.items():
        yield f"## {title}\n\n| Field | Meaning |\n|---|---|"
        yield from _field_rows(schema(kind), "", seen)
        yield ""


def _field_rows(part: dict[str, Any], path: str, seen: set[str]) -> Iterator[str]:
    inner = part.get("items") or part.get("additionalProperties")
    if isinstance(inner, dict):
        yield from _field_rows(inner, path if "items" in part else f"{path}NAME.", seen)
    for name, field in part.get("properties", {}).items():
        choices = [f"`{choice}`" for choice in field.get("enum", ()) if isinstance(choice, str)]
        meaning = plain(field.get("description", "")) + f" One of {', '.join(choices)}." * bool(choices)
        yield f"| `{path}{name}`{' (required)' * (name in part.get('required', ()))} | {meaning} |"
        # A block that several kinds of file share is spelt out once.
        if repr(field) not in seen:
            seen.add(repr(field))
            yield from _field_rows(field, f"{path}{name}.", seen)


def _diagnostics() -> Iterator[str]:
    yield "# Diagnostics\n\nEach error and warning has a code that does not change.\n"
    for path in sorted(BAD.glob("*.txt")):
        text = path.read_text("utf-8")
        meaning = re.split(r"^-- ", text, maxsplit=1, flags=re.MULTILINE)[0].strip()
        output = text.partition("\n-- output\n")[2].partition("\n-- mend: ")[0].strip()
        yield f"## {path.stem}\n\n{meaning}\n\n```text\n{output}\n```\n"
