"""A computed variable that the data gives instead, as a table of its own name."""

from __future__ import annotations

from inforce.rulebook.model import CONDITION, Declaration
from inforce.rulebook.vocabulary import Column, Table, Vocabulary


def table_for(name: str, declaration: Declaration, vocabulary: Vocabulary) -> Table:
    """Its values are headed `value`, as in a run's own files, or by the variable's name."""
    if declaration.unit == CONDITION:
        column = Column(name, CONDITION, "value")
    elif declaration.ids_of:
        ids = vocabulary.dimensions[declaration.ids_of]
        column = Column(name, "text", "value", family=ids.family, choices=ids.choices, listed_in=ids.listed_in)
    elif declaration.kind != "number":
        column = Column(name, declaration.kind, "value", choices=declaration.choices)
    else:
        zero = declaration.output == "amount"
        column = Column(name, "number", "value", unit=str(declaration.unit), decimals=None, absent_is_zero=zero)
    keys = tuple(vocabulary.dimensions[dimension] for dimension in declaration.dimensions)
    return Table(name, keys, declaration.grain, (column,))
