"""inforce show: print the rules in force on a day."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from inforce.cli.options import Rules, with_rules
from inforce.cli.report_parts import print_rulebook
from inforce.cli.terminal import heading, line, print_json, table, verbatim

if TYPE_CHECKING:
    from inforce.rulebook.timeline.versions import Timeline


@with_rules()
def command(
    rules: Rules,
    provision: Annotated[
        str | None, typer.Argument(metavar="[PROVISION]", help="An id, a section, a variable, a parameter or a table.")
    ] = None,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="By default today.")] = None,
    format: Annotated[
        Literal["text", "json", "latex"], typer.Option("--format", help="How to print it. LaTeX has only the formulas.")
    ] = "text",
) -> None:
    """Show the rules in force on a day: their contents, or one provision in full."""
    from inforce.calendar import as_day
    from inforce.rulebook.outlines import version_outline

    day, chosen = as_day(on or date.today()), rules.timeline()
    outline = version_outline(chosen, day, provision)
    if format == "json":
        print_json(outline)
    elif format == "latex":
        _print_latex(outline, chosen, day, provision)
    else:
        _print_version(outline, chosen, in_full=bool(provision))


def _print_latex(outline: dict[str, Any], timeline: Timeline, day: date, wanted: str | None) -> None:
    """Each variable whole, also where other provisions give some of its cases."""
    from inforce.algebra.latex import equation
    from inforce.diagnostics import misuse
    from inforce.rulebook.variables.analysis import Analyses

    analysis = Analyses(timeline).on(day)
    names = [item["name"] for provision in outline["provisions"] for item in provision["defines"]]
    if not names:
        raise misuse(f"{wanted or 'the rulebook'} defines no variable", "Leave out --format latex.")
    lines = [f"% In force on {day}: version {outline['version']}"]
    for name in [wanted] if wanted and wanted in names else dict.fromkeys(names):
        sections = dict.fromkeys(provision.section for provision, _ in analysis.definitions[name])
        lines += [f"% {', '.join(sections)}", rf"\[ {equation(analysis, name)} \]"]
    for own in lines:
        verbatim(" ".join(own.split()))


def _print_version(outline: dict[str, Any], timeline: Timeline, in_full: bool) -> None:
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
            table(
                [item["heading"], "key" * item["key"], item["holds"], item["description"]] for item in found["columns"]
            )
            if "written" in found:
                _print_rows(found["written"], [item["heading"] for item in found["columns"]])
    else:
        heading("Provisions")
        table(
            ([item["section"], item["title"], item["id"], ", ".join(item["origin"])] for item in outline["provisions"]),
            ["Section", "Title", "Id", "From"],
        )
    if outline["parameters"]:
        heading("Parameters")
        table(
            [
                item["name"],
                f"{item['value']} {item['unit']}" if item["value"] else "no value",
                item["origin"] * bool(item["value"]),
                "assumed" * bool(item["assumed"]),
            ]
            for item in outline["parameters"]
        )
        for item in outline["parameters"] if in_full else ():
            line(" ".join([item["description"], item["assumed"]]), indent=2)
    if not in_full:
        heading("Tables")
        line(", ".join(item["name"] + " (in the rules)" * ("written" in item) for item in outline["tables"]), indent=2)


def _print_rows(written: dict[str, Any], headings: list[str]) -> None:
    heading("Rows" + f", covering {written['covers']}" * bool(written["covers"]))
    if written["rows"]:
        table(([*row["cells"], row["origin"]] for row in written["rows"]), [*headings, "From"])
    else:
        line("It has none." if written["in_force"] else "It is not in force on this day.", indent=2)
    if written["assumed"]:
        line(f"Assumed: {written['assumed']}", indent=2)


def _print_function(item: dict[str, Any], facts: str) -> None:
    line()
    line(f"{item['name']} ({facts})" + f": {item['description']}" * bool(item["description"]), indent=2)
    line(f"{item['name']}({', '.join(item['of'])}) = {item['formula']}", "cyan", indent=4)


def _print_provision(provision: dict[str, Any]) -> None:
    from inforce.rulebook.outlines import choices_text

    heading(f"{provision['section']}  {provision['title']}")
    line(f"{provision['id']}, from {', '.join(provision['origin'])}", "dim", indent=2)
    for paragraph in provision["text"].splitlines():
        line(paragraph, indent=2)
    for item in provision.get("functions", ()):
        _print_function(item, "function")
    for item in provision["defines"]:
        line()
        if "per" in item:
            facts = [
                f"per {', '.join(item['per'])}" * bool(item["per"]),
                item["unit"],
                item["round"] and f"rounded {item['round']}",
            ]
            line(
                f"{item['name']} ({'; '.join(filter(None, facts))})"
                + f": {item['description']}" * bool(item["description"]),
                indent=2,
            )
        if item["formula"]:
            line(f"{item['name']} = {item['formula']}", "cyan", indent=4)
        if item["when"]:
            line(item["when"] if item["when"] == "otherwise" else f"when {item['when']}", "cyan", indent=6)
        if choices := choices_text(item):
            line(choices, indent=6)
    for item in provision.get("calls", ()):
        _print_function(item, f"function of {item['section']}, from {item['origin']}")
    notes = [
        (
            "Check that warns" if item["severity"] == "warning" else "Check",
            "; ".join(filter(None, [f"for each row of {item['for_each']}, {item['require']}", choices_text(item)])),
        )
        for item in provision["checks"]
    ]
    notes += [("Assumed", provision["assumed"])] * bool(provision["assumed"])
    notes += [("Source defect", text) for text in provision["defects"]] + [
        ("Example", text) for text in provision["examples"]
    ]
    if notes:
        line()
        table(notes)
