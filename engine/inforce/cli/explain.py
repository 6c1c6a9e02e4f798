"""inforce explain: show how a value, a total or a difference between two runs came about."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from inforce.cli.options import Format, MovedData, RunFolder
from inforce.cli.terminal import print_json, progress_bar, verbatim
from inforce.diagnostics import misuse


def command(
    run: RunFolder,
    name: Annotated[str, typer.Argument(metavar="NAME", help="An output, any other variable, or: statement.")],
    keys: Annotated[
        list[str] | None,
        typer.Argument(metavar="KEY=VALUE...", help="Such as date=2012-10-01. An amount is added up over the rest."),
    ] = None,
    before: Annotated[Path | None, typer.Option(metavar="RUN", help="Explain the change since this run.")] = None,
    lines: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Open as much as fits N lines. By default, a screen.")
    ] = None,
    terms: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Open this many of each sum's largest terms, to the inputs.")
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Open every term.")] = False,
    data: MovedData = None,
    before_data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the earlier run's input files are now.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write an .html page that folds open, or a .json file.")
    ] = None,
    format: Format = "text",
) -> None:
    """Show how a value, a total or a change between two runs came about, down to the input rows."""
    from inforce.files.atomic import require_spared
    from inforce.publish.reports.explanation import EXPLANATION_FORMATS, save_explanation
    from inforce.publish.reports.save import require_format
    from inforce.review.explain.explain import explain
    from inforce.review.explain.settled import open_run
    from inforce.review.explain.text import SCREEN_LINES, text_lines
    from inforce.review.explain.tree import step_json
    from inforce.review.explain.unfolding import unfolded
    from inforce.rulebook.timeline.scenario import pairs

    if before_data and not before:
        raise misuse("--before-data is for the run that --before names", "Add --before RUN, or use --data.")
    if lines and (out or format == "json"):
        raise misuse("--lines is for printed text", "Open more with --terms N or --all.")
    if out:
        require_format(out, EXPLANATION_FORMATS)
        require_spared(out, run, before, data, before_data)
    # With a key in place of the name, a statement can be explained even if a variable is called that.
    asked, keys = (None, [name, *(keys or ())]) if "=" in name else (name, keys)
    given, shown = pairs(keys or (), "KEY=VALUE"), None if everything else 3 if terms is None else terms
    runs = open_run(run, data), open_run(before, before_data, "--before-data") if before else None
    root = explain(runs[0], asked, given, shown, runs[1])
    if not out and format == "text":
        room = lines or (SCREEN_LINES if terms is None and not everything else None)
        for line in text_lines(root, room, everything):
            verbatim(line)
            sys.stdout.flush()
        return
    with progress_bar() as report:
        # How many steps there are is known only once they are all open.
        tree = unfolded(root, everything, lambda steps: report(f"{steps:,} steps opened", 0, 1))
    if out:
        save_explanation(tree, [own for own in runs if own], out)
    if format == "json":
        print_json(step_json(tree))
    else:
        verbatim(f"Written to {out}")
