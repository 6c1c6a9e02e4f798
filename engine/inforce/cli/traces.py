"""What `explain`, `verify` and `compare` print."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from inforce.cli.terminal import heading, line, table, verbatim, warn
from inforce.diagnostics import counted
from inforce.review.comparing import Comparison
from inforce.review.matching import Matched
from inforce.review.tracing import Step
from inforce.review.verifying import Verification

_SHOWN = 15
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
    name = f"{step.name} [{step.keys}]" if step.name and step.keys else step.name or step.keys
    sources = [", ".join(filter(None, [step.section, step.origin])), str(step.place or ""), step.note]
    sources += [f"assumed: {step.assumed}"] * bool(step.assumed)
    value = f"{step.substituted} = " * (step.kind == "term" and step.substituted.strip("()") not in ("", step.value))
    value = f"{':' if step.kind in ('term', 'folded') else ' ='} {value}{step.value} {step.unit}".rstrip() * bool(
        step.value
    )
    yield name + value + (f"   ({'; '.join(filter(None, sources))})" if any(sources) else "")
    # A formula that only names another value says nothing that the next line does not.
    plain = step.substituted.strip("()") == step.value
    facts = [f"when {step.case}" if step.case != "otherwise" else "no other case applies"] * bool(step.case)
    facts += [f"= {step.formula}"] * bool(step.formula) + [f"= {step.substituted}"] * bool(step.formula and not plain)
    facts += [f"= {step.rounding}"] * bool(step.rounding)
    yield from (f"{'│' if step.children else ' '} {fact}" for fact in facts)
    for index, child in enumerate(step.children, 1):
        first, *rest = _tree(child)
        last = index == len(step.children)
        yield ("└ " if last else "├ ") + first
        yield from (("  " if last else "│ ") + own for own in rest)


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
    for output in found.outputs:
        _print_output(output, found.sides)
    if found.notes or written:
        line()
    for note in found.notes:
        line(note)
    if written:
        verbatim(f"Written to {written}")


def _print_output(own: Matched, sides: tuple[str, str]) -> None:
    net = f", net {own.text(own.net, True)} {own.unit}" * (own.is_amount and bool(own.differences))
    heading(f"{own.name}: {len(own.differences):,} of {counted(own.rows, 'row')} differ{net}")
    keys = [key for row in own.differences[:1] for key, _ in row.keys]
    table(
        (
            [
                *(value for _, value in row.keys),
                *(own.text(n, True) or "no row" for n in (row.first, row.second, row.change)),
            ]
            for row in own.differences[:_SHOWN]
        ),
        [heading.capitalize() for heading in (*keys, *sides, "difference")],
        range(len(keys), len(keys) + 3),
    )
    if len(own.differences) > _SHOWN:
        line(f"and {len(own.differences) - _SHOWN:,} smaller. --out FILE writes them all.", indent=2)
    for side, count in zip(
        sides, (sum(getattr(row, side) is None for row in own.differences) for side in ("first", "second")), strict=True
    ):
        if count:
            line(f"Missing from {side}: {counted(count, 'row')}.", indent=2)
    if own.tolerated[0]:
        line(
            f"Within the tolerance: {counted(own.tolerated[0], 'row')}, net {own.text(own.tolerated[1], True)}.",
            indent=2,
        )
