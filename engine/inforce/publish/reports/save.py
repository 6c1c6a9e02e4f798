"""Saves a redline, impact, comparison or proposal in the format that the file's extension names."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from inforce.diagnostics import listing, misuse
from inforce.files.atomic import write_file
from inforce.publish.proposal import PARTS, Proposal
from inforce.publish.reports.html import render
from inforce.publish.reports.markdown import redline_markdown
from inforce.publish.word.document import proposal_docx
from inforce.review.diff.redline import Redline, redline_json

if TYPE_CHECKING:
    from inforce.review.compare.compare import Comparison
    from inforce.review.impact.report import Impact

REDLINE_FORMATS = {".html": "html", ".md": "markdown", ".json": "json"}
ROW_FORMATS = {".csv": "csv", ".xlsx": "xlsx"}
IMPACT_FORMATS = {".html": "html", ".md": "markdown", **ROW_FORMATS, ".json": "json"}


def require_format(path: Path, formats: Mapping[str, str]) -> str:
    if path.suffix.lower() not in formats:
        raise misuse(
            f"the name {path} does not say which format to write", f"End it in {listing(list(formats), 'or')}."
        )
    return formats[path.suffix.lower()]


def redline_text(redline: Redline, format: str) -> str:
    if format == "html":
        return render("diff.html", title=redline.title, redline=redline)
    return redline_markdown(redline) if format == "markdown" else json.dumps(redline_json(redline), indent=2) + "\n"


def save_redline(redline: Redline, path: Path) -> None:
    write_file(path, redline_text(redline, require_format(path, REDLINE_FORMATS)))


def save_impact(impact: Impact, path: Path) -> None:
    # Imported here so that a redline is written without waiting for Polars.
    from inforce.publish.reports.impact import impact_html, impact_markdown, save_impact_rows
    from inforce.review.impact.exports import impact_json

    match require_format(path, IMPACT_FORMATS):
        case "html":
            write_file(path, impact_html(impact))
        case "markdown":
            write_file(path, impact_markdown(impact))
        case "json":
            write_file(path, json.dumps(impact_json(impact), indent=2) + "\n")
        case _:
            save_impact_rows(impact, path)


def save_comparison(comparison: Comparison, path: Path) -> None:
    from inforce.publish.reports.spreadsheets import save_rows
    from inforce.review.compare.compare import comparison_table

    require_format(path, ROW_FORMATS)
    headings, rows = comparison_table(comparison)
    save_rows(headings, rows, headings[-3:], path)


PROPOSAL_FORMATS = {".html": "html", ".docx": "docx"}


def save_proposal(proposal: Proposal, path: Path) -> None:
    write_file(path, proposal_content(proposal, require_format(path, PROPOSAL_FORMATS)))


def proposal_content(proposal: Proposal, format: str) -> bytes:
    if format == "docx":
        return proposal_docx(proposal)
    return render("proposal.html", title=proposal.title, parts=PARTS, proposal=proposal).encode()
