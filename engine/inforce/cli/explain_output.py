"""What `explain`, `verify` and `compare` print."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import attrs

from inforce.cli.terminal import heading, line, table, verbatim, warn
from inforce.diagnostics import counted
from inforce.review.compare.compare import Comparison
from inforce.review.explain.tree import Step
from inforce.review.explain.value_text import readable
from inforce.runs.differences import Matched
from inforce.runs.verify import Verification

_SHOWN = 15
_WHERE = {"run": "in the run"}
_CAUSES = {
    "neither": "Neither the rules nor the data changed.",
    "rules": "The rules changed. The data did not.",
    "data": "The data changed. The rules did not.",
    "both": "Both the rules and the data changed.",
}


def print_explanation(step: Step) -> None:
    lines = list(_tree(step))
    verbatim("\n".join(lines))
    if any(" more term" in own for own in lines):
        verbatim("\nOpen more of each sum with --terms N, or all with --all.")


def _tree(step: Step) -> Iterator[str]:
    yield _headline(step)
    # A formula that is one function has that function's terms, which need no second heading.
    if step.children and step.children[0].kind == "function" and step.children[0].name == step.formula:
        function, *others = step.children
        notes = [function.note] if function.note else []
        step = attrs.evolve(step, children=(*function.children, *others))
    else:
        notes = []
    yield from (f"{'│' if step.children else ' '} {fact}" for fact in _facts(step, notes))
    for index, child in enumerate(step.children, 1):
        first, *rest = _tree(child)
        last = index == len(step.children)
        yield ("└ " if last else "├ ") + first
        yield from (("  " if last else "│ ") + own for own in rest)


def _headline(step: Step) -> str:
    text = f"{step.name} [{step.keys}]" if step.name and step.keys else step.name or step.keys
    if step.value:
        text += ": " if step.kind in ("term", "folded") else " = "
        if step.kind == "term" and not _is_one_value(step.substituted):
            text += f"{step.substituted} = "
        text += f"{readable(step.value)} {step.unit}".rstrip()
    rule = ", ".join(filter(None, [step.section, step.origin]))
    sources = [rule, str(step.place or ""), step.note, step.assumed and f"assumed: {step.assumed}"]
    return f"{text}   ({'; '.join(filter(None, sources))})" if any(sources) else text


def _facts(step: Step, notes: list[str]) -> Iterator[str]:
    if step.case:
        yield "no other case applies" if step.case == "otherwise" else f"when {step.case}"
    if step.formula:
        yield f"= {step.formula}"
    if step.formula and not _is_one_value(step.substituted):
        yield f"= {step.substituted}"
    yield from notes
    if step.rounding:
        yield f"= {step.rounding}"


def _is_one_value(substituted: str) -> bool:
    """Such a formula says nothing that its value does not."""
    return not re.search(r"\s|\w\(|-\(|\^", substituted)


def print_verification(found: Verification, run: Path) -> None:
    warn(found.findings)
    checked = f"{counted(found.inputs, 'input')} and {counted(found.files, 'file')} checked"
    again = "it could not be settled again" if found.rows is None else f"{counted(found.rows, 'result')} settled again"
    verbatim(f"{run} {'holds' if found.holds else 'does not hold'}: {checked}, and {again}.")


def print_comparison(found: Comparison, written: Path | None) -> None:
    line(f"Compared {found.span}: {'they agree' if found.agrees else 'they differ'}.", "bold")
    if found.cause:
        line(_CAUSES[found.cause])
    table(
        [*(["rules", own] for own in found.rules_changed or ()), *(["data", own] for own in found.data_changed or ())]
    )
    equal = []
    for output in found.outputs:
        if output.differences or output.tolerated[0]:
            _print_output(output, found.sides)
        else:
            equal.append(f"{output.name} ({counted(output.rows, 'row')})")
    if equal or found.notes or written:
        line()
    if equal:
        line(f"Equal: {', '.join(equal)}.")
    for note in found.notes:
        line(note)
    if written:
        verbatim(f"Written to {written}")


def _print_output(own: Matched, sides: tuple[str, str]) -> None:
    net = f", net {own.text(own.net, True)} {own.unit}" if own.is_amount and own.differences else ""
    heading(f"{own.name}: {counted(len(own.differences), 'difference')} in {counted(own.rows, 'row')}{net}")
    keys = [key for row in own.differences[:1] for key, _ in row.keys]
    rows = []
    for row in own.differences[:_SHOWN]:
        first, second, change = own.texts(row, grouped=True)
        rows.append([*(value for _, value in row.keys), first or "no row", second or "no row", change])
    table(rows, [title.capitalize() for title in (*keys, *sides, "difference")], range(len(keys), len(keys) + 3))
    if len(own.differences) > _SHOWN:
        line(f"and {len(own.differences) - _SHOWN:,} smaller. --out FILE writes them all.", indent=2)
    only = sum(row.second is None for row in own.differences), sum(row.first is None for row in own.differences)
    for side, count in zip(sides, only, strict=True):
        if count:
            line(f"Only {_WHERE.get(side, side)}: {counted(count, 'row')}.", indent=2)
    count, tolerated = own.tolerated
    if count:
        line(f"Within the tolerance: {counted(count, 'row')}, net {own.text(tolerated, True)}.", indent=2)
