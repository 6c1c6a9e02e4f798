"""The command line. Commands import what they need when they run, so that help is quick."""

from __future__ import annotations

import errno
import io
import os
import signal
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from inforce.cli import check as author
from inforce.cli import demo, settle, upgrade
from inforce.cli import diff as review
from inforce.cli import docs as site
from inforce.cli import draft as drafts
from inforce.cli import explain as trace
from inforce.cli import import_reports as importing
from inforce.cli import show as browse
from inforce.diagnostics import InforceError, UsageError, refusal
from inforce.garbage_collection import collect_rarely

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS: dict[str, tuple[Callable[..., None], ...]] = {
    "settling": (demo.demo, importing.import_, settle.settle, trace.explain, trace.verify, trace.compare),
    "reviewing": (browse.timeline, browse.show, review.log, review.diff, review.impact, site.docs),
    "authoring": (drafts.init, drafts.draft, author.check, author.proposal, upgrade.upgrade),
}
for commands in _COMMANDS.values():
    for command in commands:
        app.command(command.__name__.rstrip("_"))(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"inforce {version('inforce')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Settle, compare and document market rules that change by amendment. Start with: inforce demo"""


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if arguments is None:
        collect_rarely()
        # As the program itself, unwind when told to stop, so that no half-written folder is left.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        try:
            app(arguments, prog_name="inforce")
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(130)
    except MemoryError:
        print(refusal("limit", "there is not enough memory", hint="Ask for a shorter period."), file=sys.stderr)
        sys.exit(1)
    except InforceError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ENOSPC, errno.EFBIG):
            raise
        if error.errno != errno.EPIPE:
            message = f"the output is incomplete: {error.strerror}"
            print(refusal("file", message, hint="Free some space, and run the command again."), file=sys.stderr)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
