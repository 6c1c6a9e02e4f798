"""A restricted parser from formula text to the tree. No text is ever handed to Python or to SymPy's parser."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from inforce.diagnostics import listing, suggestion
from inforce.formula.functions import FUNCTIONS
from inforce.formula.tokens import Token, tokenize
from inforce.formula.tree import (
    COMPARISONS,
    Call,
    FormulaError,
    Items,
    Moment,
    Named,
    Node,
    Number,
    Operation,
    Reference,
    Text,
)

MAX_DEPTH = 60
MAX_EXPONENT = 12

PRECEDENCE = {"or": 1, "and": 2, "not": 3, **dict.fromkeys((*COMPARISONS, "in", "not in"), 4)}
PRECEDENCE |= {"+": 5, "-": 5, "*": 6, "/": 6, "negate": 7, "^": 8}

_HINTS = {
    "=": "Write == to compare two values.",
    "if": "Write if(condition, then, otherwise).",
    "x": "Write * to multiply.",
    "*": "Write a power as x^2.",
    "and": "Write it between two conditions: a and b.",
    "or": "Write it between two conditions: a or b.",
}
# A spreadsheet's functions, by how their names start.
_SPREADSHEET_HINTS = {
    ("round", "mround"): 'Write round(x, 0.01), or round(x, 0.01, mode = "up").',
    ("vlookup", "hlookup", "xlookup", "lookup", "index"): "Look a value up by its key: table.column[key = value].",
    ("sumif", "sumproduct"): "Write sum(a * b, over = dimensions, where = condition).",
    ("countif",): "Write count(condition, over = dimensions).",
    ("average",): "Write mean(x, over = dimensions).",
}


@lru_cache(maxsize=4096)
def parse(source: str, named: frozenset[str] = frozenset()) -> Node:
    """`named` holds the rulebook's own functions. Their calls are kept as written, for `expansion` to check."""
    parser = _Parser(tokenize(source), named)
    tree = parser.expression()
    parser.expect("", "an operator or the end of the formula")
    require_within_limits(tree)
    return tree


def require_within_limits(tree: Node) -> None:
    _refuse_if_deep(tree)
    _greatest_exponent(tree)


class _Parser:
    def __init__(self, tokens: list[Token], named: frozenset[str]) -> None:
        self.tokens, self.named, self.index, self.depth = tokens, named, 0, 0

    def expression(self, floor: int = 0) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise _too_deep(self.peek().offset)
        left = self.operand()
        compared = False
        while (operator := self.operator()) and PRECEDENCE[operator] > floor:
            token = self.peek()
            if compared and PRECEDENCE[operator] == PRECEDENCE["=="]:
                raise FormulaError("syntax", "comparisons cannot be chained", token.offset, "Write a < b and b < c.")
            compared = PRECEDENCE[operator] == PRECEDENCE["=="]
            self.index += len(operator.split())
            right = self.exponent() if operator == "^" else self.expression(PRECEDENCE[operator])
            left = Operation.of(operator, left, right).at(token.offset)
        self.depth -= 1
        return left

    def operator(self) -> str | None:
        if self.sees("not"):
            return "not in" if self.sees("in", ahead=1) else None
        token = self.peek()
        return token.text if token.kind == "symbol" and token.text in PRECEDENCE else None

    def exponent(self) -> Node:
        token = self.take()
        if token.kind != "number" or not token.text.isdigit() or not 1 <= int(token.text) <= MAX_EXPONENT:
            message = f"an exponent must be a whole number from 1 to {MAX_EXPONENT}"
            hint = "Write a number, as in x^2. For a higher power, multiply lower ones, or write its value instead."
            raise FormulaError("limit", message, token.offset, hint)
        if self.sees("^"):
            raise FormulaError("syntax", "a^b^c can be read two ways", self.peek().offset, "Write (a^b)^c.")
        return Number.of(token.text).at(token.offset)

    def operand(self) -> Node:
        token = self.take()
        literal = {"number": Number, "text": Text, "moment": Moment}.get(token.kind)
        if literal:
            return literal.of(token.text).at(token.offset)
        if token.kind == "name":
            return self.call(token) if self.sees("(") else self.reference(token)
        if token.text == "(":
            inner = self.expression()
            self.expect(")", "a closing )")
            return inner
        if token.text == "[":
            return Items.of("", *self.until("]", self.expression)).at(token.offset)
        if token.text == "not":
            return Operation.of("not", self.expression(PRECEDENCE["not"])).at(token.offset)
        if token.text == "-":
            negated = self.expression(PRECEDENCE["^"])
            if self.sees("^"):
                # A spreadsheet makes -2^2 four; algebra makes it minus four.
                raise FormulaError("syntax", "-a^b can be read two ways", token.offset, "Write -(a^b) or (-a)^b.")
            return Operation.of("negate", negated).at(token.offset)
        raise _unexpected(token, "a number, a name or a bracket")

    def reference(self, token: Token) -> Node:
        keys: list[Node] = []
        if self.sees("["):
            self.take()
            keys = self.until("]", self.argument)
        for key in keys:
            if not isinstance(key, Named):
                hint = f"Name the dimension, as in {token.text}[dimension = value]."
                raise FormulaError("syntax", "a look-up must say which key it gives", key.offset, hint)
        return Reference.of(token.text, *keys).at(token.offset)

    def call(self, token: Token) -> Node:
        name = token.text.lower()
        if name not in FUNCTIONS and token.text in self.named:
            self.take()
            return Call.of(token.text, *self.until(")", self.argument)).at(token.offset)
        if name not in FUNCTIONS:
            hints = (own for key, own in _SPREADSHEET_HINTS.items() if name.startswith(key))
            hint = next(hints, suggestion(name, [*FUNCTIONS, *self.named]))
            raise FormulaError("unknown-name", f"there is no function '{token.text}'", token.offset, hint)
        self.take()
        call = Call.of(name, *self.until(")", self.argument)).at(token.offset)
        _check_signature(call)
        return call

    def argument(self) -> Node:
        if self.peek().kind != "name" or not self.sees("=", ahead=1):
            return self.expression()
        name, _ = self.take(), self.take()
        return Named.of(name.text, self.expression()).at(name.offset)

    def until(self, closing: str, read: Callable[[], Node]) -> list[Node]:
        items = [read()]
        while self.sees(","):
            self.take()
            items.append(read())
            if isinstance(items[-1], Named) and any(
                isinstance(item, Named) and item.label == items[-1].label for item in items[:-1]
            ):
                raise FormulaError("syntax", f"'{items[-1].label}' is given twice", items[-1].offset, "Keep one.")
        self.expect(closing, f"a comma or a closing {closing}")
        return items

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.index + ahead, len(self.tokens) - 1)]

    def sees(self, symbol: str, ahead: int = 0) -> bool:
        token = self.peek(ahead)
        return token.kind in ("symbol", "end") and token.text == symbol

    def take(self) -> Token:
        token = self.peek()
        self.index += 1
        return token

    def expect(self, symbol: str, wanted: str) -> None:
        if not self.sees(symbol):
            raise _unexpected(self.peek(), wanted)
        self.take()


def _check_signature(call: Call) -> None:
    function = FUNCTIONS[call.label]
    hint = f"Write {function.usage}."
    for option in call.children:
        if isinstance(option, Named) and option.label not in function.options:
            hint = suggestion(option.label, function.options, f"{hint} To compare two values, write ==.")
            raise FormulaError("syntax", f"{call.label} has no option '{option.label}'", option.offset, hint)
    required, counts = function.required, function.arguments
    if call.label in ("min", "max"):
        required, counts = (("over",), range(1, 2)) if call.options else ((), counts[1:])
    if {"from", "to"} & call.options.keys() and "last" not in call.options:
        required += ("from", "to")
    if missing := [option for option in required if option not in call.options]:
        raise FormulaError("syntax", f"{call.label} needs {listing(missing)}", call.offset, hint)
    if len(call.arguments) not in counts:
        raise FormulaError("syntax", f"{call.label} has the wrong number of values", call.offset, hint)


def _refuse_if_deep(tree: Node) -> None:
    """A long chain such as a + b + c + ... nests in the tree though not in the text."""
    level = [tree]
    for _ in range(MAX_DEPTH):
        level = [child for node in level for child in node.children]
    if level:
        raise _too_deep(level[0].offset)


def _greatest_exponent(node: Node) -> int:
    """Refuses a tower of powers, in which a short formula asks for millions of digits."""
    exponent = max(map(_greatest_exponent, node.children), default=1)
    if isinstance(node, Operation) and node.label == "^":
        exponent *= int(node.children[1].label)
        if exponent > MAX_EXPONENT**2:
            message = f"powers of powers come to an exponent above {MAX_EXPONENT**2}"
            raise FormulaError("limit", message, node.offset, "Use smaller exponents.")
    return exponent


def _too_deep(offset: int) -> FormulaError:
    message = f"the formula nests more than {MAX_DEPTH} operations deep"
    return FormulaError("limit", message, offset, "Split it into named variables.")


def _unexpected(token: Token, wanted: str) -> FormulaError:
    found = "the end of the formula" if token.kind == "end" else f"'{token.text}'"
    hint = _HINTS.get(token.text, "Check the brackets and operators around this spot.")
    return FormulaError("syntax", f"expected {wanted}, found {found}", token.offset, hint)
