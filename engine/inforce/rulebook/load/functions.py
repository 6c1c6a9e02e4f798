"""Turns the `functions` of a provision into named functions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from inforce.rulebook.load.faults import Faults
from inforce.rulebook.model import BASELINE, Change, NamedFunction
from inforce.rulebook.source import Block


def build_functions(provision: Block, history: Sequence[Change], faults: Faults) -> Iterator[NamedFunction]:
    for name, fields in provision.get("functions", {}).items():
        # The schema cannot ask for these, since an amend gives only the fields that differ.
        if "of" not in fields or "formula" not in fields:
            hint = "List its arguments in 'of', and use them in 'formula'."
            faults.add("schema", f"the function {name} needs 'of' and 'formula'", name, hint)
            continue
        origin = next((own.amendment for own in reversed(history) if name in own.fields.get("functions", ())), BASELINE)
        yield NamedFunction(name, tuple(fields["of"]), fields["formula"], fields.get("description", ""), origin)
