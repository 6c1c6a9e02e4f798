"""The commands that only read the rules start without the large libraries."""

import subprocess
import sys

import pytest
from helpers import TARIFF

from inforce.rulebook.load.book import load_book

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


def test_rule_files_in_the_cache_need_no_parser():
    load_book(TARIFF)
    arguments = [sys.executable, "-X", "importtime", "-m", "inforce", "timeline", "--rulebook", TARIFF]
    log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "inforce.rulebook.timeline.versions" in imported
    assert not imported & {"yaml", "jsonschema"}
