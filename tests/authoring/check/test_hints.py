import re

import pytest
from helpers import ROOT, inforce, write_files

PAGE = (ROOT / "docs/rule-format.md").read_text(encoding="utf-8")
WATER = dict(re.findall(r'^```yaml title="(.+?)"\n(.*?)^```$', PAGE, re.MULTILINE | re.DOTALL))


@pytest.mark.parametrize(
    ("right", "slip", "hint"),
    [
        ("bands.daily[band = accounts.band]", "bands.daily", "Look it up: bands.daily[band = accounts.band]."),
        ("daily: {unit: GBP,", "daily: {unit: GBP/day,", "Leave the time out of the unit"),
    ],
)
def test_the_hint_leads_to_the_mend(tmp_path, right, slip, hint):
    write_files(tmp_path, {name: text.replace(right, slip) for name, text in WATER.items()})
    assert hint in inforce("check", "--rulebook", str(tmp_path)).err
