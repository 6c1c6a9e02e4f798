"""The command line: a module for each command, which imports the engine only when run so that --help is quick."""

from __future__ import annotations

import errno
import io
import os
import signal
import sys
from typing import Annotated

import typer

from inforce.cli import (
    check,
    compare,
    demo,
    diff,
    docs,
    draft,
    explain,
    impact,
    import_,
    init,
    log,
    proposal,
    serve,
    settle,
    show,
    statements,
    timeline,
    upgrade,
    verify,
)
from inforce.diagnostics import InforceError, UsageError, refusal
from inforce.garbage_collection import collect_rarely

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
# In the order that --help lists them. Each module has a function `command`, and gives the command its name.
_SETTLING = demo, serve, import_, settle, statements, explain, verify, compare
_REVIEWING = timeline, show, log, diff, impact, docs
_AUTHORING = init, draft, check, proposal, upgrade
for module in (*_SETTLING, *_REVIEWING, *_AUTHORING):
    app.command(module.__name__.rpartition(".")[2].rstrip("_"))(module.command)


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
            # Windows would write redirected output in a code page that lacks most characters.
            is_legacy = sys.platform == "win32" and not stream.isatty()
            stream.reconfigure(encoding="utf-8" if is_legacy else None, errors="backslashreplace")
    if arguments is None:
        collect_rarely()
        # Turn SIGTERM into an exception, so that clean-up code runs and no half-written folder is left.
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
