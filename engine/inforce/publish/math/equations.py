"""The equations of a version. This is all that a page needs: the rest of the folder is behind it.

    of_variable(analysis, name)         one equation, with every case under one brace
    of_provision(analysis, provision)   its functions, variables and checks
    of_edit(edit)                       the equations that a redline's edit changes, before and after
    where_list(equations)               what their names stand for

`findings.py` typesets an edit's effects and verdicts. Given `against`, another version, the first two mark the parts
that it lacks. The macros in templates/math.html draw the results on a page, and `word.omml` draws them in Word.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal

import attrs

from inforce.decimals import format_number
from inforce.formula.tree import FormulaError, Node, Reference
from inforce.publish.math.formulas import Typesetter
from inforce.publish.math.layout import BREAK, Box, Case, Cases, Row, Token, marked, parts, row
from inforce.publish.math.names import Names, Scope
from inforce.publish.math.where import Term, term
from inforce.review.diff.markup import mark_terms
from inforce.review.diff.redline import Edit, FieldEdit
from inforce.rulebook.model import CONDITION, OTHERWISE, Check, Definition, NamedFunction, Provision, WrittenChoices
from inforce.rulebook.outlines import choices_outline, choices_text, one_line, rounding_text
from inforce.rulebook.variables.analysis import Analysis

Kind = Literal["variable", "function", "check"]
_EQUALS = Token("sign", "=")
_PRIME = Term("′", "index", Token("punctuation", "′"), "Marks a sum's own index, where the plain one is in use.")


@attrs.frozen
class Equation:
    kind: Kind
    # Of the variable or function, or the id of the check.
    name: str
    # The left side with its sign. None for a check, which is a condition alone.
    left: Box | None
    right: Box
    # For one case shown by itself, when it applies.
    condition: Box | None
    # As its author wrote it, for those who cannot see it.
    text: str
    # Sentences on what the equation does not show, such as rounding.
    notes: tuple[str, ...]
    where: tuple[Term, ...]


@attrs.frozen
class ChangedEquation:
    before: Equation | None
    after: Equation | None
    # The fields of the edit that it stands for.
    fields: tuple[FieldEdit, ...]

    @property
    def is_whole(self) -> bool:
        """Whether it comes or goes altogether."""
        return not (self.before and self.after)

    @property
    def shown(self) -> Equation:
        """As it is or, if it is gone, as it was."""
        own = self.after or self.before
        assert own
        return own


def of_variable(analysis: Analysis, name: str, against: Analysis | None = None) -> Equation:
    return _Writer(analysis, against).variable(name, analysis.definitions[name], whole=True)


def of_provision(
    analysis: Analysis, provision: Provision, against: Analysis | None = None, whole: bool = True
) -> list[Equation]:
    """With `whole`, a variable that it declares has the cases of other provisions too."""
    equations = [_Writer(analysis, against).function(own) for own in provision.functions]
    for own in provision.definitions:
        if whole and own.declaration:
            equations.append(of_variable(analysis, own.name, against))
        elif own.formula:
            equations.append(_Writer(analysis, against).variable(own.name, [(provision, own)], whole=False))
    return equations + [_Writer(analysis, against).check(provision, own) for own in provision.checks]


def of_edit(edit: Edit) -> list[ChangedEquation]:
    """One for each variable, function or check whose formula or condition changed."""
    if edit.subject != "provision" or not edit.sides:
        return []
    changed: dict[tuple[bool, str], list[FieldEdit]] = {}
    for field in (field for field in edit.fields if field.trees):
        changed.setdefault((field.label.startswith("check "), field.label.split()[-1]), []).append(field)
    old, new = (side.analysis for side in edit.sides)
    before, after = (
        {
            (own.kind == "check", own.name): own
            for own in of_provision(side, side.version.provisions[edit.id], other, whole=False)
        }
        if changed and edit.id in side.version.provisions
        else {}
        for side, other in ((old, new), (new, old))
    )
    keys = (key for key in changed if key in before or key in after)
    return [ChangedEquation(before.get(key), after.get(key), tuple(changed[key])) for key in keys]


def where_list(equations: Iterable[Equation | None]) -> list[Term]:
    """Each name once, as the first equation that has it explains it, and the indices last."""
    terms: dict[str, Term] = {}
    for own in (own for equation in equations if equation for own in equation.where):
        terms.setdefault(own.name, own)
    return sorted(terms.values(), key=lambda own: (own.role == "index", own is _PRIME))


class _Writer:
    """Writes one equation. A formula that cannot be parsed is shown as text, since faulty rules have redlines too."""

    def __init__(self, analysis: Analysis, against: Analysis | None) -> None:
        self.analysis, self.against = analysis, against
        self.names = Names(analysis)
        self.typesetter = Typesetter(self.names)

    def variable(self, name: str, definitions: list[tuple[Provision, Definition]], whole: bool) -> Equation:
        scope = self.names.scope(name)
        left = self.typesetter.formula(Reference.of(name), scope)
        theirs = {owner.id: own for owner, own in self.against.definitions.get(name, ())} if self.against else {}
        formulas = [own for own in theirs.values() if own.formula]
        if self.against and formulas and Names(self.against).keys(name) != self.names.keys(name):
            left = marked(left)
        given = [(owner, own) for owner, own in definitions if own.formula]
        given.sort(key=lambda pair: (_is_otherwise(pair[1]), pair[0].order))
        cases = []
        for owner, own in given:
            # An only case is compared with an only case, even if it has moved to another provision.
            other = formulas[0] if whole and len(formulas) == len(given) == 1 else theirs.get(owner.id)
            cases.append(self._case(owner, own, other, scope, is_new=whole and bool(formulas)))
        right: Box = Cases(tuple(cases), closed=False) if cases else Token("word", "no formula")
        condition = None
        if len(cases) == 1:
            right, condition = cases[0].value, cases[0].condition if given[0][1].when else None
            if _is_otherwise(given[0][1]) and condition:
                said = Token("word", "if no other case applies")
                condition = marked(said) if _is_changed(condition) else said
        text = "; ".join(one_line(f"{own.formula}{f' when {own.when}' if own.when else ''}") for _, own in given)
        notes = [*self._declared(name)] if any(own.declaration for _, own in definitions) else []
        for owner, own in given:
            notes += _choices(own.written, f"The case in {owner.section}" if len(given) > 1 else "It")
        # "a = b > c" would read as a chain of comparisons.
        is_condition = name in self.analysis.declarations and self.analysis.declarations[name].unit == CONDITION
        left = row(left, Token("word", " means ") if is_condition else _EQUALS)
        return self._equation("variable", name, left, right, condition, f"{name} = {text}", notes)

    def _case(self, owner: Provision, own: Definition, other: Definition | None, scope: Scope, is_new: bool) -> Case:
        """`is_new` says that a case with no counterpart is to be marked whole."""
        other = other if other and other.formula else None
        value = self._formula(own.formula or "", other.formula if other else None, scope)
        condition: Box = Token("word", OTHERWISE) if own.when else Row()
        if own.when and not _is_otherwise(own):
            compared = other.when if other and not _is_otherwise(other) else None
            condition = row(Token("word", "if "), self._formula(own.when, compared, scope))
        if other and (bool(own.when), _is_otherwise(own)) != (bool(other.when), _is_otherwise(other)):
            condition = marked(condition)
        if is_new and not other:
            value, condition = marked(value), marked(condition)
        return Case(value, condition, str(owner.section), str(owner.id))

    def function(self, own: NamedFunction) -> Equation:
        other = self.against.functions.by_name.get(own.name) if self.against else None
        scope = Scope(arguments=own.arguments)
        left = self._formula(own.usage, other.usage if other else None, scope)
        right = self._formula(own.formula, other.formula if other else None, scope)
        return self._equation("function", own.name, row(left, _EQUALS), right, None, own.equation, [])

    def check(self, owner: Provision, own: Check) -> Equation:
        theirs = self.against.version.provisions.get(owner.id) if self.against else None
        other = next((check.require for check in theirs.checks if check.id == own.id), None) if theirs else None
        scope = self.names.scope(own.for_each.partition("[")[0].strip())
        if not scope.time and self.names.keys(own.guards)[1] == "period":
            scope = scope.entering(["period"], "period")
        lead, outcome = ("expected", "a run warns that ") if own.warns else ("required", "")
        notes = [f"Checked for each row of {own.for_each}. Otherwise {outcome}{one_line(own.message).rstrip('.')}."]
        right = row(Token("word", f"{lead}: "), BREAK, self._formula(own.require, other, scope))
        return self._equation("check", own.id, None, right, None, one_line(own.require), notes + _choices(own.written))

    def _formula(self, text: str, other: str | None, scope: Scope) -> Box:
        tree, theirs = _parsed(self.analysis, text), _parsed(self.against, other)
        if tree is None:
            return Token("name", one_line(text))
        if theirs is None:
            return self.typesetter.formula(tree, scope)
        return self.typesetter.formula(tree, scope, mark_terms(theirs, tree).inserted)

    def _declared(self, name: str) -> Iterator[str]:
        declared = self.analysis.declarations[name]
        if declared.rounding:
            yield f"Rounded {rounding_text(declared.rounding)}."
        if declared.for_each:
            yield f"Worked out only for the rows of {declared.for_each}."
        if declared.stated_in:
            yield f"A value stated in {declared.stated_in} is used instead."
        if declared.opens_at is not None:
            yield f"It opens at {format_number(declared.opens_at)}."

    def _equation(
        self, kind: Kind, name: str, left: Box | None, right: Box, condition: Box | None, text: str, notes: list[str]
    ) -> Equation:
        printed = self.typesetter.printed
        # The list shows each name with its own indices, which a look-up may have replaced in the equation.
        keys = (key for dimensions, time in map(self.names.keys, printed) for key in (*dimensions, time) if key)
        where = [*filter(None, (term(self.names, str(own)) for own in dict.fromkeys([*printed, *keys])))]
        if any(isinstance(own, Token) and set(own.text) == {"′"} for own in parts(row(right, condition or Row()))):
            where.append(_PRIME)
        return Equation(kind, str(name), left, right, condition, text, tuple(notes), tuple(where))


def _parsed(analysis: Analysis | None, text: str | None) -> Node | None:
    try:
        return analysis.functions.parse(text) if analysis and text else None
    except FormulaError:
        return None


def _is_otherwise(definition: Definition) -> bool:
    return (definition.when or "").strip() == OTHERWISE


def _is_changed(box: Box) -> bool:
    return any(isinstance(own, Token) and own.changed for own in parts(box))


def _choices(written: WrittenChoices, subject: str = "It") -> list[str]:
    said = choices_text(choices_outline(written))
    return [f"{subject} {said}."] if said else []
