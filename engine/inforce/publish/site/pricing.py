"""Who gains and who loses by each amendment, on the data that was given or else on the rulebook's demo."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import attrs

from inforce.calendar import Span, parse_span
from inforce.diagnostics import InforceError
from inforce.publish.proposal import Priced, priced
from inforce.publish.site.editions import Library
from inforce.rulebook.load.book import DEMO_DATA


@attrs.frozen
class Pricing:
    priced: Priced | None
    # Why there are no figures, if there are none.
    fault: str = ""


def price_amendments(library: Library, data: Path | None, period: str) -> dict[str, list[Pricing]]:
    """Data that cannot be opened at all is refused. Data that falls short for one amendment stops only its figures."""
    book, pricings = library.book, defaultdict[str, list[Pricing]](list)
    if data:
        from inforce.runs.inputs import GivenData, open_data

        span = parse_span(period) if period else None
        open_data(library.in_force[0].side.analyses, GivenData(data))
        for id, proposal in library.proposals.items():
            if any(edit.affects for edit in proposal.redline.edits):
                pricings[id].append(_price(library, id, data, span, ()))
    elif book.folder and (book.folder / DEMO_DATA).is_dir():
        for step in book.demo:
            if (id := step.amendment.partition("@")[0]) in library.proposals:
                days, only = parse_span(step.period), tuple(map(str, step.only))
                pricings[id].append(_price(library, str(step.amendment), book.folder / DEMO_DATA, days, only))
    return pricings


def _price(library: Library, amendment: str, data: Path, span: Span | None, only: Sequence[str]) -> Pricing:
    # A site that prices nothing need not load the engine.
    from inforce.review.impact.amendment import amendment_impact
    from inforce.runs.inputs import GivenData

    try:
        return Pricing(priced(amendment_impact(library.book, amendment, GivenData(data), span, only=only)))
    except InforceError as error:
        return Pricing(None, error.diagnostics[0].message)
