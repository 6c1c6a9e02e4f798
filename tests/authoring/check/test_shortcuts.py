"""check skips what an earlier version has settled. It must find what it would find with no such shortcut."""

import os

import pytest
from histories import history

from inforce.authoring.check import one_version
from inforce.authoring.check.check import check
from inforce.authoring.check.grounds import Ground, Grounds
from inforce.authoring.check.look_backs import LookBacks
from inforce.rulebook.memo import Memo


def findings(seed):
    return [str(own) for own in check(history(seed)).findings]


@pytest.mark.parametrize("seed", range(7, 7 + int(os.environ.get("HISTORY_SEEDS", "8"))))
def test_the_findings_are_those_of_checking_each_version_afresh(seed, monkeypatch):
    quick = findings(seed)
    monkeypatch.setattr(Memo, "once", lambda self, key, make: make())
    monkeypatch.setattr(
        Grounds, "of", lambda self, analysis, name: Ground(object(), self._ground(analysis, name).is_sound)
    )
    monkeypatch.setattr(Grounds, "of_conditions", lambda *_: object())
    monkeypatch.setattr(LookBacks, "may_reach_too_far", lambda *_: True)
    monkeypatch.setattr(one_version, "_may_meet_found_ids", lambda *_: True)
    assert quick == findings(seed) != []
