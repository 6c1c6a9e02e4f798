import multiprocessing
import shutil
import threading

import pytest
from helpers import TARIFF

from inforce.authoring.check import parallel_examples as sharing
from inforce.rulebook.load.book import load_book


@pytest.fixture
def book(tmp_path, monkeypatch):
    """One example fails, and the files are more than a pipe holds."""
    shutil.copytree(TARIFF, tmp_path / "book")
    amendment = tmp_path / "book/amendments/EVENING-PEAK.yaml"
    amendment.write_text(amendment.read_text().replace("BAKERY,48.00", "BAKERY,48.01") + f"# {'x' * 70}\n" * 5000)
    monkeypatch.setattr(sharing, "MANY", 1)
    return load_book(tmp_path / "book")


def alone(book):
    with sharing.running_examples(book, shared=False) as finish:
        results = finish()
    assert [fault.code for fault in results[0]] == ["example"]
    return results


def test_second_process_finds_what_one_alone_does(book, monkeypatch):
    expected, threads = alone(book), set(threading.enumerate())
    with sharing.running_examples(book, shared=True) as finish:
        for listener in set(threading.enumerate()) - threads:
            listener.join()
        monkeypatch.delattr(sharing.ExampleRunner, "run")
        assert finish() == expected


def test_second_process_that_dies_as_it_starts_loses_nothing(book):
    expected, others = alone(book), set(multiprocessing.active_children())
    with sharing.running_examples(book, shared=True) as finish:
        (process,) = set(multiprocessing.active_children()) - others
        process.kill()
        assert finish() == expected
