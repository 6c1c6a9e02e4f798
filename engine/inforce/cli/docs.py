"""inforce docs: build or serve a site of the rules."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from inforce.cli.options import Rules, with_rules
from inforce.diagnostics import misuse, printable


@with_rules(scenario=False)
def command(
    rules: Rules,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder to build the site in.")] = None,
    serve: Annotated[bool, typer.Option("--serve", help="Serve it on this machine, and follow edits.")] = False,
    port: Annotated[int, typer.Option(metavar="N", min=1, max=65_535, help="The port to serve on.")] = 8000,
    data: Annotated[
        Path | None,
        typer.Option("--data", metavar="DATA", help="Show who gains and loses on this data, not the demo's."),
    ] = None,
    period: Annotated[
        str | None, typer.Option("--period", metavar="P", help="The days of that data to settle. By default, all.")
    ] = None,
) -> None:
    """Build a site that shows every version of the rules. It opens from a folder, with no network."""
    from inforce.publish.site.build import Material, build_site, serve_site

    if bool(out) == serve:
        raise misuse("it is unclear where the site should go", "Give either --out DIR or --serve.")
    if period and not data:
        raise misuse("a period is given with no data", "Add --data DATA, or leave out --period.")
    material = Material(rules.flags["rulebook"], rules.flags["amendments"] or (), data, period)
    if out:
        for notice in build_site(material, out):
            print(printable(notice), file=sys.stderr)
        print(printable(f"Open {out / 'index.html'}"))
    else:
        serve_site(material, port)
