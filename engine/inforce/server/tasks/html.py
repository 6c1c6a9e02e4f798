"""Fills templates as parts of the workbench's page. A report's own template gives its body alone."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from inforce.diagnostics import printable
from inforce.publish.reports.html import TEMPLATES, environment
from inforce.rulebook.model import CITATION
from inforce.rulebook.outlines import chapter_of, origin_of


@cache
def _environment() -> jinja2.Environment:
    # Our page.html comes first, and has no head.
    return environment().overlay(loader=jinja2.FileSystemLoader([Path(__file__).parents[1] / "templates", TEMPLATES]))


def part(template: str, **values: Any) -> str:
    helpers = {"chapter_of": chapter_of, "origin_of": origin_of, "citation": CITATION}
    return printable(_environment().get_template(template).render(values | helpers))
