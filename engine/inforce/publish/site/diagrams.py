"""Lays out the site's diagrams: each output's dependency graph, and the timeline of amendments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from statistics import fmean

import attrs

from inforce.calendar import LAST_DAY
from inforce.publish.site.editions import Library
from inforce.rulebook.source import Block
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.dependencies import reads

_CHARACTER, _ROW, _GAP = 7.3, 58, 14


@attrs.frozen
class Box:
    name: str
    # output, variable, parameter or table.
    kind: str
    x: float
    y: float
    width: float


@attrs.frozen
class Graph:
    boxes: tuple[Box, ...]
    # From what reads to what is read, and whether that is its value at an earlier time.
    arrows: tuple[tuple[Box, Box, bool], ...]
    width: float
    height: float


@attrs.frozen
class Track:
    """A row of the timeline. Positions are percentages of its width; an event has no end."""

    name: str
    title: str
    start: float | None
    end: float | None
    when: str
    # "assumed", "not in force", "no date", or nothing.
    mark: str
    is_event: bool = False


def dependency_graph(analysis: Analysis, output: str) -> Graph:
    """Layers from the output down to the inputs. Another output is not opened: it has a diagram of its own."""
    edges: dict[tuple[str, str], bool] = {}
    depths: dict[str, int] = {}

    def visit(name: str, path: tuple[str, ...]) -> None:
        if name in path or depths.get(name, -1) >= len(path):
            return
        depths[name] = len(path)
        if name in analysis.declarations and (name == output or name not in analysis.outputs):
            for other, steps in reads(analysis, name, checks=False):
                edges[name, other] = edges.get((name, other), True) and bool(steps)
                visit(other, (*path, name))

    visit(output, ())
    layers: dict[int, list[str]] = defaultdict(list)
    for name, depth in depths.items():
        layers[depth].append(name)
    width = max(sum(_width(name) + _GAP for name in layer) for layer in layers.values())
    boxes: dict[str, Box] = {}
    for row, depth in enumerate(sorted(layers)):
        # Each box sits as near as it can to those that read it, which keeps crossings few.
        wanted = {
            n: fmean([_middle(boxes[a]) for a, b in edges if b == n and a in boxes] or [width / 2])
            for n in layers[depth]
        }
        left, room = 0.0, sum(_width(name) + _GAP for name in wanted)
        for name in sorted(wanted, key=wanted.__getitem__):
            left = max(left, min(wanted[name] - room / 2, width - room))
            role = "output" if name in analysis.outputs else analysis.symbols[name].role
            boxes[name] = Box(str(name), role, round(left + _GAP / 2, 1), row * _ROW + 4, _width(name))
            left, room = left + _width(name) + _GAP, room - _width(name) - _GAP
    arrows = tuple((boxes[a], boxes[b], earlier) for (a, b), earlier in edges.items() if a != b)
    return Graph(tuple(boxes.values()), arrows, width, len(layers) * _ROW - 24)


def timeline_tracks(library: Library) -> tuple[list[Track], list[tuple[int, float]]]:
    """The rows, and the years to mark with their positions."""
    book, schedule = library.book, library.timeline.schedule
    first, last = book.start.year, library.timeline.versions[-1].span.first.year + 2

    def at(day: date) -> float:
        return round(100 * min(1, (day - date(first, 1, 1)).days / (365.25 * (last - first))), 2)

    tracks = [Track("Baseline", "", at(book.start), 100, str(book.start), "")]
    for amendment in library.amendments:
        if span := schedule.amendments.get(amendment.id):
            when = str(span.first) if span.last == LAST_DAY else str(span)
            mark = "assumed" if amendment.assumed else ""
            tracks.append(Track(amendment.id, amendment.title, at(span.first), at(span.last), when, mark))
        else:
            when = f"{amendment.status}, {amendment.effective or 'no date'}"
            tracks.append(Track(amendment.id, amendment.title, None, None, when, "not in force"))
        events = amendment.fields.get("events", {})
        tracks += [_event(name, fields, schedule.events.get(name), at) for name, fields in events.items()]
    tracks += [
        _event(name, fields, schedule.events.get(name), at) for name, fields in book.manifest.get("events", {}).items()
    ]
    step = next(step for step in (1, 2, 5, 10, 25, 50, 250) if (last - first) / step <= 6)
    return tracks, [(year, at(date(year, 1, 1))) for year in range(first, last) if year % step == 0]


def _event(name: str, fields: Block, day: date | None, at: Callable[[date], float]) -> Track:
    title = fields.get("description", "")
    if not day:
        return Track(name, title, None, None, "", "no date", is_event=True)
    return Track(name, title, at(day), None, str(day), "assumed" if "assumed" in fields else "", is_event=True)


def _width(name: str) -> float:
    return round(len(name) * _CHARACTER + 18)


def _middle(box: Box) -> float:
    return box.x + box.width / 2
