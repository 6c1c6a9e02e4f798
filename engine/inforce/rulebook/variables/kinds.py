"""Variables that hold something other than a number: a condition, an id, a category or a date."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from inforce.diagnostics import Diagnostic, suggestion
from inforce.formula.printer import to_text
from inforce.formula.shapes import Shape
from inforce.formula.tree import Call, FormulaError, Node, Text
from inforce.rulebook.model import CONDITION, Declaration, Definition
from inforce.rulebook.vocabulary import Vocabulary


def kind_faults(definition: Definition, declared: Declaration, vocabulary: Vocabulary) -> Iterator[Diagnostic]:
    name = definition.name
    if declared.kind == CONDITION and (declared.rounding or declared.output):
        yield Diagnostic("type", "a condition is not rounded or settled", name.place, "Use if(condition, 1, 0).")
    elif declared.kind != "number" and (declared.rounding or declared.output):
        hint = "Take 'round' and 'output' away. `inforce explain` shows its value."
        yield Diagnostic("type", f"{name} is not a number, so it is not rounded or settled", name.place, hint)
    if ids := declared.ids_of:
        if ids not in vocabulary.dimensions:
            hint = suggestion(ids, vocabulary.dimensions, "Declare it under 'dimensions'.")
            yield Diagnostic("unknown-name", f"'{ids}' is not a dimension", ids.place, hint)
        elif vocabulary.dimensions[ids].kind != "text":
            yield Diagnostic("type", f"the ids of {ids} are not text", ids.place, f"Give {name} a unit instead.")


def require_held(tree: Node, subject: str, declared: Shape, shape_of: Callable[[Node], Shape]) -> None:
    """Each text that a formula can give must be one that its variable is declared to hold."""
    if declared.kind != "text":
        return
    if isinstance(tree, Call) and tree.label == "if":
        for branch in tree.arguments[1:]:
            require_held(branch, subject, declared, shape_of)
        return
    shape = shape_of(tree)
    given = (tree.label,) if isinstance(tree, Text) else shape.choices
    if declared.choices and (others := [own for own in given if own not in declared.choices]):
        hint = suggestion(others[0], declared.choices, "Add it to the choices.")
        raise FormulaError("unknown-name", f"'{others[0]}' is not a possible value of {subject}", tree.offset, hint)
    fits = bool(given) if declared.choices else shape.family == declared.family
    if not fits and not isinstance(tree, Text):
        wanted = f"ids of {declared.family}" if declared.family else "only its choices"
        hint = "Declare the column or variable with the same dimension or choices."
        raise FormulaError("type", f"{subject} holds {wanted}, but '{to_text(tree)}' may not", tree.offset, hint)
