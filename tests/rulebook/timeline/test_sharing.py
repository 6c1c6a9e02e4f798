import random

import pytest
from books import ENERGY, amendment, book_files, provision, rate, times, variable
from histories import history

from inforce.rulebook.load.book import build_book
from inforce.rulebook.outlines import parameter_outline, provision_outline
from inforce.rulebook.source import Source
from inforce.rulebook.timeline.scenario import Scenario
from inforce.rulebook.timeline.versions import Timeline
from inforce.rulebook.variables.analysis import Analyses
from inforce.rulebook.variables.dependencies import unaffected


def in_full(version):
    provisions = [provision_outline(own, version) for own in version.provisions.values()]
    return version.label, version.conflicts, provisions, list(map(parameter_outline, version.parameters.values()))


@pytest.mark.parametrize("seed", range(4))
def test_a_version_is_the_same_whichever_were_made_before_it(seed):
    book = history(seed)
    days = [own.span.first for own in Timeline(book, Scenario(without="A1")).versions]
    random.Random(seed).shuffle(days)
    timeline = Timeline(book)
    assert [in_full(timeline.covering(day)) for day in days] == [
        in_full(Timeline(history(seed)).covering(day)) for day in days
    ]


@pytest.mark.parametrize("seed", range(4))
def test_the_names_of_all_versions_come_in_their_order(seed):
    analyses = Analyses(Timeline(history(seed)))
    found = analyses.variables, analyses.outputs
    each = [analyses.of(own) for own in analyses.timeline.versions]
    assert found[0] == list(dict.fromkeys(name for own in each for name in own.declarations))
    assert found[1] == list(dict.fromkeys(name for own in each for name in own.outputs))


def test_what_an_amendment_leaves_alone_is_one_object():
    others = provision("others", {"total": variable("sum(charge, over = [site, date])"), "one": variable("1")})
    changes = amendment("A", "2027-02-01", times(2)), amendment("B", "2027-03-01", rate(3))
    files = book_files(*changes, provisions=[ENERGY, others])
    analyses = Analyses(Timeline(build_book([Source(name, name, text) for name, text in files.items()], "")))
    first, second, third = map(analyses.of, analyses.timeline.versions)
    assert second.version.changed_from(first.version) == {"energy"}
    assert third.version.changed_from(second.version) == set()
    assert first.variable("total") is third.variable("total")
    assert first.variable("charge") is not second.variable("charge") is third.variable("charge")
    assert unaffected(first, second) == unaffected(second, third) == {"one"}
