"""inforce docs: build or serve a site of the rules."""

from __future__ import annotations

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
) -> None:
    """Build a site that shows every version of the rules. It opens from a folder, with no network."""
    from inforce.publish.site.build import build_site, serve_site

    if bool(out) == serve:
        raise misuse("it is unclear where the site should go", "Give either --out DIR or --serve.")
    rulebook, amendments = rules.flags["rulebook"], rules.flags["amendments"] or []
    if out:
        build_site(rulebook, amendments, out)
        print(printable(f"Open {out / 'index.html'}"))
    else:
        serve_site(rulebook, amendments, port)
