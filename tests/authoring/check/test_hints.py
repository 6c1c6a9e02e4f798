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


@pytest.mark.parametrize(("value", "is_warned"), [("100", True), ("0.01", False), ("0.002", False)])
def test_a_conversion_that_is_upside_down_is_warned_of(tmp_path, value, is_warned):
    manifest = WATER["rules/rulebook.yaml"].replace("GBP: base,", "GBP: base, p: 0.01 GBP,")
    manifest = manifest.replace("parameters:\n", f"parameters:\n  pounds: {{unit: GBP/p, value: {value}}}\n")
    write_files(tmp_path, {**WATER, "rules/rulebook.yaml": manifest})
    done = inforce("check", "--rulebook", str(tmp_path))
    assert (done.code, "If it converts, write 0.01." in done.err) == (0, is_warned)
