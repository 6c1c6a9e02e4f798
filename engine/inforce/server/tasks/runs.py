"""Tasks that settle, and that read, compare and pack a saved run."""

from __future__ import annotations

import shutil
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import polars as pl

import inforce.review.compare.compare
import inforce.runs.record
import inforce.runs.settle
from inforce.calendar import parse_span
from inforce.decimals import format_number
from inforce.diagnostics import InforceError, misuse
from inforce.files.atomic import writing
from inforce.publish.reports.save import save_comparison
from inforce.publish.statements.folder import write_statements
from inforce.review.explain.value_text import places_in
from inforce.review.statements.batch import Batch
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.runs.folder import RECORD, read_record, write_run
from inforce.runs.inputs import open_data
from inforce.runs.saved_run import SavedRun
from inforce.runs.settle import Progress, Request, Settlement
from inforce.runs.statements import summed
from inforce.server import models
from inforce.server.folders import RUNS, UPLOADS, Folders
from inforce.server.messages import Download
from inforce.server.refusals import findings_json
from inforce.server.tasks.context import conventions_of, data_of, mapping_in, run_with_inputs, timeline_of

Json = dict[str, Any]


def settled(folders: Folders, asked: models.Period, progress: Progress) -> Settlement:
    strict, accept = (asked.strict, tuple(asked.accept)) if isinstance(asked, models.Settle) else (False, ())
    request, analyses = (
        Request(parse_span(asked.period), tuple(asked.only), strict, accept),
        Analyses(timeline_of(folders, asked)),
    )
    return inforce.runs.settle.settle(analyses, open_data(analyses, data_of(folders, asked)), request, progress)


def settle(folders: Folders, asked: models.Settle, folder: Path | None, progress: Progress) -> Json:
    if folder and asked.draft:
        raise misuse("a run keeps its rule files, and this draft is not one", "Save the draft, or set 'keep' to false.")
    run = settled(folders, asked, progress)
    if folder:
        progress("writing", 1, 1)
        # An upload may be changed or deleted, and its runs must still be explained.
        write_run(run, folder, keep_inputs=asked.upload is not None)
    record = inforce.runs.record.summary(run)
    parties = _parties(record, run.timeline, lambda name, party: run.results[name].by_day(party).frame)
    return {"run": folder and folder.name, **record, **parties}


def listed(folders: Folders, _: Progress) -> Json:
    runs = []
    for folder in folders.kept(RUNS):
        with suppress(InforceError):
            record = read_record(folders.find(RUNS, folder.name))
            runs.append({"run": folder.name, **{name: record[name] for name in ("first", "last", "only")}})
    return {"runs": runs}


def summary(folders: Folders, id: str, _: Progress) -> Json:
    run = SavedRun(folders.find(RUNS, id))
    return {"run": id, **run.record, **_parties(run.record, run.analyses.timeline, lambda name, _: run.result(name))}


def result(folders: Folders, id: str, name: str, offset: int, limit: int, _: Progress) -> Json:
    run = SavedRun(folders.find(RUNS, id))
    run.require_output(name)
    rows = run.result(name)
    return {"count": rows.height, "offset": offset, "rows": rows.slice(offset, limit).to_dicts()}


def compare(
    folders: Folders, id: str, asked: models.Compare, scratch: Path | None, progress: Progress
) -> Json | Download:
    progress("comparing", 0, 1)
    upload = folders.find(UPLOADS, asked.upload)
    # It would be taken for a run, and a run's record names files elsewhere.
    if (upload / RECORD).exists():
        raise misuse(f"an upload cannot be a run, and this has a {RECORD}", "Delete that file.")
    mapping = mapping_in(upload)
    files = [path for path in upload.iterdir() if path != mapping and not path.name.startswith(".")]
    stated = files[0] if len(files) == 1 and files[0].is_file() else upload
    options = asked.tolerance, asked.only, asked.parties, conventions_of(asked), mapping, asked.sign
    found = inforce.review.compare.compare.compare(folders.find(RUNS, id), stated, *options)
    if not scratch:
        return inforce.review.compare.compare.comparison_json(found)
    save_comparison(found, file := scratch / f"differences.{asked.format}")
    return Download(file.name, file)


def archive(folders: Folders, id: str, scratch: Path, progress: Progress) -> Download:
    return _zipped(folders.find(RUNS, id), scratch / f"run-{id}", progress)


def statements(folders: Folders, id: str, scratch: Path, progress: Progress) -> Download:
    batch = Batch(SavedRun(run_with_inputs(folders, id)))
    write_statements(batch, folder := scratch / "statements", progress=progress)
    download = _zipped(folder, scratch / f"statements-{id}", progress)
    shutil.rmtree(folder)
    return Download(download.name, download.content, {"warnings": findings_json(batch.warnings)})


def _zipped(folder: Path, stem: Path, progress: Progress) -> Download:
    progress("packing", 1, 1)
    with writing(stem):
        file = Path(shutil.make_archive(str(stem), "zip", folder))
    return Download(file.name, file)


def _parties(record: Mapping[str, Any], timeline: Timeline, rows: Callable[[str, str], pl.DataFrame]) -> Json:
    """Each party's total of each amount."""
    party = timeline.party_heading
    totals: dict[str, dict[str, str]] = defaultdict(dict)
    for name, output in record["outputs"].items():
        if party and output.get("kind") == "amount" and party in output["keys"]:
            for who, total in summed(rows(name, party), [pl.col(party).cast(pl.String)]).iter_rows():
                totals[who][name] = format_number(Fraction(total), places_in(output["total"]))
    return {"party": party, "parties": dict(sorted(totals.items()))}
