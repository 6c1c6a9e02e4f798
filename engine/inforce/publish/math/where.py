"""The "where" list under an equation: what each of its names and indices stands for."""

from __future__ import annotations

import attrs

from inforce.publish.math.layout import Box, Token, fenced, joined, row
from inforce.publish.math.names import Names, Scope
from inforce.rulebook.notation import in_words
from inforce.rulebook.outlines import one_line

_TIMES = {"interval": "An interval.", "hour": "An hour.", "date": "A date.", "period": "A billing period."}


@attrs.frozen
class Term:
    # As formulas write it, such as meter.withdrawn.
    name: str
    # variable, parameter, table, column, function or index.
    role: str
    symbol: Box
    meaning: str
    unit: str = ""
    # A parameter's value in this version, and why a parameter or a table in the rules is assumed.
    value: str = ""
    assumed: str = ""

    @property
    def text(self) -> str:
        """All that there is to say of it, but for why it is assumed."""
        amount = f"It is {self.value} {self.unit}" if self.value else self.unit and f"In {self.unit}"
        amount = "True or false" if self.unit == "condition" else amount.strip()
        return _sentences(self.meaning, amount)


def term(names: Names, name: str) -> Term | None:
    """None for a name that the version lacks, and for an index that its own name explains."""
    analysis, role = names.analysis, names.role(name)
    if function := analysis.functions.by_name.get(name):
        arguments = (Token("letter" if len(own) == 1 else "name", in_words(own)) for own in function.arguments)
        usage = row(Token("name", in_words(name)), fenced(joined(arguments)))
        section = analysis.functions.provisions[name].section
        return Term(name, "function", usage, _sentences(function.description, f"A function, given in {section}"))
    if names.is_index(name):
        dimension = analysis.vocabulary.dimensions.get(name)
        meaning = _sentences(dimension.description if dimension else "")
        if name in names.symbols:
            meaning = meaning or _TIMES.get(name) or f"The {in_words(name)}."
        return Term(name, "index", names.index(name, Scope()), meaning) if meaning else None
    dimensions, time = names.keys(name)
    symbol = names.quantity(name, [names.index(own, Scope()) for own in (*dimensions, time) if own])
    # A symbol hides the name under which results and messages speak of it.
    named = f"Its name is {name}." if names.symbols.get(name, name) != name else ""
    if role == "variable":
        declared = analysis.declarations[name]
        unit = declared.unit if declared.kind in ("number", "condition") else ""
        return Term(name, role, symbol, _sentences(declared.description, named), _unit(unit))
    if role == "parameter":
        own = analysis.version.parameters[name]
        meaning = _sentences(own.description, named, "It has no value" if own.value is None else "")
        return Term(name, role, symbol, meaning, _unit(own.unit), str(own.value or ""), one_line(own.assumed))
    if role in ("table", "column"):
        table = analysis.vocabulary.tables[name.partition(".")[0]]
        column = table.column(name.partition(".")[2]) if role == "column" else None
        source = ("In the rules" if table.written else "Input") + (f": {name}" if named else "")
        meaning = _sentences(source, table.description, column.description if column else "")
        assumed = one_line(" ".join(table.written.assumed)) if table.written else ""
        return Term(name, role, symbol, meaning, _unit(column.unit) if column else "", assumed=assumed)
    return None


def _unit(unit: str) -> str:
    return "" if unit == "1" else str(unit)


def _sentences(*texts: str) -> str:
    return " ".join(text if text[-1] in ".?!" else f"{text}." for text in filter(None, map(one_line, texts)))
