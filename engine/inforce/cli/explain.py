"""inforce explain: show how one value was worked out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import attrs
import typer

from inforce.cli.options import (
    Format,
    MovedData,
    RunFolder,
)
from inforce.cli.terminal import print_json, verbatim

if TYPE_CHECKING:
    from inforce.review.explain.tree import Explanation


def command(
    run: RunFolder,
    name: Annotated[str, typer.Argument(metavar="NAME", help="An output, or any other variable.")],
    keys: Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...", help="Such as date=2012-10-01.")] = None,
    terms: Annotated[int, typer.Option(metavar="N", min=0, help="Open this many of each sum's largest terms.")] = 3,
    everything: Annotated[bool, typer.Option("--all", help="Open every term.")] = False,
    data: MovedData = None,
    format: Format = "text",
) -> None:
    """Show how one value was worked out, down to the input rows."""
    from inforce.review.explain.explain import explain, step_json
    from inforce.rulebook.timeline.scenario import pairs

    step = explain(run, name, pairs(keys or (), "KEY=VALUE"), data, None if everything else terms)
    if format == "json":
        print_json(step_json(step))
    else:
        _print_explanation(step)


def _print_explanation(step: Explanation) -> None:
    lines = list(_tree(step))
    verbatim("\n".join(lines))
    if any(" more term" in item for item in lines):
        verbatim("\nOpen more of each sum with --terms N, or all with --all.")


def _tree(step: Explanation) -> Iterator[str]:
    yield _headline(step)
    # Where the whole formula is one function call, list its terms directly rather than repeat the call.
    if step.children and step.children[0].kind == "function" and step.children[0].name == step.formula:
        function, *others = step.children
        notes = [function.note] if function.note else []
        substituted = function.substituted or step.substituted
        step = attrs.evolve(step, substituted=substituted, children=(*function.children, *others))
    else:
        notes = []
    yield from (f"{'│' if step.children else ' '} {fact}" for fact in _facts(step, notes))
    for index, child in enumerate(step.children, 1):
        first, *rest = _tree(child)
        last = index == len(step.children)
        yield ("└ " if last else "├ ") + first
        yield from (("  " if last else "│ ") + item for item in rest)


def _headline(step: Explanation) -> str:
    from inforce.review.explain.value_text import readable

    text = f"{step.name} [{step.keys}]" if step.name and step.keys else step.name or step.keys
    if step.value:
        text += ": " if step.kind in ("term", "folded") else " = "
        if step.kind == "term" and not _is_one_value(step.substituted):
            text += f"{step.substituted} = "
        text += f"{readable(step.value)} {step.unit}".rstrip()
    rule = ", ".join(filter(None, [step.section, step.origin]))
    sources = [rule, str(step.place or ""), step.note, step.assumed and f"assumed: {step.assumed}"]
    return f"{text}   ({'; '.join(filter(None, sources))})" if any(sources) else text


def _facts(step: Explanation, notes: list[str]) -> Iterator[str]:
    if step.case:
        yield "no other case applies" if step.case == "otherwise" else f"when {step.case}"
    if step.formula:
        yield f"= {step.formula}"
    yield from (f"  where {function}" for function in step.functions.splitlines())
    if step.formula and not _is_one_value(step.substituted):
        yield f"= {step.substituted}"
    yield from notes
    if step.rounding:
        yield f"= {step.rounding}"


def _is_one_value(substituted: str) -> bool:
    """Whether the formula, with its values filled in, is a single value and so is not worth printing."""
    return not re.search(r"\s|\w\(|-\(|\^", substituted)
