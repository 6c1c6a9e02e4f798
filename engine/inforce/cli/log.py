"""inforce log: show the history of one provision."""

from __future__ import annotations

from typing import Annotated

import typer

from inforce.cli.options import (
    Rules,
    with_rules,
)
from inforce.cli.redline import RedlineFile, RedlineFormat, output_redline


@with_rules()
def command(
    rules: Rules,
    provision: Annotated[str, typer.Argument(metavar="PROVISION", help="An id, a section, a variable or a parameter.")],
    format: RedlineFormat = "text",
    out: RedlineFile = None,
) -> None:
    """Show each wording that a provision has had."""
    from inforce.review.diff.diff import history

    output_redline(history(rules.timeline(), provision), format, out)
