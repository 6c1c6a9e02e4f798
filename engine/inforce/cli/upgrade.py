"""inforce upgrade: rewrite a rulebook in the current format."""

from __future__ import annotations

from inforce.cli.options import (
    Rules,
    with_rules,
)
from inforce.cli.terminal import heading, line, table, verbatim, warn
from inforce.diagnostics import counted

_ADVICE = {
    "parameters_at": "parameters_at: period-end gives a whole period the rates of its last day. "
    "Delete it to have each term take the rates of its own time.",
    "keys": "keys: found goes through only the ids and combinations that the data has. "
    "Delete it where you can: a dimension with a register, or where = listed(table), says which are meant.",
    "repeats": "repeats takes a whole total at each shorter time. "
    "If it should be shared out, write total * duration(shorter) / duration(longer) instead.",
    "holds": "holds repeats an hourly file's value in each interval, and lets any formula do the same. "
    "An energy or money belongs under spread, or under neither if your files have the column 'interval'.",
}


@with_rules(scenario=False)
def command(rules: Rules) -> None:
    """Rewrite a format 1 rulebook, its amendments and its drafts as format 2. No result changes."""
    from inforce.authoring.upgrade import rulebook
    from inforce.authoring.yaml_writer import on_one_line

    done = rulebook.upgrade(rules.flags["rulebook"], rules.flags["amendments"] or [])
    warn(done.warnings)
    if not done.files:
        verbatim("There is nothing to upgrade.")
        return
    verbatim(f"Rewritten: {counted(len(done.files), 'file')}. No result changes.")
    for file in done.files:
        verbatim(f"  {file}")
    rows = [["calendar", "", "holds", on_one_line(list(done.holds))]] if done.holds else []
    rows += [[item.slot[1], item.block.place.file, item.field, on_one_line(item.value)] for item in done.spellings]
    if rows:
        heading("Spelled out")
        table([name, f"{field}: {value}", file] for name, file, field, value in rows)
        heading("To consider")
        for field in dict.fromkeys(row[2] for row in rows):
            line(_ADVICE[field], indent=2)
