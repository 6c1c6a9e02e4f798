import os
from itertools import count

import pytest
from helpers import TARIFF, inforce, write_files

from inforce.diagnostics import InforceError
from inforce.rulebook.load import book, cache, yaml_reader
from inforce.rulebook.load.book import read_document, source_of

TEXT = """\
provisions:
  - id: a
    section: "1"
    title: “Café”
    text: &same >-
      Folded over
      two lines.
    defects: ['It''s odd', *same]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("INFORCE_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "rule-files-1"


@pytest.fixture
def parsed(monkeypatch):
    names, parse = [], yaml_reader.parse_yaml
    monkeypatch.setattr(yaml_reader, "parse_yaml", lambda file: names.append(file.shown) or parse(file))
    return names


def read(text=TEXT, shown="a.yaml", kind="provisions"):
    return read_document(source_of(text, "rules/a.yaml", shown), kind)


def in_full(value):
    if isinstance(value, str):
        return value, value.place, value.style, value.place_at(len(value) // 2)
    parts = [own for pair in value.items() for own in pair] if isinstance(value, dict) else value
    return type(value), value.place, [in_full(own) for own in parts]


def test_a_kept_file_has_every_value_and_place_and_is_not_parsed(parsed):
    first, second = read(), read()
    assert in_full(second) == in_full(first)
    assert second["provisions"][0]["defects"][1] is second["provisions"][0]["text"]
    assert parsed == ["a.yaml"]


def test_a_copy_elsewhere_is_reported_under_its_own_name(parsed):
    read()
    assert str(read(shown="copy.yaml")["provisions"][0]["id"].place) == "copy.yaml:2:9"
    assert parsed == ["a.yaml"]


def test_an_edit_another_kind_of_file_or_another_engine_is_read_anew(parsed, monkeypatch):
    read()
    assert read(TEXT.replace('"1"', '"2"'))["provisions"][0]["section"] == "2"
    with pytest.raises(InforceError, match="'provisions' is not a field here"):
        read(kind="amendment")
    monkeypatch.setattr(cache, "_reader_digest", lambda: "another")
    read()
    assert len(parsed) == 4


def test_a_faulty_file_is_refused_each_time(folder):
    for _ in range(2):
        with pytest.raises(InforceError, match="'titel' is not a field here"):
            read(TEXT.replace("title", "titel"))
    assert not folder.exists()


@pytest.mark.parametrize(
    "damage",
    [lambda own: b"", lambda own: own[:-9], lambda own: own.replace(b"Folded", b"Melted"), lambda own: b"\xff\0" * 50],
)
def test_a_damaged_entry_is_passed_over_and_made_again(folder, parsed, damage):
    wanted = in_full(read())
    (entry,) = folder.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [in_full(read()), in_full(read())] == [wanted, wanted]
    assert len(parsed) == 2


def test_an_entry_under_the_name_of_another_is_passed_over(folder):
    read(TEXT.replace("Folded", "Melted"))
    (other,) = folder.iterdir()
    other.rename(cache.entry_for(source_of(TEXT, "", ""), "provisions"))
    assert read()["provisions"][0]["text"] == "Folded over two lines."


def test_a_command_says_the_same_with_the_cache_empty_full_off_or_unwritable(folder, tmp_path, monkeypatch):
    def shown():
        return inforce("show", "--on", "2027-08-01", "--format", "json", "--rulebook", TARIFF)

    monkeypatch.setenv("INFORCE_NO_CACHE", "1")
    wanted = shown()
    assert wanted.code == 0 and not folder.exists()
    monkeypatch.delenv("INFORCE_NO_CACHE")
    assert [shown(), shown()] == [wanted, wanted]
    assert len(list(folder.iterdir())) == len(book.load_book(TARIFF).files)
    monkeypatch.setenv("INFORCE_CACHE_DIR", str(write_files(tmp_path, {"a-file": ""}) / "a-file"))
    assert shown() == wanted


@pytest.mark.parametrize(("limit", "size"), [("MAX_ENTRIES", lambda one: 3), ("MAX_BYTES", lambda one: 3 * one)])
def test_the_oldest_entries_go_and_no_other_file_does(folder, monkeypatch, limit, size):
    texts = [TEXT.replace('"1"', f'"{number}"') for number in range(6)]
    entries = [cache.entry_for(source_of(text, "", ""), "provisions") for text in texts]
    for age, (text, entry) in enumerate(zip(texts[:-1], entries, strict=False)):
        read(text)
        os.utime(entry, (age, age))
    write_files(folder, {"notes.txt": "mine"})
    monkeypatch.setattr(cache, limit, size(entries[0].stat().st_size))
    monkeypatch.setattr(cache, "_writes", count())
    read(texts[-1])
    assert set(folder.iterdir()) == {*entries[-3:], folder / "notes.txt"}
