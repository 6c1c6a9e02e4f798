"""inforce draft: write an amendment by editing the rules in force."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from inforce.cli.options import (
    Rules,
    with_rules,
)
from inforce.cli.terminal import heading, suggest_commands, table, verbatim, warn
from inforce.diagnostics import counted, listing, misuse

if TYPE_CHECKING:
    from inforce.authoring.draft.draft import Derived
    from inforce.authoring.draft.locations import Workplace


@with_rules(scenario=False)
def command(
    rules: Rules,
    id: Annotated[str, typer.Argument(metavar="ID", help="The amendment's number or name.")],
    provisions: Annotated[
        list[str] | None, typer.Argument(metavar="[PROVISION]...", help="Ids, sections or variables. By default all.")
    ] = None,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="Start a draft from the rules of this day.")] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The title of a new draft.")] = None,
) -> None:
    """Write an amendment by editing the rules in force.

    With --on, write the rules of that day to drafts/ID.yaml for you to edit. Without it, add the provisions that you
    name to that draft or, if you name none, turn your edits into amendments/ID.yaml.
    """
    from inforce.authoring.draft.draft import derive, start
    from inforce.authoring.draft.locations import find_workplace
    from inforce.authoring.draft.take_in import take_in
    from inforce.calendar import as_day

    if on is None and title is not None:
        raise misuse("a title is given only when a draft is started", "Add --on DATE, or edit the title in the draft.")
    place = find_workplace(id, rules.flags["rulebook"], rules.flags["amendments"] or [])
    if on is None and provisions:
        added = take_in(place, provisions)
        verbatim(f"Added to {place.draft}: {listing(added)}." if added else f"{place.draft} has all of that already.")
        suggest_commands("Edit that file, then run:", [["inforce", "draft", id, *place.flags]])
        return
    if on is None:
        _print_derived(derive(place), place)
        return
    written = start(place, as_day(on), title, provisions or [])
    counts = " and ".join(counted(len(written[f"{noun}s"]), noun) for noun in ("provision", "parameter"))
    counts += f", with {counted(len(written['table_rows']), 'table')}," if "table_rows" in written else ""
    verbatim(f"Written to {place.draft}: {counts} as in force on {as_day(on)}.")
    suggest_commands("Edit that file, then run:", [["inforce", "draft", id, *place.flags]])


def _print_derived(derived: Derived, place: Workplace) -> None:
    from inforce.authoring.draft.changes import described
    from inforce.authoring.sample_period import first_period
    from inforce.calendar import Span

    warn(derived.warnings)
    changes, id = derived.amendment.changes, place.id
    if not derived.written:
        verbatim(f"{place.draft} changes no rule yet, so nothing was written. Edit it and run this again.")
        return
    verbatim(f"Written to {place.amendment}: {counted(len(changes), 'change')}.")
    table([change.action, change.target, described(change)] for change in changes)
    if derived.readers:
        heading("These provisions rest on what you changed, and are not in the draft:")
        table([reader, listing(names)] for reader, names in derived.readers.items())
        suggest_commands("To edit them too, run:", [["inforce", "draft", id, *derived.readers, *place.flags]])
    asked = id if derived.dated else f"{id}@{derived.day}"
    dating = [] if derived.dated else ["--with", asked]
    book = place.book()
    period = place.sample_data and first_period(book, place.sample_data, derived.day)
    data = str(place.sample_data) if period else "DATA"
    commands = [
        ["check"],
        ["diff", id, *dating],
        [
            "impact",
            data,
            "--period",
            period or book.calendar.periods.argument(Span(derived.day, derived.day)),
            "--of",
            asked,
        ],
        ["proposal", id, *dating],
    ]
    suggest_commands("Try next:", [["inforce", *command, *place.flags] for command in commands])
    if not period:
        verbatim(f"DATA is a folder of your own tables, with rows from {derived.day} on.")
