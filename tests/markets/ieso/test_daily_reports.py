"""The reports that cover one day, and those that are not read."""

import pytest
from markets.ieso.invented_reports import (
    DAY,
    RENEWED_DAY,
    daily_hoep,
    daily_schedules,
    document,
    hoep,
    intertie_prices,
    ontario_prices,
    schedules,
    tag,
)

NEW_YORK = {"NY.ROSETON_NYSI": (26, 4.5)}
RESAVED = {
    "as published": lambda text: text,
    "padded": lambda text: text.replace(";\n", ";,,\r\n"),
    "one cell": lambda text: "".join(f'"{line.rstrip(";")}";""\n' for line in text.splitlines()),
    "tabs": lambda text: text.replace(",", "\t"),
    "european": lambda text: text.replace("DSO-RD;", '"DSO-RD;"').replace(",", ";").replace(".", ","),
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_day_of_hoep_is_the_same_as_that_day_of_the_year(run, rows, form):
    assert run(a=RESAVED[form](daily_hoep())).err == ""
    assert rows("HOEP")[:2] == [f"{DAY},1,30.25", f"{DAY},2,10.00"]
    assert "Nothing is new" in run(b=hoep()).out


def test_days_of_hoep_may_be_pasted_together(run, rows):
    run(a=daily_hoep() + daily_hoep("-3", "2014-03-21"))
    assert rows("HOEP")[24] == "2014-03-21,1,-3"


def test_a_day_of_schedules_is_the_same_as_that_day_of_the_year(run, rows):
    assert "Actuals and Totals" in run(a=daily_schedules()).out
    assert rows("meter")[0] == f"{DAY},1,TRADERS,NY,5,1200"
    assert "Nothing is new" in run(b=schedules()).out


def test_an_hour_that_one_zone_lacks_is_named(run):
    report = daily_schedules(zones=["MICHIGAN", "NEW-YORK"]).replace(tag("Schedule", Hour=2, Import=0, Export=0), "", 1)
    assert f"lacks 1 value: point MICH, {DAY} hour 2" in run(a=report).err


def test_ontarios_own_congestion_is_not_external(run, rows):
    assert "untested" not in run(a=ontario_prices()).out
    assert (rows("dam_prices")[0], rows("dam_external_congestion")) == (f"{RENEWED_DAY},1,ON,21.5", [])


def test_a_zone_takes_the_prices_of_its_own_location(run, rows):
    report = intertie_prices({"MD.CALVERTCLIFF_NYSI": (99, 9), **NEW_YORK, "MB.SEVENSISTERS_MBSK": (15, -6)})
    outcome = run(a=report)
    assert outcome.err == ""
    assert "untested on a real copy" in outcome.out
    assert "MD.CALVERTCLIFF_NYSI" in outcome.out
    assert rows("dam_prices")[:2] == [f"{RENEWED_DAY},1,MANSK,15", f"{RENEWED_DAY},1,NY,26"]
    assert rows("dam_external_congestion")[:2] == [f"{RENEWED_DAY},1,MANSK,-6", f"{RENEWED_DAY},1,NY,4.5"]
    assert "Nothing is new" in run(a=report).out


def test_absent_congestion_is_never_zero(run, rows):
    assert "has no External Congestion Price" in run(a=intertie_prices(NEW_YORK).replace("External", "Other")).err
    assert "1 blank value left out" in run(a=intertie_prices({"NY.ROSETON_NYSI": (26, "")})).err
    assert len(rows("dam_external_congestion")) == 23


@pytest.mark.parametrize(
    ("report", "error"),
    [
        (daily_hoep()[:-10], "not an hour, a price and a flag\n  at bad:28"),
        (daily_hoep("1,891.14"), "not an hour, a price and a flag\n  at bad:5"),
        (daily_hoep("n/a"), "HOEP cannot be 'n/a'\n  at bad:5"),
        (daily_hoep().replace("/20", "/21"), "is for 2014-03-21 here, but for 2014-03-20"),
        (daily_hoep().partition("\n")[2], "no row that starts with PM"),
        (daily_schedules((-5, 0)), "Import cannot be '-5'"),
        (daily_schedules(("", 3)), "NY has only one of its imports and exports"),
        (ontario_prices("1,5"), "ZonalPrice cannot be '1,5'"),
        (intertie_prices({**NEW_YORK, "NY.OTHER_NYSI": (27, 4.5)}), "is 27 here, but is already 26"),
        (intertie_prices(NEW_YORK).replace("HourlyLMP", "Other"), "has none that can be read"),
    ],
    ids=range(10),
)
def test_a_faulty_day_is_refused(run, tmp_path, report, error):
    assert error in run(bad=report).err
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("name", "report", "found", "instead"),
    [
        (
            "a",
            intertie_prices(NEW_YORK, "Predispatch Intertie LMP"),
            "'Predispatch Intertie LMP'",
            "PUB_DAHourlyIntertieLMP",
        ),
        (
            "a",
            document("Realtime Ontario Zonal Price"),
            "'Realtime Ontario Zonal Price'",
            "PUB_DAHourlyOntarioZonalPrice",
        ),
        ("a", "\\\\Wind Output,,\nDate,Hour,Wind\n2014-03-20,1,5\n", "'Wind Output'", "PUB_Demand"),
        ("a", daily_hoep().replace("RTEM_HOEP", "RTEM_PRICE"), "'RTEM_PRICE'", "PUB_RealtimeMktPrice as XML"),
        ("PUB_DAHourlyEnergyLMP_20250602.csv", "Hour,LMP\n1,2\n", "PUB_DAHourlyEnergyLMP,", "PUB_DAHourlyIntertieLMP"),
    ],
    ids=range(5),
)
def test_another_report_is_named_with_the_one_to_download(run, name, report, found, instead):
    outcome = run(**{name: report})
    assert outcome.code == 1
    assert found in outcome.err
    assert instead in outcome.err
