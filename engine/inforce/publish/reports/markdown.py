"""A redline as Markdown, for a pull request or a ticket."""

from __future__ import annotations

import re
from collections.abc import Iterator

from inforce.diagnostics import printable
from inforce.review.diff.redline import Edit, FieldEdit, Redline


def plain(text: str) -> str:
    """On one line, with nothing that Markdown, HTML or a forge's maths and mentions would act on."""
    return re.sub(
        r"[\\`*\[\]<>#|~$&!{}@]|(?<!\w)_|_(?!\w)|:(?=//)", lambda mark: f"&#{ord(mark[0])};", re.sub(r"\s+", " ", text)
    )


def redline_markdown(redline: Redline) -> str:
    lines = [f"# {plain(redline.title)}", "", *(f"- {plain(line)}" for line in redline.basis), ""]
    for stage in redline.stages:
        if stage.heading:
            lines += [f"## {plain(stage.heading)}" + " (date assumed)" * stage.is_assumed, ""]
        lines += [line for edit in stage.edits for line in _edit(edit)]
    lines += [line for reason in redline.assumed_dates for line in (f"*Assumed:* {plain(reason)}", "")]
    return printable("\n".join(lines if redline.stages else [*lines, "Nothing changed.", ""]))


def _edit(edit: Edit) -> Iterator[str]:
    affects = f" Affects {', '.join(edit.affects)}." if edit.affects else ""
    yield from [f"### {plain(edit.heading)}", "", plain(f"{edit.summary}.{affects}"), ""]
    for field in edit.fields:
        yield from _field(field)
    for reason in edit.unshown_assumptions:
        yield from [f"*Assumed:* {plain(reason)}", ""]


def _field(field: FieldEdit) -> Iterator[str]:
    label = f"**{plain(field.label[0].upper() + field.label[1:])}:**"
    tags = {"same": "{}", "deleted": "<del>{}</del>", "inserted": "<ins>{}</ins>"}
    marked = "".join(tags[piece.kind].format(plain(piece.text)) for piece in field.marked.pieces)
    yield from [f"{label} <code>{marked}</code>" if field.trees else f"{label} {marked}", ""]
    if field.effect:
        yield from [f"> {plain(field.effect.sentence)}", ""]
    if field.verdict:
        yield from [f"> {plain(field.verdict.sentence)}", *(f"> - {plain(row)}" for row in field.verdict.rows), ""]
