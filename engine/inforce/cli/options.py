"""Flags that several commands share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import attrs
import typer

from inforce.cli.terminal import warn

if TYPE_CHECKING:
    from inforce.rulebook.model import Book
    from inforce.rulebook.timeline.scenario import Scenario
    from inforce.rulebook.timeline.versions import Timeline

Format = Annotated[Literal["text", "json"], typer.Option("--format", help="How to print the report.")]
DataFolder = Annotated[
    Path, typer.Argument(metavar="DATA", help="A folder with a file or subfolder for each table, or a workbook.")
]
Period = Annotated[str, typer.Option("--period", metavar="P", help="A month, a day, or FIRST..LAST of either.")]
Only = Annotated[list[str] | None, typer.Option("--only", metavar="A,B", help="The variables to work out.")]
Opening = Annotated[
    Path | None, typer.Option("--opening", metavar="RUN", help="Open from this run's closing position.")
]
Dates = Annotated[
    Literal["dmy", "mdy"] | None, typer.Option("--dates", help="Day or month first, where a file does not show it.")
]
DecimalMark = Annotated[
    Literal["point", "comma"] | None, typer.Option("--decimal", help="The decimal mark, where a file does not show it.")
]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="The code page of text that is not Unicode.")
]
MappingPath = Annotated[
    Path | None, typer.Option("--mapping", metavar="FILE", help="How to read files that have a layout of their own.")
]
Cluster = Annotated[
    str | None, typer.Option("--cluster", metavar="ADDRESS", help="Spread the periods over this Dask cluster.")
]
RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="A folder that settle --out wrote.")]
MovedData = Annotated[Path | None, typer.Option("--data", metavar="DIR", help="Where the run's input files are now.")]


def _repeated(flag: str, metavar: str, help: str, kind: type = str) -> Any:
    return Annotated[list[kind] | None, typer.Option(flag, metavar=metavar, help=help)]  # type: ignore[valid-type]


_BOOK_FLAGS = {
    "rulebook": Annotated[
        Path | None,
        typer.Option("--rulebook", metavar="DIR", help="By default the current folder's, else the bundled one."),
    ],
    "amendments": _repeated("--amendments", "DIR", "Lay these further amendments over the rulebook.", Path),
}
_SCENARIO_FLAGS = {
    "with_": _repeated("--with", "ID[@DATE]", "Apply an amendment, and date or re-date it."),
    "without": _repeated("--without", "ID", "Leave an amendment out."),
    "assume": _repeated("--assume", "EVENT=DATE", "Give an event its date."),
    "set": _repeated("--set", "PARAMETER=VALUE", "Give a parameter its value."),
    "known_at": Annotated[str | None, typer.Option("--known-at", metavar="DATE", help="The rules as known that day.")],
}


@attrs.frozen
class Rules:
    """The values of the rulebook and scenario flags, with methods to load what they name."""

    flags: dict[str, Any]

    def book(self) -> Book:
        from inforce.rulebook.load.book import load_book

        return load_book(self.flags["rulebook"], self.flags["amendments"] or ())

    def book_with_draft_warnings(self, ids: list[str | None]) -> Book:
        """Also warns if the draft of one of these amendments has edits that the amendment lacks."""
        from inforce.authoring.draft.reminders import find_drafts, unread_edits

        book = self.book()
        drafts = find_drafts(book, self.flags["rulebook"], self.flags["amendments"] or ())
        warn(unread_edits([draft for draft in drafts if draft.id in ids]))
        return book

    def scenario(self) -> Scenario:
        from inforce.rulebook.timeline.scenario import scenario_from_flags

        with_, without, assume, values = (self.flags.get(name) or () for name in ("with_", "without", "assume", "set"))
        return scenario_from_flags(with_, without, assume, values, self.flags.get("known_at"))

    def timeline(self) -> Timeline:
        from inforce.rulebook.timeline.versions import Timeline

        scenario = self.scenario()
        return Timeline(self.book(), scenario)


Command = Callable[..., None]


def with_rules(scenario: bool = True) -> Callable[[Command], Command]:
    """Adds the rulebook flags, and optionally the scenario flags, to a command. It receives them as one `Rules`."""
    flags = _BOOK_FLAGS | (_SCENARIO_FLAGS if scenario else {})

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            command(Rules({name: arguments.pop(name) for name in flags}), **arguments)

        own = list(inspect.signature(command, eval_str=True).parameters.values())[1:]
        keyword = inspect.Parameter.KEYWORD_ONLY
        shared = [inspect.Parameter(name, keyword, default=None, annotation=kind) for name, kind in flags.items()]
        run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *shared)}
        return run

    return decorate


def names(flags: list[str] | None) -> tuple[str, ...]:
    """The distinct names in a flag that may be repeated and may hold a list, as in --only a,b --only c."""
    return tuple(dict.fromkeys(name.strip() for flag in flags or () for name in flag.split(",") if name.strip()))
