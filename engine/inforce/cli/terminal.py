"""Prints reports. Users' text is never read as markup or as a terminal escape."""

from __future__ import annotations

import json
import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from inforce.diagnostics import Diagnostic, printable

# Rich is imported only where it is used, so that --help starts without it.
if TYPE_CHECKING:
    from rich.console import Console
    from rich.padding import Padding
    from rich.text import Text

# Rich takes about a millisecond a row, so a longer table is laid out here where that is simple.
_MANY_ROWS = 30

# A column of text is never folded narrower than this, which holds a time with its offset.
_FOLDED_WIDTH = 22


def console() -> Console:
    from rich.console import Console

    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 120)


def text(content: object, style: str = "") -> Text:
    from rich.text import Text

    return content if isinstance(content, Text) else Text(printable(str(content)), style)


def line(content: object = "", style: str = "", indent: int = 0) -> None:
    from rich.padding import Padding

    _emit(Padding(text(content, style), (0, 0, 0, indent), expand=False))


def verbatim(content: str) -> None:
    """Prints without wrapping, so that it can be copied."""
    print(printable(content))


def heading(title: str) -> None:
    line()
    line(title, "bold")


def table(
    rows: Iterable[Sequence[object]], headings: Sequence[str] = (), right: Sequence[int] = (), indent: int = 2
) -> None:
    rows = list(rows)
    if len(rows) >= _MANY_ROWS and not right and (lines := _unwrapped([headings, *rows] if headings else rows, indent)):
        if headings:
            line(lines.pop(0), "dim")
        print("\n".join(lines))
        return
    from rich.padding import Padding
    from rich.table import Table

    grid = Table(box=None, show_header=bool(headings), header_style="dim", pad_edge=False)
    for index in range(len(headings or rows[0]) if rows else 0):
        title = text(headings[index] if headings else "")
        grid.add_column(title, justify="right" if index in right else "left", overflow="fold", no_wrap=index in right)
    for row in rows:
        grid.add_row(*map(text, row))
    if rows:
        # Too wide a table runs over the edge. Rich would squeeze its keys, down to nothing, to make room for numbers.
        columns = zip(*([headings] if headings else []), *rows, strict=False)
        least = sum(_least_width(cells, index in right) + 2 for index, cells in enumerate(columns))
        _emit(Padding(grid, (0, 0, 0, indent), expand=False), indent + least - 2)


def _least_width(cells: Iterable[object], is_number: bool) -> int:
    widest = max(text(cell).cell_len for cell in cells)
    return widest if is_number else min(widest, _FOLDED_WIDTH)


def _unwrapped(rows: Sequence[Sequence[object]], indent: int) -> list[str] | None:
    """The lines of a table, if it is plain text and fits the screen."""
    from rich.cells import cell_len

    is_plain = all(isinstance(own, str) and own.isprintable() for row in rows for own in row)
    if not is_plain or len(set(map(len, rows))) > 1:
        return None
    cells = [[(own, cell_len(own)) for own in map(printable, map(str, row))] for row in rows]
    widths = [max(size for _, size in column) for column in zip(*cells, strict=True)]
    if indent + sum(widths) + 2 * len(widths) > console().width:
        return None
    padded = ((own + " " * (width - size) for (own, size), width in zip(row, widths, strict=True)) for row in cells)
    return [(" " * indent + "  ".join(row)).rstrip() for row in padded]


def suggest_commands(title: str, commands: list[list[str]]) -> None:
    """Prints commands quoted for the user's shell, ready to paste."""
    heading(title)
    for words in commands:
        verbatim("  " + (subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)))


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2))


def warn(warnings: Iterable[Diagnostic]) -> None:
    for warning in warnings:
        print(warning, end="\n\n", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal. In a log, a line every few seconds."""
    if not sys.stderr.isatty():
        yield _progress_lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda doing, done, total: bar.update(task, description=doing, completed=done, total=total)


def _progress_lines() -> Callable[[str, int, int], None]:
    from time import monotonic

    last = monotonic()

    def report(doing: str, done: int, total: int) -> None:
        nonlocal last
        if monotonic() - last > 5:
            last = monotonic()
            print(f"{doing} ({done} of {total} done)", file=sys.stderr)

    return report


def _emit(renderable: Padding, least_width: int = 0) -> None:
    out = console()
    out.width = max(out.width, least_width)
    with out.capture() as captured:
        out.print(renderable)
    print("\n".join(row.rstrip() for row in captured.get().splitlines()))
