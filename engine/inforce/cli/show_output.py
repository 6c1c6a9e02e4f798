"""What `timeline` and `show` print."""

from __future__ import annotations

from typing import Any

from inforce.cli.settle_output import print_rulebook
from inforce.cli.terminal import heading, line, table
from inforce.rulebook.outlines import choices_text
from inforce.rulebook.timeline.versions import Timeline


def print_timeline(outline: dict[str, Any], timeline: Timeline) -> None:
    print_rulebook(timeline)
    causes = {own["id"]: (own["title"], own["assumed"]) for own in outline["amendments"]}
    causes |= {own["name"]: (own["description"], own["assumed"]) for own in outline["events"]}
    heading("Versions")
    rows = []
    for version in outline["versions"]:
        for index, cause in enumerate(version["causes"]):
            title, assumed = causes.get(cause, ("", ""))
            notes = " (date assumed)" * bool(assumed) + " (in conflict)" * bool(version["conflicts"])
            span = ["", ""] if index else [version["first"], version["last"] or "onward"]
            rows.append([*span, cause, (title + notes).strip()])
    table(rows, ["From", "To", "Started by", ""])
    pending = [[own["id"], own["title"], own["left_out"]] for own in outline["amendments"] if own["left_out"]]
    pending += [[id, "", "it has faults; run inforce check"] for id in outline["unreadable"]]
    if pending:
        heading("Not applied")
        table(pending)
    if undated := [[own["name"], own["description"]] for own in outline["events"] if not own["date"]]:
        heading("Events with no date")
        table(undated)
    if assumed_dates := [[name, reason] for name, (_, reason) in causes.items() if reason]:
        heading("Assumed dates")
        table(assumed_dates)


def print_version(outline: dict[str, Any], timeline: Timeline, in_full: bool) -> None:
    print_rulebook(timeline)
    line(
        f"In force on {outline['on']}: version {outline['version']}" + f", to {outline['last']}" * bool(outline["last"])
    )
    if in_full:
        for provision in outline["provisions"]:
            _print_provision(provision)
        for found in outline["tables"]:
            heading(f"Table {found['name']}" + " (optional)" * found["optional"] + " (sparse)" * found["sparse"])
            line(found["description"], indent=2)
            table([own["heading"], "key" * own["key"], own["holds"], own["description"]] for own in found["columns"])
    else:
        heading("Provisions")
        table(
            ([own["section"], own["title"], own["id"], ", ".join(own["origin"])] for own in outline["provisions"]),
            ["Section", "Title", "Id", "From"],
        )
    if outline["parameters"]:
        heading("Parameters")
        table(
            [
                own["name"],
                f"{own['value']} {own['unit']}" if own["value"] else "no value",
                own["origin"] * bool(own["value"]),
                "assumed" * bool(own["assumed"]),
            ]
            for own in outline["parameters"]
        )
        for own in outline["parameters"] if in_full else ():
            line(" ".join([own["description"], own["assumed"]]), indent=2)
    if not in_full:
        heading("Tables")
        line(", ".join(own["name"] for own in outline["tables"]), indent=2)


def _print_provision(provision: dict[str, Any]) -> None:
    heading(f"{provision['section']}  {provision['title']}")
    line(f"{provision['id']}, from {', '.join(provision['origin'])}", "dim", indent=2)
    for paragraph in provision["text"].splitlines():
        line(paragraph, indent=2)
    for own in provision["defines"]:
        line()
        if "per" in own:
            facts = [
                f"per {', '.join(own['per'])}" * bool(own["per"]),
                own["unit"],
                own["round"] and f"rounded {own['round']}",
            ]
            line(
                f"{own['name']} ({'; '.join(filter(None, facts))})"
                + f": {own['description']}" * bool(own["description"]),
                indent=2,
            )
        if own["formula"]:
            line(f"{own['name']} = {own['formula']}", "cyan", indent=4)
        if own["when"]:
            line(own["when"] if own["when"] == "otherwise" else f"when {own['when']}", "cyan", indent=6)
        if choices := choices_text(own):
            line(choices, indent=6)
    notes = [
        ("Check", "; ".join(filter(None, [f"for each row of {own['for_each']}, {own['require']}", choices_text(own)])))
        for own in provision["checks"]
    ]
    notes += [("Assumed", provision["assumed"])] * bool(provision["assumed"])
    notes += [("Source defect", text) for text in provision["defects"]] + [
        ("Example", text) for text in provision["examples"]
    ]
    if notes:
        line()
        table(notes)
