"""Lays a formula out as mathematics. `_CALLS` lists the functions that have a form of their own."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

import attrs

from inforce.formula.functions import DIRECTIONS, ORDERED, REMAINDER, is_aggregate
from inforce.formula.printer import needs_brackets
from inforce.formula.tree import Call, Items, Named, Node, Operation, Reference, Text, looked_up
from inforce.publish.math.layout import (
    BREAK,
    SUM,
    Box,
    Case,
    Cases,
    Fraction,
    Over,
    Row,
    Script,
    Token,
    fenced,
    is_tall,
    joined,
    marked,
    row,
    width,
)
from inforce.publish.math.names import Names, Scope
from inforce.review.diff.markup import Path
from inforce.rulebook.notation import in_words

_SIGNS = {"*": "×", "-": "−", "==": "=", "!=": "≠", "<=": "≤", ">=": "≥", "in": "∈", "not in": "∉"}
_TESTS = {"listed": ("has a row", "has no row"), "given": ("is given", "is not given")}
_MODES = {"to-even": "halves to even", "away-from-zero": "halves away from zero", "up": "upward", "down": "downward"}
# The words before each option's value, by option or by function and option.
_OPTIONS = {
    "where": "for which",
    "order": "in order of",
    "top": "only the top",
    "last": "only the latest days, numbering",
    "step": "in steps of",
    "apportion by": "in proportion to",
    "apportion order": "spare steps in order of",
    "rank order": "ties in order of",
}
# The most characters in a line beneath a sign. What is longer goes inside the brackets, where it can wrap.
_BENEATH = 30


@attrs.frozen
class _At:
    """A node, where it stands in its formula, and what the indices mean there."""

    node: Node
    path: Path
    scope: Scope
    # Whether it is inside an index.
    small: bool = False

    @property
    def children(self) -> list[_At]:
        return [attrs.evolve(self, node=own, path=(*self.path, at)) for at, own in enumerate(self.node.children)]

    @property
    def arguments(self) -> list[_At]:
        return [own for own in self.children if not isinstance(own.node, Named)]

    @property
    def options(self) -> dict[str, _At]:
        return {own.node.label: own for own in self.children if isinstance(own.node, Named)}

    @property
    def items(self) -> list[_At]:
        """Of an option: its value, or each value in its list."""
        value = self.children[0]
        return value.children if isinstance(value.node, Items) else [value]

    def within(self, scope: Scope) -> _At:
        return attrs.evolve(self, scope=scope)

    def calls(self, *names: str) -> bool:
        return isinstance(self.node, Call) and self.node.label in names


class Typesetter:
    """Lays out formulas, and remembers the names that it printed, for the "where" list."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self.printed: dict[str, None] = {}
        self._changed: Collection[Path] = ()

    def formula(self, node: Node, scope: Scope, changed: Collection[Path] = ()) -> Box:
        self._changed = changed
        return self._alone(_At(node, (), scope))

    def _alone(self, at: _At) -> Box:
        """A part after which nothing follows on its line."""
        box = self._box(at)
        return attrs.evolve(box, closed=False) if isinstance(box, Cases) else box

    def _box(self, at: _At) -> Box:
        node = at.node
        if isinstance(node, Reference) or self._is_dated(at):
            return self._whole(at, self._reference(at))
        if isinstance(node, Operation):
            return self._operation(at)
        if isinstance(node, Items):
            return fenced(joined(map(self._box, at.children)), "{}", self._differs(at))
        if isinstance(node, Call):
            return self._aggregate(at) if is_aggregate(node) else _CALLS.get(node.label, Typesetter._call)(self, at)
        if isinstance(node, Text):
            return Token("name", f"“{node.label}”", self._differs(at))
        return Token("number", node.label, self._differs(at))

    def _differs(self, at: _At) -> bool:
        return at.path in self._changed

    def _whole(self, at: _At, box: Box) -> Box:
        """Marks all of a box if any part of its node changed."""
        return marked(box) if any(path[: len(at.path)] == at.path for path in self._changed) else box

    def _is_dated(self, at: _At) -> bool:
        """Whether it is `previous(x)` of something with a time index to count back on."""
        found = at.calls("previous") and at.arguments and looked_up(at.node)
        return bool(found and found[0].label not in at.scope.arguments and self.names.keys(found[0].label)[1])

    def _index(self, name: str, scope: Scope) -> Box:
        self.printed[name] = None
        return self.names.index(name, scope)

    def _reference(self, at: _At, without: Collection[str] = ()) -> Box:
        found = looked_up(at.node)
        assert found
        name, steps = found[0].label, found[1]
        keys = (at if at.node is found[0] else at.arguments[0]).options
        values = {key: self._box(attrs.evolve(own.children[0], small=True)) for key, own in keys.items()}
        is_argument = name in at.scope.arguments
        if self.names.is_index(name) and not (is_argument or values):
            return self._index(name, at.scope)
        dimensions, time = ((), None) if is_argument else self.names.keys(name)
        if not is_argument:
            self.printed[name] = None
        shown = (own for own in dimensions if own not in without)
        indices = [values.pop(own) if own in values else self._index(own, at.scope) for own in shown]
        # An argument has no indices of its own, so a key that is looked up must be named.
        indices += [row(Token("name", f"{in_words(key)} "), value) for key, value in values.items()]
        if time:
            back = (Token("sign", "−"), Token("number", str(steps))) if steps else ()
            indices.append(row(self._index(time, at.scope), *back))
        if is_argument:
            base = Token("letter" if len(name) == 1 else "name", in_words(name))
            return Script(base, joined(indices, ",")) if indices else base
        return self.names.quantity(name, indices, at.small)

    def _operation(self, at: _At) -> Box:
        label, changed, children = at.node.label, self._differs(at), at.children
        if label == "not" and children[0].calls(*_TESTS):
            return self._test(children[0], negated=True, changed=changed)
        if label == "/":
            above, below = (fenced(self._box(own)) if _is_quotient(own.node) else self._box(own) for own in children)
            return Fraction(above, below, changed)
        boxes = enumerate(map(self._box, children))
        operands = [fenced(box) if _is_fenced(at, index, isinstance(box, Token)) else box for index, box in boxes]
        if label == "^":
            power = self._box(attrs.evolve(children[1], small=True))
            return Script(operands[0], marked(power) if changed else power, raised=True)
        if label == "negate":
            return row(Token("punctuation", "−", changed), operands[0])
        if label == "not":
            return row(Token("word", "not ", changed), operands[0])
        if label in ("and", "or"):
            return row(operands[0], *_words(label, changed), operands[1])
        return row(operands[0], BREAK, Token("sign", _SIGNS.get(label, label), changed), operands[1])

    def _call(self, at: _At) -> Box:
        """Any function with no form of its own: its name in words, then its values in brackets."""
        if at.node.label in self.names.analysis.functions.by_name:
            self.printed[at.node.label] = None
        return self._applied(at, [joined(map(self._box, at.arguments)), *map(self._option, at.options.values())])

    def _applied(self, at: _At, clauses: list[Box]) -> Box:
        return row(self._name(at), fenced(joined(clauses, "; ")))

    def _name(self, at: _At) -> Token:
        return Token("name", in_words(at.node.label), self._differs(at))

    def _option(self, at: _At, function: str = "") -> Box:
        label = at.node.label
        lead = _OPTIONS.get(f"{function} {label}") or _OPTIONS.get(label, label)
        return row(Token("word", f"{lead} ", self._differs(at)), joined(map(self._box, at.items), ", then "))

    def _if(self, at: _At) -> Box:
        cases, changed, lead = [], False, "if "
        while at.calls("if") and len(at.children) == 3:
            condition, then, rest = at.children
            cases.append(Case(self._alone(then), row(Token("word", lead, self._differs(at)), self._box(condition))))
            # The conditions may overlap, and the first that holds is taken.
            at, changed, lead = rest, changed or self._differs(at), "else if "
        if not cases:
            return self._call(at)
        return Cases((*cases, Case(self._alone(at), Token("word", "otherwise"))), changed=changed)

    def _between(self, at: _At) -> Box:
        pair = {"abs": "||", "floor": "⌊⌋"}[at.node.label]
        return fenced(joined(map(self._box, at.arguments)), pair, self._differs(at))

    def _test(self, at: _At, negated: bool = False, changed: bool = False) -> Box:
        said = Token("word", f" {_TESTS[at.node.label][negated]}", changed or self._differs(at))
        return row(joined(map(self._box, at.arguments)), BREAK, said)

    def _direction(self, at: _At) -> Box:
        values = (self._remainder(own) or self._term(own) for own in at.arguments)
        return row(joined(values), BREAK, Token("word", f" {at.node.label}", self._differs(at)))

    def _remainder(self, at: _At) -> Box | None:
        return Token("name", REMAINDER, self._differs(at)) if at.node == Reference.of(REMAINDER) else None

    def _term(self, at: _At) -> Box:
        return fenced(self._box(at)) if isinstance(at.node, Operation) else self._box(at)

    def _outer(self, at: _At) -> Box:
        if not at.scope.outer or len(at.arguments) != 1:
            return self._call(at)
        return self._whole(at, self._term(at.arguments[0].within(at.scope.outer)))

    def _round(self, at: _At) -> Box:
        value, *steps = at.arguments
        clauses = [self._box(value), *(row(Token("word", "to "), self._box(step)) for step in steps)]
        for mode in at.options.values():
            written = mode.children[0].node.label
            known = isinstance(mode.children[0].node, Text) and written in _MODES
            clauses.append(self._whole(mode, Token("word", _MODES[written])) if known else self._option(mode))
        return self._applied(at, clauses)

    def _marginal(self, at: _At) -> Box:
        amount, *rates = at.arguments
        # The function itself goes through the brackets, so their key is no index here.
        bounds = [name for name, own in self.names.analysis.vocabulary.dimensions.items() if own.kind == "number"]
        shown = (
            self._whole(own, self._reference(own, bounds)) if isinstance(own.node, Reference) else self._box(own)
            for own in rates
        )
        return self._applied(at, [self._box(amount), row(Token("word", "through the brackets of "), joined(shown))])

    def _add_days(self, at: _At) -> Box:
        clauses: list[Box] = [joined(map(self._box, at.arguments))]
        for condition in at.options.values():
            day = at.scope.entering(self.names.rebound("date", at.scope, True), "date")
            counted = row(Token("word", "counting each "), self._index("date", day), Token("punctuation", " "))
            clauses.append(row(counted, BREAK, self._option(condition.within(day))))
        return self._applied(at, clauses)

    def _ordered(self, at: _At) -> Box:
        """Its result still varies by what it runs over, so those indices keep their meaning."""
        options = at.options
        over = options.pop("over", None)
        if not over:
            return self._call(at)
        lines = _packed([self._box(own) for own in over.items])
        clauses = [
            joined(map(self._box, at.arguments)),
            *(self._option(own, at.node.label) for own in options.values()),
        ]
        return Over(self._name(at), tuple(lines), fenced(joined(clauses, "; ")))

    def _aggregate(self, at: _At) -> Box:
        assert isinstance(at.node, Call)
        options, time = at.options, self.names.time_of(at.node, at.scope)
        has_window = bool(options.keys() & {"from", "last"})
        own = {*at.node.over, *self.names.rebound(time, at.scope, has_window)}
        around = at.scope
        if at.scope.arguments and any(node.label == "outer" for node in at.node.walk()):
            # A named function cannot see its caller's indices, but `outer` shows that they have a meaning.
            around = attrs.evolve(around, primes={**dict.fromkeys(own, 0), **around.primes})
        inner = around.entering(own, time)
        indices = []
        for item in options["over"].items:
            index = self._box(item.within(inner))
            if item.node.label == time and at.scope.time and not has_window:
                index = row(index, Token("sign", "∈"), self._index(at.scope.time, at.scope))
            indices.append(index)
        lines, clauses = _packed(indices), list[Box]()
        for short, long in self._limits(at, inner):
            if not clauses and width(short) <= _BENEATH and not is_tall(short):
                lines.append(short)
            else:
                clauses.append(long)
        for name in ("last", "top", "order"):
            if name in options:
                clauses.append(self._option(options[name].within(inner if name == "order" else at.scope)))
        first, *shares = at.arguments
        clauses = [*(row(Token("word", "at "), self._box(own)) for own in shares), *clauses]
        body = self._box(first.within(inner))
        if at.node.label != "sum":
            return Over(self._name(at), tuple(lines), fenced(joined([body, *clauses], "; ")))
        is_bare = not clauses and not isinstance(first.node, Operation) and not first.calls(*_TESTS)
        sign = Token("name", SUM, self._differs(at))
        return Over(sign, tuple(lines), body if is_bare else fenced(joined([body, *clauses], "; ")))

    def _limits(self, at: _At, inner: Scope) -> Iterator[tuple[Box, Box]]:
        """What narrows the terms: as it would stand beneath the sign, and as it would inside the brackets."""
        options = at.options
        if ends := [self._option(options[end]) for end in ("from", "to") if end in options]:
            yield joined(ends, " "), joined(ends, " ")
        tests = [self._grouped(own.within(inner), at) for own in options["by"].items] if "by" in options else []
        if "where" in options:
            condition = options["where"].children[0].within(inner)
            is_choice = tests and isinstance(condition.node, Operation) and condition.node.label == "or"
            tests.append(fenced(self._box(condition)) if is_choice else self._box(condition))
        if tests:
            test = Row(tuple(part for own in tests for part in (*_words("and"), own))[3:])
            yield test, row(Token("word", "for which "), test)

    def _grouped(self, item: _At, function: _At) -> Box:
        """An item of `by`, as the condition that it is short for."""
        assert isinstance(function.node, Call)
        symbols = self.names.analysis.symbols
        held = item.arguments[0] if item.calls("at_start", "previous") else item
        family = symbols[held.node.label].shape.family if held.node.label in symbols else None
        if not family or held.node.label in item.scope.arguments:
            return row(self._box(item), Token("word", " is that of the result"))
        return self._whole(item, row(self._box(item), BREAK, Token("sign", "="), self._index(family, function.scope)))


_CALLS: dict[str, Callable[[Typesetter, _At], Box]] = {
    "if": Typesetter._if,
    "abs": Typesetter._between,
    "floor": Typesetter._between,
    "round": Typesetter._round,
    "outer": Typesetter._outer,
    "marginal": Typesetter._marginal,
    "add_days": Typesetter._add_days,
    **dict.fromkeys(_TESTS, Typesetter._test),
    **dict.fromkeys(DIRECTIONS, Typesetter._direction),
    **dict.fromkeys(ORDERED, Typesetter._ordered),
}


def _words(text: str, changed: bool = False) -> tuple[Box, ...]:
    """Words between two parts. The line may end before them."""
    return Token("punctuation", " "), BREAK, Token("word", f"{text} ", changed)


def _is_fenced(parent: _At, index: int, is_plain: bool) -> bool:
    assert isinstance(parent.node, Operation)
    label, child = parent.node.label, parent.children[index]
    if label == "^":
        # A power beside an index could be read as one more index.
        return index == 0 and not is_plain
    if _is_quotient(child.node):
        return False
    if child.calls(*_TESTS):
        return label not in ("and", "or")
    if isinstance(child.node, Operation):
        follows_sign = index == 1 and child.node.label == "negate" and label in ("+", "-", "*")
        if follows_sign or label == "not":
            return True
    # A sum's terms run on to the right, so a factor after it must be kept out.
    return needs_brackets(parent.node, index) or (label == "*" and index == 0 and _ends_in_sum(child.node))


def _is_quotient(node: Node) -> bool:
    return isinstance(node, Operation) and node.label == "/"


def _ends_in_sum(node: Node) -> bool:
    if isinstance(node, Operation) and node.label in ("*", "negate"):
        return _ends_in_sum(node.children[-1])
    return is_aggregate(node) and node.label == "sum"


def _packed(indices: list[Box]) -> list[Box]:
    lines: list[list[Box]] = []
    for index in indices:
        if lines and width(joined([*lines[-1], index])) <= _BENEATH:
            lines[-1].append(index)
        else:
            lines.append([index])
    return [joined(line) for line in lines]
