"""Fills the HTML templates. Everything that goes in is escaped unless it is already markup."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from inforce.diagnostics import printable
from inforce.publish.arrangement import arrange, ending, stage_words
from inforce.publish.math import equations
from inforce.publish.math.mathml import draw

TEMPLATES = Path(__file__).parents[1] / "templates"


@cache
def environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"equations": equations, "draw": draw}
    environment.globals |= {"arrange": arrange, "ending": ending, "stage_words": stage_words}
    return environment


def render(template: str, **values: Any) -> str:
    return printable(environment().get_template(template).render(values))
