import pytest
from helpers import DEMO_DATA, ROOT, TARIFF

import inforce
from inforce.authoring.check.example_rules import worked_examples
from inforce.authoring.check.examples import ExampleRunner
from inforce.rulebook.load.book import load_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses

RUNNERS = [ExampleRunner(load_book(folder)) for folder in (ROOT, TARIFF)]


@pytest.mark.parametrize(
    ("runner", "worked"),
    [
        pytest.param(runner, worked, id=f"{worked.provision}: {worked.example.title}")
        for runner in RUNNERS
        for worked in worked_examples(runner.book)
    ],
)
def test_worked_example(runner, worked):
    assert list(map(str, runner.run(worked))) == []


def test_demo_data_gives_every_output_something_other_than_zero():
    analyses = Analyses(Timeline(RUNNERS[0].book))
    outputs = {name for version in analyses.timeline.versions for name in analyses.of(version).outputs}
    runs = [inforce.Rulebook(ROOT).settle(DEMO_DATA, period) for period in ("2012-10", "2025-05..2025-06")]
    assert {name for run in runs for name, frame in run.results.items() if (frame["value"] != 0).any()} == outputs
