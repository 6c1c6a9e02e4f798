"""Codes with labels, blank cells and defaults."""

import pytest
from tables.contracts import LATEST, NEEDED, ZERO, data, faults, found, rules

KINDS = {"labels": {"E17": "consumption", "E18": "production"}}
BLANK = {"blank": "allowed"}
SCORE = 'point period: if(points.kind == "consumption", 1, if(points.kind == "production", 2, 3))'


def points(**columns):
    return {"points": {"keys": ["point"], "columns": columns}}


def settled(folder, tables, formula, dimensions=None, **files):
    run = rules(folder, tables, dimensions, x=formula).settle(data(folder, **files), "2023-03", only="x")
    return {key.removeprefix("2023-03 "): value for key, value in found(run).items()}


def test_a_code_is_read_as_its_label(tmp_path):
    rows = "point,kind\nA,E17\nB,e18\nC,production\nD,D05\n"
    tables = points(kind=KINDS | {"other": "child"})
    assert settled(tmp_path, tables, SCORE, points=rows) == {"A": 1, "B": 2, "C": 2, "D": 3}
    (fault,) = faults(settled, tmp_path, points(kind=KINDS), SCORE, points=rows)
    assert (fault.message, fault.place.line) == ("kind cannot be 'D05'", 5)
    assert fault.hint == "Write E17 (consumption) or E18 (production)."


@pytest.mark.parametrize(("cell", "message"), [("#N/A", "kind cannot be '#N/A'"), ("", "kind is blank")])
def test_a_cell_with_no_code_is_not_another_code(tmp_path, cell, message):
    tables = points(kind=KINDS | {"other": "child"})
    (fault,) = faults(settled, tmp_path, tables, SCORE, points=f"point,kind\nA,{cell}\n")
    assert fault.message == message


def test_a_dimension_has_its_labels_in_every_table(tmp_path):
    tables = points(kind={"dimension": "kind"}) | {"rates": {"keys": ["kind"], "columns": {"n": NEEDED}}}
    files = {"points": "point,kind\nA,E18\n", "rates": "kind,n\nE17,4\nproduction,5\n"}
    assert settled(tmp_path, tables, "point period: rates.n[kind = points.kind]", {"kind": KINDS}, **files) == {"A": 5}


def test_a_default_stands_for_an_absent_row_and_a_blank_cell(tmp_path):
    columns = {"n": ZERO | BLANK | {"absent": "1/3"}, "kind": KINDS | BLANK | {"absent": "production"}}
    columns["since"] = {"type": "date", "absent": "2023-02-01"} | BLANK
    tables = points(**columns) | {"meter": {"keys": ["point", "period"], "columns": {"q": ZERO}}}
    files = {
        "points": "point,n,kind,since\nA,2,E17,2023-03-01\nB,,,\n",
        "meter": "point,period,q\nA,2023-03,3\nB,2023-03,6\nC,2023-03,9\n",
    }
    for formula, expected in {
        "meter.q * points.n": {"A": 6, "B": 2, "C": 3},
        'if(points.kind == "production", meter.q, 0)': {"B": 6, "C": 9},
        "if(points.since < 2023-02-15, meter.q, 0)": {"B": 6, "C": 9},
        "if(listed(points), meter.q, 0)": {"A": 3, "B": 6},
        "if(given(points.n), 0, meter.q)": {"B": 6, "C": 9},
        "meter.q + 3 * points.n": {"A": 9, "B": 7, "C": 10},
    }.items():
        assert settled(tmp_path, tables, f"point period: {formula}", **files) == expected


def test_a_default_id_is_among_the_ids_that_are_found(tmp_path):
    tables = points(supplier={"dimension": "supplier", "absent": "LAST"} | BLANK)
    formula = "supplier period: count(listed(points) and points.supplier == supplier, over = point)"
    assert settled(tmp_path, tables, formula, points="point,supplier\nA,S\nB,\nC,\n") == {"S": 1, "LAST": 2}
    tables["suppliers"] = {"keys": ["supplier"]}
    files = {"points": "point,supplier\nA,S\n", "suppliers": "supplier\nS\n"}
    (fault,) = faults(settled, tmp_path, tables, formula, {"supplier": {"listed_in": "suppliers"}}, **files)
    assert fault.message == "'LAST', the default of points.supplier, is not in suppliers"


def test_a_sum_of_defaults_needs_a_register(tmp_path):
    tables, formula = points(n=ZERO | {"absent": "1"}), "period: sum(points.n, over = point)"
    (fault,) = faults(settled, tmp_path, tables, formula, points="point,n\nA,2\n")
    assert "depends on whether a point with no rows counts" in fault.message


def test_a_blank_is_zero_or_is_refused_only_where_it_is_needed(tmp_path):
    tables, rows = points(n=NEEDED | BLANK, m=ZERO | BLANK), "point,n,m\nA,2,3\nB,,\n"
    assert settled(tmp_path, tables, "point period: points.n * points.m", points=rows) == {"A": 6}
    (fault,) = faults(settled, tmp_path, tables, "point period: points.n", points=rows)
    assert (fault.message, fault.place.line) == ("n is blank, and is needed for point B", 3)
    (fault,) = faults(settled, tmp_path, tables, "point period: points.m", points="point,m\nA,3\n")
    assert fault.message == "there is no column 'n'"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"columns": {"a": KINDS | {"absent": "E17"}}}, "'E17' is not one of the choices of a"),
        ({"columns": {"a": KINDS | {"absent": "zero"}}}, "a holds no numbers, so it cannot be zero"),
        ({"columns": {"a": KINDS | {"choices": ["consumption"]}}}, "'production' is not one of the choices of a"),
        ({"columns": {"a": KINDS | ZERO}}, "a cannot have labels"),
        ({"columns": {"a": {"labels": {"x": "y", "y": "z"}}}}, "'y' is both a label and the code for 'z'"),
        ({"columns": {"a": ZERO | {"absent": "none"}}}, "'absent' cannot be 'none'"),
        ({"columns": {"a": ZERO | {"absent": "1", "min": "2"}}}, "the default of a is below its 'min'"),
        ({"columns": {"a": LATEST}}, "a has no latest row, as its table has no time"),
        ({"columns": {"a": ZERO, "b": KINDS | {"column": "a"}}}, "two columns of t have the same heading"),
        ({"valid": {"from": "a", "until": "b"}}, "t has 'valid', but no time within the period among its keys"),
        ({"keys": ["date"], "valid": {"from": "a"}}, "the end of a row of t is unclear"),
        ({"keys": ["date"], "valid": {"from": "a", "until": "a"}}, "two columns of t have the same heading"),
    ],
)
def test_a_faulty_declaration_is_refused(tmp_path, table, message):
    (fault,) = faults(rules, tmp_path, {"t": {"keys": ["point"]} | table}, x="period: 1")
    assert fault.message == message


def test_columns_that_share_a_heading_may_have_their_own_units(tmp_path):
    tables = points(hours=ZERO | {"unit": "h", "column": "n"}, times=NEEDED | {"column": "n"})
    formula = "point period: points.hours / duration(period) + points.times"
    tables["points"]["keys"].append("period")
    assert settled(tmp_path, tables, formula, points="point,period,n\nA,2023-03,743\n") == {"A": 744}
