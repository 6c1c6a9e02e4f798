"""Redlines, impacts and comparisons as files."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from inforce.diagnostics import listing, misuse
from inforce.folders import write_file
from inforce.publish.html import render
from inforce.publish.markdown import redline_markdown
from inforce.review.redline import Redline, redline_json

if TYPE_CHECKING:
    from inforce.review.comparing import Comparison
    from inforce.review.gains import Impact

REDLINE_FORMATS = {".html": "html", ".md": "markdown", ".json": "json"}
ROW_FORMATS = {".csv": "csv", ".xlsx": "xlsx"}
IMPACT_FORMATS = {".html": "html", **ROW_FORMATS, ".json": "json"}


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
    from inforce.publish.spreadsheets import save_rows
    from inforce.review.gains import impact_json, impact_table

    match require_format(path, IMPACT_FORMATS):
        case "html":
            write_file(path, render("impact.html", title=f"Impact on {impact.span}", impact=impact))
        case "json":
            write_file(path, json.dumps(impact_json(impact), indent=2) + "\n")
        case _:
            headings, rows = impact_table(impact)
            save_rows(headings, rows, headings[4:], path)


def save_comparison(comparison: Comparison, path: Path) -> None:
    from inforce.publish.spreadsheets import save_rows
    from inforce.review.comparing import comparison_table

    require_format(path, ROW_FORMATS)
    headings, rows = comparison_table(comparison)
    save_rows(headings, rows, headings[-3:], path)
