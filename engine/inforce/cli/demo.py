"""inforce demo: run the demo steps that a rulebook declares, on its invented data."""

from __future__ import annotations

import shlex
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from inforce.cli.options import (
    Rules,
    with_rules,
)
from inforce.cli.report_parts import format_total
from inforce.cli.terminal import heading, line, table, verbatim, warn
from inforce.diagnostics import refusal

if TYPE_CHECKING:
    from inforce.rulebook.model import Book, DemoStep
    from inforce.rulebook.timeline.scenario import Scenario
    from inforce.runs.settle import Settlement


@with_rules(scenario=False)
def command(
    rules: Rules,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put the data.")] = Path("inforce-demo"),
) -> None:
    """Settle invented sample data across the amendments."""
    from inforce.files.atomic import new_folder
    from inforce.rulebook.load.book import DEMO_DATA, find_folder

    book, sample, data = rules.book(), find_folder(rules.flags["rulebook"]) / DEMO_DATA, folder / "data"
    if not book.demo or not sample.is_dir():
        raise refusal("file", f"{book.title} has no demo", hint=f"List steps under 'demo', with data in {DEMO_DATA}.")
    line(f"Rulebook: {book.title} ({book.location})")
    if data.exists():
        verbatim(f"Using the data already in {data}, with any edits. Delete the folder to start again.")
    else:
        with new_folder(data) as staging:
            shutil.copytree(sample, staging, dirs_exist_ok=True, copy_function=shutil.copyfile)
        verbatim(f"Invented data is in {data}, to open and edit.")
    for step in book.demo:
        _run_step(book, step, data)
    heading("Try next")
    for command in _next_commands(book, folder):
        flags = (
            ["--rulebook", str(rules.flags["rulebook"])] if rules.flags["rulebook"] and command[0] != "verify" else []
        )
        verbatim(f"  inforce {shlex.join([*command, *flags])}")


def _scenarios(book: Book, step: DemoStep) -> tuple[Scenario, Scenario]:
    """Without the step's amendment, and with it."""
    from inforce.rulebook.timeline.scenario import Scenario

    if step.amendment in book.amendments and book.amendments[step.amendment].status == "approved":
        return Scenario(without=step.amendment), Scenario()
    return Scenario(), Scenario(with_=[step.amendment] if step.amendment else [])


def _settled(book: Book, scenario: Scenario, step: DemoStep, data: Path) -> Settlement:
    from inforce.calendar import parse_span
    from inforce.rulebook.timeline.versions import Timeline
    from inforce.rulebook.variables.analysis import Analyses
    from inforce.runs.inputs import GivenData, open_data
    from inforce.runs.settle import Request, settle

    analyses = Analyses(Timeline(book, scenario))
    return settle(
        analyses, open_data(analyses, GivenData(data)), Request(parse_span(step.period), tuple(map(str, step.only)))
    )


def _run_step(book: Book, step: DemoStep, data: Path) -> None:
    from inforce.decimals import format_number
    from inforce.runs.record import summary
    from inforce.runs.statements import party_totals

    heading(f"{step.title} ({step.period})")
    without, with_ = _scenarios(book, step)
    after = _settled(book, with_, step, data)
    warn(warning for warning in after.warnings if warning.code != "no-rows")
    if not step.amendment:
        outputs = summary(after)["outputs"].items()
        rows = (
            [name, item["rows"], format_total(item["total"]), item["unit"] if item["total"] else ""]
            for name, item in outputs
        )
        table(rows, ["Output", "Rows", "Total", ""], right=(1, 2))
        return
    before, id, changes = _settled(book, without, step, data), step.amendment.partition("@")[0], []
    for name, result in after.results.items():
        old, new = (party_totals(run.results[name], book.party) for run in (before, after))
        for who in sorted(old.keys() | new.keys()):
            amounts = old[who], new[who], new[who] - old[who]
            if amounts[2]:
                changes.append(
                    [name, who, *(format_number(amount, 2, grouped=True) for amount in amounts), result.unit]
                )
    table(
        changes,
        ["Output", (book.party or "").capitalize(), f"Without {id}", f"With {id}", "Change", ""],
        right=(2, 3, 4),
    )
    if not changes:
        line(f"{id} changes nothing here.", indent=2)


def _next_commands(book: Book, folder: Path) -> list[list[str]]:
    from inforce.calendar import parse_span
    from inforce.rulebook.timeline.scenario import scenario_flags

    step, data = book.demo[0], str(folder / "data")
    chosen = ["--period", str(step.period), *(["--only", ",".join(step.only)] if step.only else [])]
    flags = [word for flag in scenario_flags(_scenarios(book, step)[1]) for word in flag.split(" ", 1)]
    commands = [
        ["timeline"],
        ["show", *step.only[:1], "--on", str(parse_span(step.period).last)],
        ["settle", data, *chosen, *flags, "--out", str(folder / "run"), "--replace"],
        ["verify", str(folder / "run")],
        ["diff", step.amendment.partition("@")[0]],
        ["impact", data, *chosen, "--of", step.amendment, "--out", str(folder / "impact.html")],
        ["check"],
    ]
    return [command for command in commands if step.amendment or command[0] not in ("diff", "impact")]
