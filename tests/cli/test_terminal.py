import pytest

from inforce.cli import terminal


@pytest.mark.parametrize("headings", [(), ("From", "To", "Started by", "")])
@pytest.mark.parametrize(
    "last", ["", "[bold]日本語[/bold] é", "a\nb", "\x1b[2J", "long " * 30, *("x" * n for n in (95, 96, 97, 98))]
)
def test_a_long_table_is_laid_out_like_a_short_one(headings, last, capsys, monkeypatch):
    rows = [[f"4.{number}", "", "MR-" + "1" * (number % 9), "A title"] for number in range(40)] + [["", "", "a", last]]
    terminal.table(rows, headings)
    long = capsys.readouterr().out
    monkeypatch.setattr(terminal, "_MANY_ROWS", 100)
    terminal.table(rows, headings)
    assert long == capsys.readouterr().out
