"""inforce demo"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from inforce.cli.options import Rules, with_rules


@with_rules(scenario=False)
def demo(
    rules: Rules,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put the data.")] = Path("inforce-demo"),
) -> None:
    """Settle invented sample data across the amendments."""
    from inforce.cli.demo_output import run_tour

    run_tour(rules, folder)
