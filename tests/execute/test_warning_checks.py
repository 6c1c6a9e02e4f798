"""A check with `severity: warning` names the rows that fail, and never refuses a run."""

import pytest
from books import ENERGY, MANIFEST, amendment, book, provision, variable
from helpers import inforce, write_files

from inforce import InforceError

LIMIT = {"unit": "MWh", "decimals": "0", "absent": "error"}
TABLES = MANIFEST["tables"] | {
    "limits": {"keys": ["site"], "columns": {"most": LIMIT}},
    "position": {"keys": ["period"], "columns": {"most": LIMIT}},
}
METER = "date,site,energy\n2027-01-01,A,1\n2027-01-01,B,900\n2027-01-01,C,2\n"
CARRIED = provision("c", {"most": variable("previous(most)", unit="MWh", stated_in="position.most")}, "s.2")
TOO_MUCH = "the energy is implausible: site B, 2027-01-01"


def check(require="meter.energy <= 100", severity="warning"):
    own = {"guards": "charge", "for_each": "meter", "require": require, "message": "the energy is implausible"}
    return {"plausible": own | {"severity": severity}}


def rules(folder, *amendments, format="2", examples=(), **fields):
    energy = ENERGY | {"checks": check(**fields)} | ({"examples": list(examples)} if examples else {})
    return book(folder, *amendments, provisions=[energy, CARRIED], tables=TABLES, format=format)


def settled(folder, rulebook, **files):
    data = write_files(folder / "data", {"meter.csv": METER} | {f"{name}.csv": text for name, text in files.items()})
    run = rulebook.settle(data, "2027-01-01", only="charge")
    assert run.totals == {"charge": 903}
    return run.warnings


@pytest.mark.parametrize("format", ["1", "2"])
def test_a_row_that_fails_is_named_and_settled(tmp_path, format):
    (warning,) = settled(tmp_path, rules(tmp_path, format=format))
    assert (warning.severity, warning.code, warning.message) == ("warning", "check", TOO_MUCH)
    assert str(warning.place).endswith("meter.csv:3")


def test_the_same_check_as_an_error_refuses(tmp_path):
    with pytest.raises(InforceError, match=TOO_MUCH):
        settled(tmp_path, rules(tmp_path, severity="error"))


@pytest.mark.parametrize(
    ("require", "files", "code"),
    [
        ("meter.energy <= limits.most", {}, "missing-table"),
        ("meter.energy <= limits.most", {"limits": "site,most\nA,5\nB,999\n"}, "missing-data"),
        ("meter.energy <= limits.most", {"limits": "site,most\nA,five\n"}, None),
        ("meter.energy <= most", {}, None),
        ("meter.energy / (meter.energy - 1) > 0", {}, "division-by-zero"),
    ],
    ids=["no table", "no row", "no number", "no opening", "no quotient"],
)
def test_a_check_that_cannot_be_made_says_so(tmp_path, require, files, code):
    (warning,) = settled(tmp_path, rules(tmp_path, require=require), **files)
    assert warning.message.startswith("the check plausible was not made in full: ")
    assert (warning.severity, warning.code) == ("warning", code or warning.code)


def test_rows_that_fail_are_named_beside_those_that_cannot_be_checked(tmp_path):
    failed, unmade = settled(
        tmp_path, rules(tmp_path, require="meter.energy <= limits.most"), limits="site,most\nA,5\nB,5\n"
    )
    assert failed.message == TOO_MUCH
    assert "site C" in unmade.message


@pytest.mark.parametrize(("energy", "code"), [(900, 0), (1, 1)])
def test_an_example_can_expect_a_warning(tmp_path, energy, code):
    given = {"meter": f"site,energy\nA,{energy}\n"}
    rules(tmp_path, examples=[{"title": "T", "period": "2027-01-01", "given": given, "warned": {"charge": "implaus"}}])
    done = inforce("check", "--rulebook", tmp_path)
    assert (done.code, "charge is settled without that warning" in done.out + done.err) == (code, bool(code))


def test_show_and_diff_say_that_a_check_warns(tmp_path):
    harder = {"amend": "energy", "based_on": "baseline", "checks": check(severity="error")}
    rules(tmp_path, amendment("HARD", "2027-02-01", harder))
    assert "Check that warns" in inforce("show", "energy", "--on", "2027-01-01", "--rulebook", tmp_path).out
    assert "a warning that" in inforce("diff", "2027-01-01", "2027-02-01", "--rulebook", tmp_path).out
