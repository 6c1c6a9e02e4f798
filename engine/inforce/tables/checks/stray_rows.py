"""Warns of a few rows dated far from all the others of their file. A mistyped year would lose them without a word."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate

from inforce.calendar import Span, within_period
from inforce.diagnostics import Diagnostic, counted
from inforce.tables.scan import Scan

_HANDFUL = 5
# The other rows are at least this many times as many.
_MAJORITY = 4
# The empty periods between last at least this many days, and at the others' rate would hold this many rows.
_DAYS, _ROWS = 28, 40


def stray_rows(scan: Scan, period: int) -> Iterator[Diagnostic]:
    """For a sheet that is read for one period. Rows that hold for a range, or for good, are rightly far apart."""
    holds = [own.holds_for for own in scan.table.columns if own.absent_is_latest]
    if not within_period(scan.grain) or None in holds:
        return
    # A value may change on any day while its row still holds.
    least = max([_DAYS, *(own.most_days for own in holds if own)])
    numbers = sorted(own for own in scan.periods if own is not None)
    spans = [scan.calendar.periods.days(own) for own in numbers]
    cells = [scan.periods[own] for own in numbers]
    # Most files have no such gap, so their rows are never counted.
    if period not in numbers or not any(_cut_off(spans, [len(own) for own in cells], least)):
        return
    counts = [sum(scan.rows_by_cell[cell][0] for cell in own) for own in cells]
    bodies = [own for own in _cut_off(spans, counts, least) if _is_body(own, spans, counts)]
    if not bodies or numbers.index(period) not in (body := min(bodies, key=len)):
        return
    others = Span(spans[body[0]].first, spans[body[-1]].last)
    for cell, span in ((cell, spans[at]) for at, own in enumerate(cells) if at not in body for cell in own):
        count, row = scan.rows_by_cell[cell]
        more = f" (and in {counted(count - 1, 'more row')})" if count > 1 else ""
        message = f"this row of {scan.table.name} falls in {span}, far from the file's other rows in {others}{more}"
        hint = "Correct its date if it is mistyped. As it stands, it is taken at that date."
        yield Diagnostic("data", message, scan.sheet.place(row, scan.columns[0].heading), hint, severity="warning")


def _cut_off(spans: Sequence[Span], counts: Sequence[int], least: int) -> Iterator[range]:
    """Each run of periods that leaves out no more than a handful, beyond `least` empty days at one end or both."""
    before = [0, *accumulate(counts)]
    cuts = [at for at in range(1, len(spans)) if _gap(spans, at) >= least]
    for start in (0, *(at for at in cuts if before[at] <= _HANDFUL)):
        for stop in (len(spans), *(at for at in cuts if at > start)):
            if 0 < before[start] + before[-1] - before[stop] <= _HANDFUL:
                yield range(start, stop)


def _is_body(body: range, spans: Sequence[Span], counts: Sequence[int]) -> bool:
    """Whether the gaps around these periods are more than a sparse history would have."""
    rows, days = sum(counts[at] for at in body), (spans[body[-1]].last - spans[body[0]].first).days + 1
    gap = min(_gap(spans, at) for at in (body.start, body.stop) if 0 < at < len(spans))
    usual = max((_gap(spans, at) for at in body[1:]), default=0)
    return rows >= _MAJORITY * (sum(counts) - rows) and gap > 3 * usual and gap * rows >= _ROWS * days


def _gap(spans: Sequence[Span], at: int) -> int:
    """The days between a period and the one before it that has rows."""
    return (spans[at].first - spans[at - 1].last).days - 1
