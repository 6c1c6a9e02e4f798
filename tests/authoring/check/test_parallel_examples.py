import shutil
from concurrent.futures import wait

from helpers import TARIFF

from inforce.authoring.check import parallel_examples as sharing
from inforce.rulebook.load.book import load_book


def test_second_process_finds_what_one_alone_does(tmp_path, monkeypatch):
    shutil.copytree(TARIFF, tmp_path / "book")
    amendment = tmp_path / "book/amendments/EVENING-PEAK.yaml"
    amendment.write_text(amendment.read_text().replace("BAKERY,48.00", "BAKERY,48.01"))
    book = load_book(tmp_path / "book")
    with sharing.running_examples(book, shared=False) as finish:
        alone = finish()
    assert [fault.code for fault in alone[0]] == ["example"]

    submit = sharing.ProcessPoolExecutor.submit

    def submit_and_wait(*arguments):
        (done,) = wait([submit(*arguments)]).done
        return done

    monkeypatch.setattr(sharing, "MANY", 1)
    monkeypatch.setattr(sharing.ProcessPoolExecutor, "submit", submit_and_wait)
    with sharing.running_examples(book, shared=True) as finish:
        monkeypatch.delattr(sharing.ExampleRunner, "run")
        assert finish() == alone
