"""A formula as MathML, which browsers draw with no script and no download.

Browsers do not wrap a formula, so it is set as short runs of MathML that can break before an operator. Fractions and
cases are HTML boxes around such runs, and wrap inside.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from markupsafe import Markup, escape

from inforce.formula.functions import is_aggregate, is_ordered
from inforce.formula.printer import needs_brackets, to_text
from inforce.formula.tree import Call, Items, Moment, Named, Node, Number, Operation, Reference, Text, looked_up
from inforce.review.diff.markup import Path

_SIGNS = {"*": "×", "-": "−", "==": "=", "!=": "≠", "<=": "≤", ">=": "≥", "in": "∈", "not in": "∉", "negate": "−"}
# A part is MathML, a box of HTML, or a place where the line may break.
_BREAK = " "


def typeset(node: Node, marked: Collection[Path] = (), mark: str = "") -> Markup:
    """The nodes at `marked` get the class `mark`."""
    body = _joined(_Typesetter(marked, mark).parts(node, ()))
    return Markup('<span class="formula" role="math" aria-label="{}">{}</span>').format(to_text(node), Markup(body))


def typeset_name(name: str, indices: Sequence[str]) -> Markup:
    below = "<mo>,</mo>".join(f"<mi>{escape(index)}</mi>" for index in indices)
    base = f'<mi mathvariant="normal">{escape(name)}</mi>'
    return Markup(f"<math><msub>{base}<mrow>{below}</mrow></msub></math>" if indices else f"<math>{base}</math>")


def _joined(parts: Iterable[str]) -> str:
    runs = groupby(parts, lambda part: part.startswith("<m"))
    return "".join(f"<math>{''.join(run)}</math>" if is_math else "".join(run) for is_math, run in runs)


class _Typesetter:
    def __init__(self, marked: Collection[Path], mark: str) -> None:
        self.marked, self.mark = marked, mark

    def parts(self, node: Node, path: Path) -> list[str]:
        if found := looked_up(node):
            return [self.reference(*found, path if isinstance(node, Reference) else (*path, 0), path)]
        match node:
            case Number() | Moment():
                return [self.token("mn", node.label, path)]
            case Text():
                return [self.token("mtext", f"“{node.label}”", path)]
            case Items():
                return [_fence("{"), *self.listed(node, path, range(len(node.children))), _fence("}")]
            case Named():
                return [self.token("mtext", f"{node.label}\xa0", path, "word"), *self.parts(node.value, (*path, 0))]
            case Operation():
                return self.operation(node, path)
        assert isinstance(node, Call)
        return self.aggregate(node, path) if is_aggregate(node) else self.call(node, path)

    def mark_at(self, path: Path | None) -> str:
        return self.mark if path in self.marked else ""

    def token(self, tag: str, text: str, path: Path | None, style: str = "", attributes: str = "") -> str:
        classes = " ".join(filter(None, [style, self.mark_at(path)]))
        if tag == "mi":
            attributes += ' mathvariant="normal"'
        if classes:
            attributes += f' class="{classes}"'
        return f"<{tag}{attributes}>{escape(text)}</{tag}>"

    def reference(self, node: Reference, steps: int, path: Path, whole: Path) -> str:
        indices = [f"{name} = {to_text(key)}" for name, key in node.bindings.items()]
        indices = [index.replace(' "', " “").replace('"', "”") for index in indices]
        if steps:
            indices.append("previous" if steps == 1 else f"{steps} earlier")
        name = self.token("mi", node.label, None)
        inner = f"<msub>{name}<mtext>{escape(', '.join(indices))}</mtext></msub>" if indices else name
        return f'<mrow class="{self.mark}">{inner}</mrow>' if {path, whole, (*whole, 1)} & set(self.marked) else inner

    def operation(self, node: Operation, path: Path) -> list[str]:
        operands = [self.parts(child, (*path, index)) for index, child in enumerate(node.children)]
        if node.label == "/":
            above, below = map(_joined, operands)
            mark = self.mark_at(path)
            return [f'<span class="fraction {mark}"><span>{above}</span><span>{below}</span></span>']
        for index, child in enumerate(node.children):
            is_fraction = child.label == "/" and isinstance(child, Operation) and node.label != "^"
            # A sum's terms run on to the right, so anything that follows it must be fenced off.
            runs_on = index == 0 and node.label in ("*", "^") and _ends_in_sum(child)
            if (needs_brackets(node, index) and not is_fraction) or runs_on:
                operands[index] = [_fence("("), *operands[index], _fence(")")]
        if node.label == "^":
            return [*operands[0], f"<msup><mrow></mrow>{operands[1][0]}</msup>"]
        if node.label in ("and", "or", "not"):
            sign = self.token("mtext", f"{node.label}\xa0", path, "word")
        else:
            spacing = ' lspace="0" rspace="0"' if node.label == "negate" else ' lspace="0" rspace="0.25em" form="infix"'
            sign = self.token("mo", _SIGNS.get(node.label, node.label), path, attributes=spacing)
        if len(operands) == 1:
            return [sign, *operands[0]]
        # A line breaks before a whole term sooner than between a factor and its fraction.
        if node.label in ("+", "-") and any(part.startswith('<span class="fraction') for part in operands[1]):
            return [*operands[0], _BREAK, f'<span class="term">{_joined([sign, *operands[1]])}</span>']
        return [*operands[0], _BREAK, sign, *operands[1]]

    def call(self, node: Call, path: Path) -> list[str]:
        if node.label == "if":
            return [f'<span class="cases {self.mark_at(path)}">{"".join(self.cases(node, path))}</span>']
        inside = self.listed(node, path, range(len(node.children)), ";" if is_ordered(node) else ",")
        if node.label in ("abs", "floor"):
            opening, closing = ("|", "|") if node.label == "abs" else ("⌊", "⌋")
            plain = ' stretchy="false" lspace="0" rspace="0"'
            return [self.token("mo", opening, path, "", plain), *inside, self.token("mo", closing, path, "", plain)]
        return [self.token("mi", node.label, path, "word"), _fence("("), *inside, _fence(")")]

    def cases(self, node: Call, path: Path) -> list[str]:
        condition, then = (self.parts(node.children[index], (*path, index)) for index in (0, 1))
        rows = [_joined(then), _joined([self.token("mtext", "if\xa0", path, "word"), *condition])]
        otherwise, rest = node.children[2], (*path, 2)
        cells = [f"<span>{cell}</span>" for cell in rows]
        if isinstance(otherwise, Call) and otherwise.label == "if":
            return cells + self.cases(otherwise, rest)
        last = _joined(self.parts(otherwise, rest)), _joined([self.token("mtext", "otherwise", path, "word")])
        return cells + [f"<span>{cell}</span>" for cell in last]

    def aggregate(self, node: Call, path: Path) -> list[str]:
        positions = {child.label: index for index, child in enumerate(node.children) if isinstance(child, Named)}
        over = (*path, positions.pop("over"))
        changed = any(mark[: len(over)] == over for mark in self.marked)
        below = self.token("mtext", ", ".join(node.over), None, self.mark * changed)
        sign = (
            self.token("mtext", "∑", path, "big") if node.label == "sum" else self.token("mi", node.label, path, "word")
        )
        plain = [index for index, child in enumerate(node.children) if not isinstance(child, Named)]
        inside = self.listed(node, path, plain)
        for index in positions.values():
            inside += [_BREAK, *self.parts(node.children[index], (*path, index))]
        # Inside a longer formula, only brackets say where a sum ends.
        bare = node.label == "sum" and not path and not positions and not isinstance(node.arguments[0], Operation)
        head = f'<munder class="over">{sign}{below}</munder>'
        return [head, *inside] if bare else [head, _fence("("), *inside, _fence(")")]

    def listed(self, node: Node, path: Path, indices: Iterable[int], separator: str = ",") -> list[str]:
        parts: list[str] = []
        for index in indices:
            if parts:
                parts += [_fence(separator), _BREAK]
            parts += self.parts(node.children[index], (*path, index))
        return parts


def _ends_in_sum(node: Node) -> bool:
    if isinstance(node, Operation) and node.label in ("*", "negate"):
        return _ends_in_sum(node.children[-1])
    return is_aggregate(node) and node.label == "sum"


def _fence(text: str) -> str:
    return f'<mo stretchy="false" lspace="0" rspace="0">{text}</mo>'
