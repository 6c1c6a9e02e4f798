"""A formula as the reference reads it, with named functions and `by` written out."""

from dataclasses import dataclass
from functools import cache

from laws.times import GRAINS, finest

from inforce.formula import tree
from inforce.formula.parser import parse

ORDERED = ("running_total", "increment", "apportion", "rank")
# The reference knows spans by these names: one of the calendar, and one whose register gives each a shop.
SEASON, BILL, OWNER = "season", "bill", "shop"
# And the lower bound of a bracket by this one.
BOUND = "above"
TIMES = (*GRAINS, SEASON, BILL)


@dataclass(eq=False)
class Node:
    """A parsed node, copied because the parser's own are slow to read. A look-up's keys are its options."""

    kind: str
    label: str
    arguments: list
    options: dict

    @property
    def children(self):
        return [*self.arguments, *(node for name, node in self.options.items() if name != "over")]

    def listed(self, option):
        node = self.options.get(option)
        return [] if node is None else node.arguments if node.kind == "Items" else [node]

    @property
    def over(self):
        """The dimensions that a function runs over."""
        return [item.label for item in self.listed("over") if item.label not in TIMES]

    @property
    def over_time(self):
        return finest(item.label for item in self.listed("over") if item.label in TIMES)

    @property
    def has_window(self):
        return "from" in self.options or "last" in self.options

    def outer_parts(self):
        """What a function works out at its own row, and not at a term's."""
        found, waiting = self.listed("from") + self.listed("to"), self.children
        while waiting:
            node = waiting.pop()
            found += node.arguments if node.label == "outer" else []
            waiting += [] if "over" in node.options else node.children
        return found

    def walk(self):
        yield self
        for child in self.children:
            yield from child.walk()


def _copied(node):
    arguments = [_copied(child) for child in node.children if not isinstance(child, tree.Named)]
    options = {child.label: _copied(child.value) for child in node.children if isinstance(child, tree.Named)}
    label = node.value if isinstance(node, tree.Number) else node.label
    return Node(type(node).__name__, label, arguments, options)


@cache
def parsed(text, named=frozenset()):
    return _copied(parse(text, named))


def written_out(node, functions, values):
    """With each call of a named function replaced by its formula, and each argument by its node in `values`."""
    arguments = [written_out(own, functions, values) for own in node.arguments]
    options = {name: written_out(own, functions, values) for name, own in node.options.items()}
    if node.kind == "Call" and (function := functions.get(node.label)):
        body = parsed(function["formula"], frozenset(functions))
        return written_out(body, functions, dict(zip(function["of"], arguments, strict=True)))
    if node.kind == "Reference" and (value := values.get(node.label)):
        return Node(value.kind, value.label, value.arguments, value.options | options)
    return Node(node.kind, node.label, arguments, options)


def split(keys):
    """Keys as dimensions and a grain."""
    return [key for key in keys if key not in (*GRAINS, SEASON)], finest(
        key for key in keys if key in (*GRAINS, SEASON)
    )


def split_per(per):
    """A variable's dimensions and grain. A bill is both, and brings its owner."""
    return (list(dict.fromkeys([OWNER, *per])), BILL) if BILL in per else split(per)


def ungrouped(node, dimension_of):
    """With each `by = item` as `where = item == outer(its dimension)`."""
    options = {name: ungrouped(own, dimension_of) for name, own in node.options.items()}
    node = Node(node.kind, node.label, [ungrouped(own, dimension_of) for own in node.arguments], options)
    if node.kind == "Call" and node.label != "apportion" and "by" in options:
        for item in node.listed("by"):
            test = Node("Operation", "==", [item, parsed(f"outer({dimension_of(item)})")], {})
            options["where"] = Node("Operation", "and", [options["where"], test], {}) if "where" in options else test
        del options["by"]
    return node
