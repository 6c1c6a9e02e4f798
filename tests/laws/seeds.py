"""The case that each seed stands for."""

from laws.cases import DATED, LINKED, RUNNING
from laws.dated_generator import DatedGenerator
from laws.generator import Generator
from laws.linked_generator import LinkedDatedGenerator, LinkedGenerator
from laws.running_generator import RunningDatedGenerator, RunningGenerator


def _kind(seed):
    if seed >= RUNNING:
        return RunningDatedGenerator if seed % 3 else RunningGenerator
    if seed >= LINKED:
        return LinkedDatedGenerator if seed % 4 else LinkedGenerator
    return DatedGenerator if seed >= DATED else Generator


def generate(seed, format=None, pins=True):
    return _kind(seed)(seed, format, pins).case


def suitable(seed, choose, **options):
    """The first generator from this seed in which `choose` finds something to test, and what it found."""
    for attempt in range(200):
        generator = _kind(seed)(seed + attempt * 1_000_003, **options)
        # The search is slow on intervals, which the comparison with the reference covers.
        if "interval" not in generator.grains and (found := choose(generator)):
            return generator, found
    raise AssertionError("no generated rulebook suits this test")
