"""A versioned rule engine. The public interface is the names in `__all__`, and `markets.Summary` for readers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from inforce.api import (
        Assumption,
        Diagnostic,
        InforceError,
        Report,
        Rulebook,
        Run,
        Scenario,
        Version,
        compare,
        explain,
        statements,
        verify,
    )

__all__ = [
    "Assumption",
    "Diagnostic",
    "InforceError",
    "Report",
    "Rulebook",
    "Run",
    "Scenario",
    "Version",
    "compare",
    "explain",
    "statements",
    "verify",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts without Polars.
    if name in __all__:
        return getattr(import_module("inforce.api"), name)
    raise AttributeError(f"module 'inforce' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
