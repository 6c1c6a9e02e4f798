"""Laws 1 to 4: which keys have values, which rows are listed, and what changes no value."""

from collections import Counter
from fractions import Fraction
from random import Random

import pytest
from laws.cases import DATED, assert_agrees, nonzero, seeds
from laws.formulas import Scope
from laws.generator import ZERO, amendment, provision
from laws.seeds import suitable
from laws.syntax import BILL, split_per

from inforce import InforceError, explain


def add(case, name, per, formula, **fields):
    case.provisions.append(provision(name, {name: {"per": per, "unit": "1", "formula": formula, **fields}}))
    case.names.append(name)


def plain(case, name):
    return f"({name} / megawatt)" if case.definition(name)["unit"] == "MW" else name


def whole_variables(generator):
    """The sound variables with a dimension that have a value at every key, and somewhere one that is not zero."""
    case = generator.case.copy()
    names = [name for name in case.sound() if split_per(case.definition(name)["per"])[0] and name not in case.data]
    for name in names:
        add(case, f"read_{name}", case.definition(name)["per"], plain(case, name))
    sound, reference = case.sound(), case.reference()
    return [name for name in names if f"read_{name}" in sound and nonzero(reference.result(name, case.span))]


@seeds(2, dated=1, linked=1)
def test_law_1_a_variable_has_a_value_at_every_key(seed):
    generator, names = suitable(seed, whole_variables)
    case, name = generator.case, names[-1]
    add(case, "more", case.definition(name)["per"], f"10 + {plain(case, name)}")
    with case.shown():
        found, keys = case.results([name, "more"]), case.reference().result("more", case.span)
        assert found["more"] == nonzero({key: 10 + found[name].get(key, 0) for key in keys})


@seeds(6)
def test_law_1_a_function_that_hangs_on_found_ids_is_refused_until_mended(seed):
    generator, _ = suitable(seed % DATED, lambda own: "shop" in own.found, format=2)
    case = generator.case
    functions = ["sum(10 + t0.n", "mean(t0.n", "count(t0.n < 3", "min(t0.n", "max(t0.n", "sum(max(t0.n, fee)"]
    function = functions[seed % len(functions)]
    case.provisions, case.amendments, case.names = [], [], []
    case.data = {name: rows for name, rows in case.data.items() if name in case.manifest["tables"]}
    refused, listed, accepted, registered = (case.copy() for _ in range(4))
    add(refused, "x", ["period"], f"{function}, over = shop)")
    with refused.shown():
        with pytest.raises(InforceError) as caught:
            refused.settle(["x"])
        assert [fault.code for fault in caught.value.diagnostics] == ["dimension"]
        assert "shop" in str(caught.value)
    add(listed, "x", ["period"], f"{function}, over = shop, where = listed(t0))")
    add(accepted, "x", ["period"], f"{function}, over = shop)", keys="found")
    add(registered, "x", ["period"], f"{function}, over = shop)")
    registered.manifest["dimensions"]["shop"] = {"listed_in": "register"}
    registered.manifest["tables"]["register"] = {"keys": ["shop"]}
    registered.data["register"] = [{"shop": id} for id in "ABCDE"]
    for mended in (listed, accepted, registered):
        assert_agrees(mended)


@seeds(2, dated=1, linked=1)
def test_law_2_the_rows_their_sum_and_their_explanation_agree(seed, tmp_path):
    generator, names = suitable(seed + 100, whole_variables)
    case, name = generator.case, names[-1]
    dimensions, grain = split_per(case.definition(name)["per"])
    add(
        case,
        "total",
        ["date" if grain == BILL else grain],
        f"sum({plain(case, name)}, over = [{', '.join(dimensions)}])",
        keys="found",
    )
    with case.shown():
        run = case.settle([name, "total"])
        rows, added = case.rows(run, name), Counter()
        for (time, *_), value in rows.items():
            added[(time,)] += value
        assert nonzero(case.rows(run, "total")) == nonzero(added)
        run.save(tmp_path / "run")
        key = Random(seed).choice(sorted(nonzero(rows)))
        ids = {own: f"{float(id):g}" if own == "tier" else id for own, id in zip(dimensions, key[1:], strict=True)}
        time = generator.calendar.cells(key[0])
        assert Fraction(explain(tmp_path / "run", name, time | ids).as_json()["value"]) == rows[key]
        assert Fraction(explain(tmp_path / "run", "total", time).as_json()["value"]) == added[key[:1]]


def with_a_part_named(generator):
    """The case, a copy in which part of a formula is a variable of its own, and the variables sound in both."""
    case, parts = generator.case, list(generator.writer.parts)
    definitions = [fields for own in case.provisions for fields in own["defines"].values()]
    for fields in definitions:
        # The part may be a function over found ids, which is not this law's concern.
        fields |= {"keys": "found"} if "formula" in fields else {}
    generator.random.shuffle(parts)
    written = str(case.provisions)
    for text, scope in parts:
        if text.endswith(")") and written.count(text) == 1 and sum(own == text for own, _ in parts) == 1:
            named = case.copy()
            (owner,) = [(name, own) for p in named.provisions for name, own in p["defines"].items() if text in str(own)]
            if text not in owner[1]["formula"] or owner[1]["formula"] == text:
                continue
            # A part cannot take its bill with it, nor be worked out before the rulebook starts.
            if scope.in_bill or (scope.back and "young" in case.features):
                continue
            owner[1]["formula"] = owner[1]["formula"].replace(text, "part")
            book = case.reference().book
            dimensions, grain = book.shape(book.on(book.start).read(text), scope.grain)
            add(named, "part", [*sorted(dimensions), *([scope.grain] if grain else [])], text, keys="found")
            names = named.sound(case.sound())
            return (named, names) if owner[0] in names else None
    return None


@seeds(3, dated=1, linked=2)
def test_law_3_naming_part_of_a_formula_changes_no_value(seed):
    # A pin belongs to one formula, so a part that is moved out of it would lose the pin.
    generator, (named, names) = suitable(seed, with_a_part_named, format=2, pins=False)
    with named.shown():
        assert named.results(names) == generator.case.results(names)


IDENTITIES = [
    ("{a} * ({b} + {c})", "{c} * {a} + {a} * {b}"),
    ("{a} - ({b} - {c})", "({c} + {a}) - {b}"),
    ("({a} + {b}) ^ 2", "{a} ^ 2 + 2 * {a} * {b} + {b} ^ 2"),
    ("max({a}, {b}) + min({a}, {b})", "{a} + {b}"),
    ("if({c} > 1, {a}, {b}) + {a} * {b}", "if({c} <= 1, {b}, {a}) + {b} * {a}"),
    ("sum(t0.n * {a} + t1.n * {a}, over = shop)", "sum(t0.n * {a}, over = shop) + sum(t1.n * {a}, over = shop)"),
    ("sum(t2.n * rate + {c}, over = date)", "sum(t2.n * rate, over = date) + sum({c}, over = date)"),
    ("apportion(-floor({total}), {shared})", "-apportion(floor({total}), {shared})"),
]


@seeds(8)
def test_law_3_algebra_changes_no_value(seed):
    def rearranged(generator):
        case, writer, scope = generator.case, generator.writer, Scope(("shop",), "period")
        writer.keys_found = True
        parts = {letter: writer.number(scope, 1) for letter in "ab"} | {"c": writer.pick(["t1.n", "t3.n", "fee"])}
        parts["total"] = f"10 + {writer.leaf(Scope((), 'period'))}"
        parts["shared"] = "by = abs(t0.n), over = shop, step = 0.01, order = [descending(remainder), ascending(shop)]"
        for name, side in zip(("left", "right"), IDENTITIES[seed % len(IDENTITIES)], strict=True):
            # Reading the same table on both sides gives both the same ids.
            add(case, name, ["shop", "period"], f"{side.format(**parts)} + t0.n", keys="found")
        return len(case.sound(["left", "right"])) == 2

    case = suitable(seed, rearranged)[0].case
    with case.shown():
        found = case.results(["left", "right"])
        assert found["left"] == found["right"]


def sound_case(seed, both_periods=False):
    def sound(generator):
        case = generator.case
        case.span = case.both_periods if both_periods else case.periods[0]
        return len(names := case.sound()) > 1 and names

    generator, names = suitable(seed, sound)
    return generator.case, names


@seeds(1, dated=1, linked=1)
def test_law_4_no_value_depends_on_what_else_is_settled(seed):
    case, names = sound_case(seed + 200)
    with case.shown():
        assert case.results(names) == {name: case.results([name])[name] for name in names}


@seeds(1, dated=1, linked=1, also=[300004])
def test_law_4_no_value_depends_on_the_length_of_the_run(seed):
    case, names = sound_case(seed + 300, both_periods=True)
    with case.shown():
        whole, first, second = (case.results(names, span) for span in (case.span, *case.periods))
        assert whole == {name: first[name] | second[name] for name in names}
        calendar, days = case.reference().calendar, case.days(case.span)
        day = Random(seed).choice([days[0], days[len(days) // 4], days[-1]])
        for name in (name for name in names if "period" not in case.definition(name)["per"]):
            rows = {key: own for key, own in whole[name].items() if calendar.cells(key[0])["date"] == day}
            assert case.results([name], day)[name] == rows


@seeds(1, dated=1, linked=1)
def test_law_4_no_value_depends_on_the_order_of_rows_and_files(seed, tmp_path):
    (case, names), random = sound_case(seed + 400), Random(seed)
    files = case.rule_files()
    del files["rules/rules.yaml"]
    for index, own in enumerate(random.sample(case.provisions, len(case.provisions))):
        files[f"rules/{index}.yaml"] = {"provisions": [own]}
    for name, frame in case.frames().items():
        (tmp_path / name).mkdir()
        frame, cut = frame.sample(fraction=1, shuffle=True, seed=seed), random.randint(0, frame.height)
        frame[:cut].write_csv(tmp_path / name / "b.csv")
        frame[cut:].write_csv(tmp_path / name / "a.csv")
    with case.shown():
        run = case.rulebook(files).settle(tmp_path, case.span, only=names)
        assert {name: nonzero(case.rows(run, name)) for name in names} == case.results(names)


@seeds(1, dated=1, linked=1)
def test_law_4_no_value_depends_on_what_is_not_read(seed):
    case, names = sound_case(seed + 500)
    wider, dimensions = case.copy(), case.manifest["dimensions"]
    # Ids that no other table has, wherever there is no register to forbid them.
    keys = {name: known if dimensions[name] else "Z" for name, known in [("shop", "A"), ("town", "N")]}
    wider.manifest["tables"]["other"] = {"keys": ["date", *keys], "columns": {"n": ZERO}}
    wider.manifest["parameters"]["other_rate"] = {"unit": "1", "value": "1"}
    days = case.days(case.span)
    wider.data["other"] = [{"date": day, **keys, "n": "7"} for day in sorted({"2024-01-31", *days[::9]})]
    add(wider, "unrelated", [*keys, "date"], "other_rate * other.n + 1")
    changes = [{"set": "other_rate", "value": "2"}]
    day = Random(seed).choice([max("2024-01-10", case.manifest["start"]), days[len(days) // 3], days[-1]])
    wider.amendments.append(amendment("OTHER", day, changes, case.manifest["format"]))
    with wider.shown():
        found = wider.results([*names, "unrelated"])
        assert found.pop("unrelated")
        assert found == case.results(names)
