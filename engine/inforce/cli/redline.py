"""Prints or saves a redline. Brackets mark the changes as well as colour, so that they survive a pipe."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from inforce.cli.terminal import heading, line, table, text, verbatim

if TYPE_CHECKING:
    from rich.text import Text

    from inforce.review.diff.redline import Edit, FieldEdit, Redline

RedlineFormat = Annotated[
    Literal["text", "markdown", "json", "html"], typer.Option("--format", help="How to print the redline.")
]

RedlineFile = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="Write it to an .html, .md or .json file instead.")
]

_MARKS = {"same": ("{}", ""), "deleted": ("[-{}-]", "red"), "inserted": ("{{+{}+}}", "green")}


def output_redline(redline: Redline, format: str, out: Path | None) -> None:
    if format == "text" and not out:
        _print_redline(redline)
        return
    from inforce.publish.reports.save import redline_text, save_redline

    if out:
        save_redline(redline, out)
        verbatim(f"Written to {out}")
    else:
        print(redline_text(redline, format), end="")


def _print_redline(redline: Redline) -> None:
    line(redline.title, "bold")
    for basis in redline.basis:
        line(basis, "dim")
    print_stages(redline)


def print_stages(redline: Redline) -> None:
    for stage in redline.stages:
        if stage.heading:
            heading(f"== {stage.heading}" + " (date assumed)" * stage.is_assumed)
        for edit in stage.edits:
            if edit.action != "moved":
                _print_edit(edit)
        if moves := [edit for edit in stage.edits if edit.action == "moved"]:
            heading("Renumbered, with no other change")
            table([edit.moved_from, "->", edit.section, edit.title, ", ".join(edit.amendments)] for edit in moves)
    if not redline.stages:
        line()
        line("Nothing changed.")
    if redline.assumed_dates:
        heading("Assumed")
        table([reason] for reason in redline.assumed_dates)


def _print_edit(edit: Edit) -> None:
    heading(edit.heading)
    line(f"{edit.summary}." + (f" Affects {', '.join(edit.affects)}." if edit.affects else ""), "dim", indent=2)
    rows: list[list[object]] = []
    for field in edit.fields:
        rows.append([field.label, _marked(field)])
        rows += [["", text(field.effect.sentence, "cyan")]] if field.effect else []
        rows += [["", text(field.verdict, "cyan")]] if field.verdict else []
    table([*rows, *(["assumed", text(reason, "yellow")] for reason in edit.unshown_assumptions)])


def _marked(field: FieldEdit) -> Text:
    from rich.text import Text

    return Text.assemble(
        *(text(_MARKS[piece.kind][0].format(piece.text), _MARKS[piece.kind][1]) for piece in field.marked.pieces)
    )
