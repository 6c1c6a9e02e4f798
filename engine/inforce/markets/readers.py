"""Finds a market's reader among the installed packages, and calls it."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from inforce.diagnostics import listing, misuse, suggestion
from inforce.markets import Summary


def run_reader(market: str | None, files: list[Path], folder: Path, options: Mapping[str, object]) -> Summary:
    """`options` holds the flags that the user gave, by the names of their keyword arguments."""
    entry = _find(market)
    try:
        reader: Callable[..., Summary] = entry.load()
    except (ImportError, AttributeError) as error:
        message = f"the reader of the market '{entry.name}' cannot be loaded: {error}"
        raise misuse(message, f"Install {_package(entry)} again.") from None
    parameters = inspect.signature(reader).parameters
    if unknown := [f"--{name.replace('_', '-')}" for name in options if name not in parameters]:
        raise misuse(f"the market '{entry.name}' does not take {listing(unknown, 'or')}", "Leave that out.")
    return reader(files, folder, **options)


def _find(market: str | None) -> EntryPoint:
    installed = entry_points(group="inforce.markets")
    if market is None:
        found = [entry for entry in installed if _package(entry) == "inforce"]
        if not found:
            raise misuse("the reader that comes with inforce is not registered", "Install inforce again.")
    else:
        found = [entry for entry in installed if entry.name == market]
        if not found:
            raise misuse(f"no market named '{market}' is installed", suggestion(market, installed.names))
    if len(found) > 1:
        packages = listing(sorted(map(_package, found)))
        raise misuse(f"{packages} each add a market named '{found[0].name}'", "Uninstall all but one.")
    return found[0]


def _package(entry: EntryPoint) -> str:
    return entry.dist.name if entry.dist else entry.module
