from helpers import DEMO_DATA, ROOT

import inforce
from inforce.rulebook.load.book import load_book
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses


def test_demo_data_gives_every_output_something_other_than_zero():
    analyses = Analyses(Timeline(load_book(ROOT)))
    outputs = {name for version in analyses.timeline.versions for name in analyses.of(version).outputs}
    runs = [inforce.Rulebook(ROOT).settle(DEMO_DATA, period) for period in ("2012-10", "2025-05..2025-06")]
    assert {name for run in runs for name, frame in run.results.items() if (frame["value"] != 0).any()} == outputs
