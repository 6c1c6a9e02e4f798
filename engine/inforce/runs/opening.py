"""Takes an opening position from an earlier run, and warns if that run was settled under other rules."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date
from functools import partial
from itertools import pairwise
from pathlib import Path, PurePosixPath
from typing import Any

import attrs

from inforce.calendar import ONE_DAY, Span, merged, spans_text
from inforce.diagnostics import Diagnostic, InforceError, Place, listing, refusal
from inforce.files.atomic import digest
from inforce.rulebook.assumptions import Assumption
from inforce.rulebook.timeline.scenario import Scenario, scenario_as_json
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.variables.fingerprints import fingerprint
from inforce.runs.closing_position import OPENING
from inforce.runs.folder import CLOSING, original_name, read_record
from inforce.runs.saved_run import SavedRun
from inforce.tables.data_folder import Inputs, OpeningRun
from inforce.tables.input import Input

INHERITED = "Through the opening position: "


def with_opening(inputs: Inputs, run: Path, analyses: Analyses) -> Inputs:
    """The inputs, with the position that an earlier run closed with in place of any that they state."""
    record = read_record(run)
    closing = {name: hash for name, hash in record["files"].items() if name.startswith(f"{CLOSING}/")}
    if not closing:
        hint = "Open from a run that settled a value with 'stated_in'. One per period needs a whole period."
        raise refusal("no-opening", "this run closed with no position", Place(str(run)), hint)
    by_name, warnings = dict(inputs.by_name), list(inputs.warnings)
    tables = {name: PurePosixPath(original_name(record, name)).stem for name in closing}
    # Another scenario means other rules, so one warning is enough.
    other_scenario = list(_other_scenario(record, analyses.timeline, Place(str(run))))
    warnings += other_scenario or _other_rules(run, tables.values(), analyses)
    for name, hash in closing.items():
        path, table = run / name, tables[name]
        if not path.is_file() or digest(path) != hash:
            raise refusal("changed", "this file has changed since its run", Place(str(path)), "Settle that run again.")
        for input in by_name.get(table, ()):
            message, hint = f"this is not read: {table} comes from {run}", "Leave out --opening to use it."
            warnings.append(Diagnostic("unused-file", message, input.place, hint, severity="warning"))
        by_name[table] = [Input(f"{OPENING}{table}.csv", path, Place(str(path)))]
    assumed = tuple(
        Assumption(own["id"], own["kind"], own["subject"], INHERITED + own["reason"].removeprefix(INHERITED))
        for own in record["assumptions"]
    )
    hashes = {input["name"]: input["sha256"] for own in record["inputs"].values() for input in own}
    opening = OpeningRun(Place(str(run)), date.fromisoformat(record["last"]), hashes)
    return attrs.evolve(inputs, by_name=by_name, warnings=tuple(warnings), assumed=assumed, opening_run=opening)


def _other_scenario(record: dict[str, Any], timeline: Timeline, place: Place) -> Iterator[Diagnostic]:
    """A position carries on the rules that it was settled under. `known_at` is expected to move from run to run."""
    own, theirs = scenario_as_json(timeline.scenario), record["scenario"]
    flags = [
        f"--{key} {name}"
        for key in ("with", "without", "assume", "set")
        for name in theirs.get(key) or ()
        if name not in own[key] or (key != "without" and own[key][name] != theirs[key][name])
    ]
    if dropped := [id for id in own["without"] if id not in theirs.get("without", ())]:
        usual = Timeline(timeline.book, Scenario()).schedule.amendments
        flags += [f"{id} applied" for id in dropped if id in usual and str(usual[id].first) <= record["last"]]
    if flags:
        message = f"the opening run was settled with {listing(flags)}, unlike this one, and its position rests on that"
        hint = "If that is not meant, open from a run with this run's scenario."
        yield Diagnostic("run", message, place, hint, severity="warning")


def _other_rules(run: Path, tables: Collection[str], analyses: Analyses) -> Iterator[Diagnostic]:
    """A correction, or an amendment that reaches back, leaves a position that today's rules would not have given."""
    try:
        changed = list(_changed_balances(SavedRun(run), tables, analyses))
    except InforceError as error:
        message = f"the opening run's rules cannot be compared with this run's: {error.diagnostics[0].message}"
        yield Diagnostic("run", message, Place(str(run)), "Restore that run, or settle it again.", severity="warning")
        return
    if changed:
        names, days = listing(sorted({name for name, _ in changed})), merged(sorted({days for _, days in changed}))
        message = f"the rules behind {names} for {spans_text(days)} have changed since the opening run was settled"
        hint = "Settle those days again and open from the new run, unless the position is meant to stand."
        yield Diagnostic("run", message, Place(str(run)), hint, severity="warning")


def _changed_balances(saved: SavedRun, tables: Collection[str], analyses: Analyses) -> Iterator[tuple[str, Span]]:
    """A balance rests on every earlier day, and not only on those that the run settled."""
    old, new, last = saved.analyses.timeline, analyses.timeline, saved.request.span.last
    start = max(old.book.start, new.book.start)
    firsts = sorted({own.span.first for own in (*old.versions, *new.versions) if start <= own.span.first <= last})
    # An upgrade changes no value, though it leaves out the choices that make no difference.
    meaning = partial(
        fingerprint, supplied=saved.record.get("supplied", ()), choices=old.book.format == new.book.format
    )
    for first, following in pairwise([*firsts, last + ONE_DAY]):
        then, now = saved.analyses.on(first), analyses.on(first)
        for name, declared in now.declarations.items():
            is_passed_on = declared.stated_table in tables
            if is_passed_on and (name not in then.declarations or meaning(then, name) != meaning(now, name)):
                yield name, Span(first, following - ONE_DAY)
