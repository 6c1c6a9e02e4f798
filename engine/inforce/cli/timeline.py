"""inforce timeline: list the versions of the rules."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from inforce.cli.options import (
    Format,
    Rules,
    with_rules,
)
from inforce.cli.report_parts import print_rulebook
from inforce.cli.terminal import heading, print_json, table, warn

if TYPE_CHECKING:
    from inforce.rulebook.timeline.versions import Timeline


@with_rules()
def command(rules: Rules, format: Format = "text") -> None:
    """List the versions of the rules, and the amendments and events that make them."""
    from inforce.rulebook.outlines import timeline_outline

    chosen = rules.timeline()
    outline = timeline_outline(chosen)
    if format == "json":
        print_json(outline)
    else:
        _print_timeline(outline, chosen)
    warn(dict.fromkeys(chosen.dated(fault) for version in chosen.versions for fault in version.conflicts))


def _print_timeline(outline: dict[str, Any], timeline: Timeline) -> None:
    print_rulebook(timeline)
    causes = {item["id"]: (item["title"], item["assumed"]) for item in outline["amendments"]}
    causes |= {item["name"]: (item["description"], item["assumed"]) for item in outline["events"]}
    causes = dict.fromkeys(timeline.vocabulary.parameters, ("A dated value in the manifest", "")) | causes
    heading("Versions")
    rows = []
    for version in outline["versions"]:
        for index, cause in enumerate(version["causes"]):
            title, assumed = causes.get(cause, ("", ""))
            notes = " (date assumed)" * bool(assumed) + " (in conflict)" * bool(version["conflicts"])
            span = ["", ""] if index else [version["first"], version["last"] or "onward"]
            rows.append([*span, cause, (title + notes).strip()])
    table(rows, ["From", "To", "Started by", ""])
    pending = [[item["id"], item["title"], item["left_out"]] for item in outline["amendments"] if item["left_out"]]
    pending += [[id, "", "it has faults; run inforce check"] for id in outline["unreadable"]]
    if pending:
        heading("Not applied")
        table(pending)
    if undated := [[item["name"], item["description"]] for item in outline["events"] if not item["date"]]:
        heading("Events with no date")
        table(undated)
    if assumed_dates := [[name, reason] for name, (_, reason) in causes.items() if reason]:
        heading("Assumed dates")
        table(assumed_dates)
