"""A variable's formula as LaTeX, with each name upright and as it is written. It needs the package amsmath."""

from __future__ import annotations

import re
from typing import Any

from sympy.printing.latex import LatexPrinter

from inforce.algebra.expressions import formula_of, symbol_of
from inforce.algebra.functions import Expression
from inforce.rulebook.variables.analysis import Analysis

_ESCAPES = {mark: f"\\{mark}" for mark in "#$%&_{}"}
_ESCAPES |= {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", '"': "''"}
_ESCAPES |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}


def equation(analysis: Analysis, name: str) -> str:
    printer, sign = _Printer(), r"\iff" if analysis.variable(name).is_condition else "="
    return f"{printer.doprint(symbol_of(analysis, name))} {sign} {printer.doprint(formula_of(analysis, name))}"


def _upright(name: str) -> str:
    """An id is the user's text, and must never be read as a command."""
    if plain := re.fullmatch(r"([A-Za-z0-9_.]+)('*)", name):
        return rf"\mathrm{{{_escaped(plain[1])}}}{plain[2]}"
    text = f"``{_escaped(name[1:])}" if name.startswith('"') else _escaped(name)
    return rf"\text{{{text}}}"


def _escaped(text: str) -> str:
    return "".join(_ESCAPES.get(own, own) if own.isprintable() else " " for own in text)


class _Printer(LatexPrinter):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__({"mul_symbol": "dot"})

    def _print_Symbol(self, symbol: Expression, style: str = "plain") -> str:
        return _upright(symbol.name)

    def _print_AppliedUndef(self, call: Expression, exp: Any = None) -> str:
        text = rf"{_upright(call.name)}\left({', '.join(map(self._print, call.args))}\right)"
        return f"{text}^{{{exp}}}" if exp else text

    def _print_Indexed(self, value: Expression) -> str:
        return f"{{{_upright(value.base.name)}_{{{', '.join(map(self._print, value.indices))}}}}}"

    def _print_Relational(self, relation: Expression) -> str:
        """SymPy sorts the two sides, which puts a quoted id first."""
        is_quoted = relation.lhs.is_Symbol and relation.lhs.name.startswith(("'", '"'))
        return str(super()._print_Relational(relation.reversed if is_quoted else relation))
