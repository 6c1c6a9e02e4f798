"""What a release offers must go on working. Nothing in this folder is ever rewritten: it is only added to."""

import inspect
import shutil
from fractions import Fraction
from pathlib import Path

import attrs
import typer

import inforce
from inforce.cli import app
from inforce.diagnostics import Code, Place

HERE = Path(__file__).parent
RUN = HERE / "format-1"


def arguments(name, function):
    for position, own in enumerate(inspect.signature(function).parameters.values()):
        default = "" if own.default is own.empty else "=..."
        where = "keyword" if own.kind is own.KEYWORD_ONLY else f"position {position}"
        yield from [f"{name}({own.name}{default}) {where}"] * (own.name != "self")


def python_interface():
    for name, public in [*((name, getattr(inforce, name)) for name in inforce.__all__), ("Diagnostic.place", Place)]:
        yield name
        if inspect.isfunction(public) or name in ("Rulebook", "Scenario"):
            yield from arguments(name, public)
        for member, own in vars(public).items() if inspect.isclass(public) else ():
            if not member.startswith("_") and (attrs.has(public) or callable(own) or isinstance(own, property)):
                yield f"{name}.{member}"
                yield from arguments(f"{name}.{member}", own) if inspect.isfunction(own) else ()


def command_line():
    for name, command in typer.main.get_command(app).commands.items():
        for position, own in enumerate(command.params):
            flag = own.opts[0] if own.param_type_name == "option" else f"argument {position}"
            yield f"inforce {name} {flag}" + " required" * own.required


def test_interface_is_the_one_promised():
    offered = {*python_interface(), *command_line(), *(f"code {code}" for code in Code.__args__)}
    promised = set((HERE / "interface.txt").read_text().splitlines())
    # An argument that has become optional still serves those who give it.
    given = {form for line in offered for form in (line.replace("=...", ""), f"{line} required")}
    assert promised - offered - given == set(), "These were released, and must go on working."
    assert offered - promised == set(), "Add these to interface.txt if they are meant to be kept for good."


def test_run_of_format_1_verifies():
    assert [finding for finding in inforce.verify(RUN) if finding.code != "engine"] == []


def test_run_of_format_1_is_explained():
    step = inforce.explain(RUN, "charge", {"farm": "=B", "date": "2030-02-10"}).as_json()
    assert step["value"] == "1.95"


def test_rulebook_of_format_1_checks_and_settles(tmp_path):
    rules = inforce.Rulebook(RUN / "rulebook")
    assert [finding for finding in rules.check() if finding.severity == "error"] == []
    assert rules.version("2030-02-10").sections == {
        "charge": "A.1",
        "price": "A.2",
        "large-farms": "A.2A",
        "fund": "B.2",
    }
    run = rules.settle(RUN / "inputs", "2030-01", only="charge", dates="dmy")
    assert run.totals == {"charge": Fraction("13.44")}


def test_run_of_format_1_is_opened_from_and_compared(tmp_path):
    shutil.copytree(RUN / "inputs", tmp_path / "data")
    (tmp_path / "data/draws.csv").write_text("date,hour,farm,volume\n2030-03-01,1,0042,16\n")
    run = inforce.Rulebook(RUN / "rulebook").settle(tmp_path / "data", "2030-03", only="fund", opening=RUN)
    assert Fraction(run.results["fund"]["value"][0]) == Fraction("115.47") + 2 - 1
    assert inforce.compare(RUN, RUN).as_json()["agrees"]
