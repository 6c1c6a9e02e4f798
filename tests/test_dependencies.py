"""A package that merely comes with another can vanish when that one is updated."""

import re
import sys
import tomllib

from helpers import ROOT

PACKAGES = {"docx": "python-docx", "yaml": "pyyaml", "z3": "z3-solver"}
IMPORT = re.compile(r"^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?$)", re.MULTILINE)


def test_every_package_that_the_engine_imports_is_declared_with_a_lower_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    sources = (path.read_text("utf-8") for path in (ROOT / "engine").rglob("*.py"))
    imported = {first or second for text in sources for first, second in IMPORT.findall(text)}
    needed = {PACKAGES.get(name, name) for name in imported - sys.stdlib_module_names - {"inforce"}}
    assert "polars" in needed
    assert needed - {own.partition(">=")[0] for own in declared} == set()
