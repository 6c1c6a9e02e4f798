"""Rulebooks in which many formulas have a running total over a time."""

from laws.dated_formulas import DatedWriter
from laws.dated_generator import DatedGenerator
from laws.formulas import Writer, rank
from laws.generator import Generator
from laws.syntax import SEASON


class RunningWriter(Writer):
    def ways(self):
        return super().ways() | {self.so_far: 25}

    def wholes(self):
        return ["date", "period"]

    def so_far(self, scope, depth):
        grains = [own for own in self.grains[1:] if scope.grain in self.grains and rank(own) >= rank(scope.grain)]
        if not grains or scope.back or scope.in_bill:
            return None
        grain = self.pick([*grains, scope.grain, scope.grain])
        within = self.pick([own for own in self.wholes() if own != grain])
        inner = scope._replace(grain=grain, back=int(within == SEASON))
        self.reach = max(self.reach, inner.back)
        anchor, other = self.anchor(inner, []) or "1", self.number(inner, min(depth, 1))
        self.features |= {f"so far over {grain}", f"so far within {within}"}
        term = self.pick([anchor, f"{anchor} * rate", f"{anchor} * {other}", other])
        return f"running_total({term}, over = {grain}, within = {within})"


class RunningDatedWriter(RunningWriter, DatedWriter):
    def wholes(self):
        return super().wholes() + [SEASON] * 2 * (SEASON in self.spans and not self.young)


class Running:
    def choose_scope(self, carried, last):
        scope = super().choose_scope(carried, last)
        return scope._replace(grain=self.pick(self.grains[1:])) if scope.grain == "period" and not carried else scope


class RunningGenerator(Running, Generator):
    writer_class = RunningWriter


class RunningDatedGenerator(Running, DatedGenerator):
    writer_class = RunningDatedWriter
