"""Gives a diagnostic its HTTP status."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from inforce.diagnostics import Code, Diagnostic, InforceError, Place, UsageError


class Refused(InforceError):
    """A refusal that has a status of its own."""

    status = 422


def refused(status: int, code: Code, message: str, hint: str = "", place: Place | None = None) -> Refused:
    error = Refused(Diagnostic(code, message, place, hint))
    error.status = status
    return error


def status_of(error: InforceError) -> int:
    return error.status if isinstance(error, Refused) else 400 if isinstance(error, UsageError) else 422


def findings_json(findings: Iterable[Diagnostic]) -> list[dict[str, Any]]:
    return [own.as_json() for own in findings]
