"""The commands that only read the rules start without the large libraries."""

import subprocess
import sys

import pytest

LARGE = {"polars", "sympy", "z3", "mkdocs", "jinja2", "docx", "xlsxwriter", "fastexcel"}


@pytest.mark.parametrize(
    ("command", "unwanted"), [("--help", LARGE | {"yaml", "jsonschema", "rich"}), ("timeline", LARGE), ("show", LARGE)]
)
def test_what_a_command_imports(command, unwanted):
    arguments = [sys.executable, "-X", "importtime", "-m", "inforce", command]
    log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "inforce.cli" in imported
    assert not imported & unwanted
