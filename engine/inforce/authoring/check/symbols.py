"""Finds symbols that would mislead: one for a name that does not exist, or one that two things share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from inforce.calendar import GRAINS
from inforce.diagnostics import Diagnostic, suggestion
from inforce.formula.tree import FormulaError, Reference
from inforce.rulebook.functions import formulas_of
from inforce.rulebook.model import Book
from inforce.rulebook.notation import in_words, written_symbols
from inforce.rulebook.variables.analysis import Analysis


def unknown_symbols(book: Book) -> Iterator[Diagnostic]:
    """A name counts if any version could have it, since one list serves them all."""
    files = [book.manifest, *(own.fields for own in book.amendments.values())]
    changes = [change for own in book.amendments.values() for change in own.changes]
    known = {*GRAINS, *book.calendar.spans, *(change.target for change in changes if change.action == "set")}
    for fields in (*files, *(own.fields for own in book.baseline.values()), *(own.fields for own in changes)):
        known.update(
            name for kind in ("dimensions", "parameters", "tables", "defines") for name in fields.get(kind, ())
        )
    tables = (pair for fields in files for pair in fields.get("tables", {}).items())
    known.update(f"{name}.{column}" for name, table in tables for column in table.get("columns", ()))
    # A draft that cannot be read may be what declares it.
    for name in (name for fields in files for name in fields.get("symbols", ()) if not book.broken):
        if name not in known:
            message = f"'{name}' is given a symbol, but is no variable, parameter, table, column, dimension or time"
            yield Diagnostic("symbol", message, name.place, suggestion(name, known, "Take it out."), severity="warning")


def shared_symbols(analysis: Analysis) -> Iterator[Diagnostic]:
    """Two indices may share a letter as long as no provision shows both. Nothing else in a version may share one."""
    symbols = written_symbols(analysis.timeline.book, analysis.version)
    printed: dict[str, list[str]] = {}
    for name in (*analysis.symbols, *analysis.functions.by_name) if symbols else ():
        printed.setdefault(symbols.get(name) or in_words(name), []).append(name)
    for text, names in printed.items():
        for at, name in enumerate(names):
            for other in names[:at]:
                given = symbols.get(name) or symbols.get(other)
                if given and _could_be_confused(analysis, {name, other}):
                    message, hint = f"{other} and {name} are both printed as {text}", "Give one of them another symbol."
                    also = (("also here", symbols[other].place),) if name in symbols and other in symbols else ()
                    yield Diagnostic("symbol", message, given.place, hint, related=also, severity="warning")


def _could_be_confused(analysis: Analysis, names: set[str]) -> bool:
    if not all(own in analysis.symbols and analysis.symbols[own].role in ("dimension", "time") for own in names):
        return True
    return any(names <= indices for indices in _indices_shown_together(analysis))


def _indices_shown_together(analysis: Analysis) -> Iterator[set[str]]:
    """For each provision, with every case of the variables that it defines."""
    for provision in analysis.version.provisions.values():
        cases = (own for name in provision.names for _, own in analysis.definitions.get(name, ()))
        texts = [text for _, text in formulas_of(provision)] + [
            text for own in cases for text in (own.formula, own.when)
        ]
        names = set(provision.names)
        for text in filter(None, texts):
            with suppress(FormulaError):
                names.update(own.label for own in analysis.functions.parse(text).walk() if isinstance(own, Reference))
        shapes = [analysis.symbols[name].shape for name in names if name in analysis.symbols]
        yield {index for own in shapes for index in (*own.dimensions, *own.spans, own.grain) if index}
