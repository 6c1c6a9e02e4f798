"""The dependency graph of a version's variables: what each reads, directly or not, and circular definitions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cache

import attrs

from inforce.diagnostics import Code, Diagnostic, InforceError
from inforce.formula.tree import references
from inforce.rulebook.load.faults import Faults
from inforce.rulebook.variables.analysis import Analysis
from inforce.rulebook.variables.variable import Variable

# Keeps evaluation, which recurses through each formula of a chain, well inside Python's stack.
MAX_CHAIN = 100


@attrs.frozen
class Closure:
    """Names in the order that they were reached."""

    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    tables: tuple[str, ...]
    faults: tuple[Diagnostic, ...]


def reads(analysis: Analysis, name: str, checks: bool = True, warnings: bool = True) -> tuple[tuple[str, int], ...]:
    """The variables, parameters and tables that a variable names, each with its steps back in time."""
    variable = analysis.variable(name)
    memo = analysis.memo if analysis.is_mixed else variable.memo
    return memo.once((name, checks, warnings), lambda: _reads(variable, analysis, checks, warnings))


def _reads(variable: Variable, analysis: Analysis, checks: bool, warnings: bool) -> tuple[tuple[str, int], ...]:
    trees = variable.trees(checks, warnings)
    named = dict.fromkeys((reference.name, steps) for tree in trees for reference, steps in references(tree))
    # A span of days is read from its register.
    spans = (
        analysis.vocabulary.dimensions.get(name or "") for name in (variable.declaration.span, *(n for n, _ in named))
    )
    named |= dict.fromkeys([(str(own.listed_in), 0) for own in spans if own and own.span])
    roles = {name: analysis.symbols[name].role for name, _ in named if name in analysis.symbols}
    return tuple(pair for pair in named if roles.get(pair[0]) in ("variable", "parameter", "table"))


def closure(analysis: Analysis, names: Iterable[str], supplied: Collection[str] = (), warnings: bool = True) -> Closure:
    """Everything that the variables need. The formulas of supplied ones are not followed.

    Without `warnings`, it leaves out what only the checks that warn read.
    """
    key = tuple(names), frozenset(supplied), warnings
    return analysis.memo.once(key, lambda: _shared_closure(analysis, *key))


def _shared_closure(analysis: Analysis, names: tuple[str, ...], supplied: frozenset[str], warnings: bool) -> Closure:
    """One variable's closure holds in every version that has the very same variables."""
    if len(names) != 1 or supplied or analysis.is_mixed or names[0] not in analysis.declarations:
        return _closure(analysis, names, supplied, warnings)
    # The last one found, with its variables.
    last: dict[bool, tuple[Closure, list[Variable]]] = {}
    with suppress(InforceError):
        last = analysis.variable(names[0]).memo.once(_shared_closure, dict)
        # Each is looked up only once its reader has been found the same, and so is declared.
        if (kept := last.get(warnings)) and all(analysis.variable(own.name) is own for own in kept[1]):
            return kept[0]
    found = _closure(analysis, names, supplied, warnings)
    if not found.faults:
        last[warnings] = found, [analysis.variable(name) for name in found.variables]
    return found


def _closure(analysis: Analysis, names: Iterable[str], supplied: Collection[str], warnings: bool) -> Closure:
    reached, faults = dict.fromkeys(names), Faults()
    queue = list(reached)
    for name in queue:
        if name in analysis.definitions and name not in supplied:
            try:
                for other, _ in reads(analysis, name, warnings=warnings):
                    if other not in reached:
                        reached[other] = None
                        queue.append(other)
            except InforceError as error:
                faults.extend(error.diagnostics)
    variables = tuple(name for name in reached if name in analysis.declarations)
    followed = [name for name in variables if name not in supplied]
    # Those that rest on no loop, even with nothing supplied.
    free_of_loops = analysis.memo.once(_cycles, set[str])
    if not faults and not free_of_loops.issuperset(followed):
        faults.extend(_cycles(analysis, followed))
        if not faults and len(followed) == len(variables):
            free_of_loops.update(followed)
    tables = [name for name in reached if name in analysis.vocabulary.tables]
    parameters = tuple(name for name in reached if name in analysis.version.parameters)
    return Closure(variables, parameters, tuple(tables), tuple(dict.fromkeys(faults)))


def formula_faults(analysis: Analysis) -> tuple[Diagnostic, ...]:
    """Those of every variable and named function of a version."""
    return tuple(dict.fromkeys([*closure(analysis, analysis.definitions).faults, *analysis.calls.faults()]))


def unaffected(before: Analysis, after: Analysis) -> set[str]:
    """The variables that rest on the very same provisions and parameter values in two versions.

    The rows of tables in the rules are not compared.
    """
    old, values = before.valid_variables, before.version.parameters
    same = {name for name, own in after.valid_variables.items() if old.get(name) is own}
    changed = after.definitions.keys() - same
    changed |= {name for name, own in after.version.parameters.items() if values.get(name) != own}
    readers = defaultdict(list)
    for name in same if changed else ():
        for other, _ in reads(after, name):
            readers[other].append(name)
    queue = list(changed)
    for name in queue:
        queue += (reached := same.intersection(readers[name]))
        same -= reached
    return same


def carried_with(analysis: Analysis, name: str) -> list[str]:
    """The carried variables that depend on this one and it on them, itself included. Empty if it is in no loop."""

    def beyond(start: str) -> tuple[str, ...]:
        return closure(analysis, [other for other, _ in reads(analysis, start)]).variables

    carried = [other for other in beyond(name) if analysis.declarations[other].is_carried]
    return [other for other in carried if name in beyond(other)]


def _cycles(analysis: Analysis, names: list[str]) -> Iterator[Diagnostic]:
    @cache
    def needs(name: str) -> list[str]:
        # previous(x) is no cycle if x is carried, because an opening balance ends the recursion.
        found = reads(analysis, name, checks=False)
        return [n for n, steps in found if n in inside and not (steps and analysis.declarations[n].is_carried)]

    inside, depths = set(names), dict[str, int]()
    for root in sorted(names):
        path, pending = [root], [iter(needs(root))]
        while path and root not in depths:
            name = next(pending[-1], None)
            if name is None:
                pending.pop()
                done = path.pop()
                depths[done] = 1 + max((depths.get(other, 0) for other in needs(done)), default=0)
                if depths[done] == MAX_CHAIN + 1:
                    message = f"{done} rests on a chain of more than {MAX_CHAIN} variables"
                    yield _fault(analysis, "limit", message, [done], "Merge some of the steps.")
            elif name in path:
                loop = path[path.index(name) :]
                loop = loop[loop.index(min(loop)) :] + loop[: loop.index(min(loop))]
                hint = "Break the loop. To carry a value, read previous(x) and give x a 'stated_in' or an 'opens_at'."
                yield _fault(
                    analysis, "cycle", f"{loop[0]} depends on itself: {' -> '.join([*loop, loop[0]])}", loop, hint
                )
            elif name not in depths:
                path.append(name)
                pending.append(iter(needs(name)))


def _fault(analysis: Analysis, code: Code, message: str, names: list[str], hint: str) -> Diagnostic:
    cases = [analysis.variable(name).cases[0] for name in names]
    places = [(case.definition.formula or case.definition.name).place_at(0) for case in cases]
    related = tuple(zip(names[1:], places[1:], strict=True))
    return Diagnostic(code, message, places[0], hint, cases[0].provision.section, related=related)
