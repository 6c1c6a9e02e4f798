"""The acceptance cases, which are kept outside the repository with their own runner.

The runner judges each case. Only its commands are run in this process, which spares each the time to start.
"""

import contextlib
import os
import runpy
import shlex
import sys
from subprocess import CompletedProcess
from unittest import mock

import pytest
from helpers import SHARED, inforce

CASES = [*SHARED.glob("cases/*"), *SHARED.glob("faults/*"), *SHARED.glob("markets/ontario-rpp/real-winter")]


def run_here(folder, arguments):
    with contextlib.chdir(folder):
        return CompletedProcess(arguments, *inforce(*shlex.split(arguments)))


@pytest.fixture(scope="module")
def fault():
    with mock.patch.dict(os.environ, INFORCE=sys.executable):
        fault = runpy.run_path(str(SHARED / "run-cases"))["fault"]
    fault.__globals__["inforce"] = run_here
    return fault


@pytest.mark.parametrize("case", sorted(CASES), ids=lambda case: case.name)
def test_case(fault, case):
    assert fault(case) is None
