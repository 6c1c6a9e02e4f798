"""The step and the mode of `round(x, step, mode = ...)`."""

from __future__ import annotations

from fractions import Fraction
from typing import cast, get_args

from inforce.decimals import RoundingMode
from inforce.diagnostics import listing
from inforce.formula.tree import Call, FormulaError, Number, Text

_MODES = get_args(RoundingMode)
# A spreadsheet reads these as a count of decimals, and few rules round to such a step.
_LIKE_DECIMALS = ("2", "3", "4", "6", "7", "8", "9")


def step_and_mode(node: Call) -> tuple[Fraction, RoundingMode]:
    step, mode = node.arguments[1], node.options.get("mode", Text.of("away-from-zero"))
    if not isinstance(step, Number) or not step.value:
        hint = "Write 0.01 for two decimals, or 1 for whole numbers."
        raise FormulaError("type", "the step must be a number above zero", step.offset, hint)
    if step.label in _LIKE_DECIMALS:
        message = f"'{step.label}' could be a step or a count of decimals"
        hint = f"Write 0.{'1'.zfill(int(step.label))} for {step.label} decimals, or {step.label}.0 for its multiples."
        raise FormulaError("syntax", message, step.offset, hint)
    if not isinstance(mode, Text) or mode.label not in _MODES:
        hint = f'The modes are {listing(_MODES)}. Write one in quotes, as in mode = "to-even".'
        raise FormulaError("type", "round has no such mode", mode.offset, hint)
    return step.value, cast(RoundingMode, mode.label)
