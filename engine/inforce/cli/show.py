"""inforce timeline and inforce show"""

from __future__ import annotations

from datetime import date
from typing import Annotated

import typer

from inforce.cli.options import Format, Rules, with_rules


@with_rules()
def timeline(rules: Rules, format: Format = "text") -> None:
    """List the versions of the rules, and the amendments and events that make them."""
    from inforce.cli import show_output as listings
    from inforce.cli import terminal
    from inforce.rulebook.outlines import timeline_outline

    chosen = rules.timeline()
    outline = timeline_outline(chosen)
    if format == "json":
        terminal.print_json(outline)
    else:
        listings.print_timeline(outline, chosen)
    terminal.warn(dict.fromkeys(chosen.dated(fault) for version in chosen.versions for fault in version.conflicts))


@with_rules()
def show(
    rules: Rules,
    provision: Annotated[
        str | None, typer.Argument(metavar="[PROVISION]", help="An id, a section, a variable, a parameter or a table.")
    ] = None,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="By default today.")] = None,
    format: Format = "text",
) -> None:
    """Show the rules in force on a day: their contents, or one provision in full."""
    from inforce.calendar import as_day
    from inforce.cli import show_output as listings
    from inforce.cli import terminal
    from inforce.rulebook.outlines import version_outline

    day, chosen = as_day(on or date.today()), rules.timeline()
    outline = version_outline(chosen, day, provision)
    if format == "json":
        terminal.print_json(outline)
    else:
        listings.print_version(outline, chosen, in_full=bool(provision))
