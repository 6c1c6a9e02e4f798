"""Reads CSV and TSV text: gzip, encodings, line ends and quoting."""

from __future__ import annotations

import csv
import gzip
import io
import re
import shutil
import tempfile
import weakref
import zlib
from collections import deque
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO

import polars as pl

from inforce.diagnostics import Place, refusal
from inforce.files.encoding import STRAY_BYTES, shows_utf8, wide_encoding

MAX_UNPACKED = 20 << 30
_CHUNK, _START = 1 << 22, 1 << 19
# Small enough for each read to reuse the last one's memory, which makes a survey three times as quick.
_SURVEY_CHUNK = 1 << 16
_TOTAL = re.compile(rb"(?i)\b((sub)?totals?|sum)\b")


class PlainText:
    """A file as UTF-8 with LF or CRLF line ends. One that is not is copied to a temporary file that is."""

    def __init__(self, path: Path, place: Place, code_page: str | None = None) -> None:
        self.path, self.place, self.has_quotes, self._code_page = path, place, False, code_page
        # Whether any line after the first has the letter of a number such as 1e-20, or the word for a total.
        self.may_have_exponents = self._may_name_a_total = False
        try:
            with path.open("rb") as file:
                packed = file.read(2) == b"\x1f\x8b"
            with self._open(packed) as file:
                encoding, is_plain = self._survey(file)
            if packed or not is_plain:
                self._rewrite(packed, encoding)
                # The survey saw other bytes than the copy has, and perhaps other lines.
                self.may_have_exponents = self._may_name_a_total = True
        except (UnicodeError, EOFError, zlib.error, gzip.BadGzipFile) as error:
            problem = "is not text" if isinstance(error, UnicodeError) else "is a damaged or unfinished gzip file"
            hint = "Save it again as CSV in UTF-8."
            if isinstance(error, UnicodeError):
                problem += f" in {code_page}" if code_page else ""
                hint = "Save it again as CSV in UTF-8, or give its code page with --encoding."
            raise refusal("file", f"the file {problem}", place, hint) from None
        self.size = self.path.stat().st_size

    def lines(self) -> Iterator[str]:
        with self.path.open(encoding="utf-8-sig", newline="") as file:
            yield from file

    def start(self, top: int) -> bytes:
        """The first rows, whole, of a file whose quotes from line `top` on are not loose."""
        with self.path.open("rb") as file:
            titles, rows = b"".join(islice(file, top - 1)), [file.read(_START) + file.readline()]
            quotes = rows[0].count(b'"')
            while quotes % 2 and (line := file.readline()):
                rows.append(line)
                quotes += line.count(b'"')
        return titles + b"".join(rows)

    def is_padded(self) -> bool:
        """Whether it ends in the bytes that old systems end a file with."""
        with self.path.open("rb") as file:
            file.seek(max(self.size - 3, 0))
            return file.read().rstrip(b"\r\n").endswith((b"\0", b"\x1a"))

    def names_a_total(self, top: int) -> bool:
        """Whether a line below `top` speaks of one. A look at the bytes spares most large files a slower search."""
        if not self._may_name_a_total:
            return False
        with self.path.open("rb") as file:
            deque(islice(file, top), maxlen=0)
            return any(map(_names_a_total, _chunks(file, _SURVEY_CHUNK)))

    def has_loose_quotes(self, separator: str, top: int) -> bool:
        """Whether, from line `top`, a quote does anything but enclose a whole cell. Readers differ on what it means."""
        if not self.has_quotes:
            return False
        ends = f"[{separator}]|\r?\n|$"
        strict = rf'^\x{{feff}}?(?:(?:"(?:[^"]|"")*"|[^"{separator}\n]*)(?:{ends}))*$'
        with self.path.open("rb") as file:
            deque(islice(file, top - 1), maxlen=0)
            return not all(
                pl.Series([chunk.decode(errors="replace")]).str.contains(strict)[0] for chunk in _chunks(file)
            )

    def _open(self, packed: bool) -> IO[bytes]:
        return io.BufferedReader(gzip.open(self.path)) if packed else self.path.open("rb")

    def _survey(self, file: IO[bytes]) -> tuple[str, bool]:
        """The encoding, and whether the file can be read as it is."""
        wide, size, is_utf8, partly_utf8, lone_returns = None, 0, True, False, False
        for chunk in _chunks(file, _SURVEY_CHUNK):
            wide = wide if size else wide_encoding(chunk[:4])
            body = chunk if size else chunk.partition(b"\n")[2]
            self.may_have_exponents = self.may_have_exponents or b"e" in body or b"E" in body
            self._may_name_a_total = self._may_name_a_total or _names_a_total(body)
            if (size := size + len(chunk)) > MAX_UNPACKED:
                message = f"the file holds more than {MAX_UNPACKED >> 30} GB"
                raise refusal("limit", message, self.place, "Split it by month.")
            self.has_quotes = self.has_quotes or b'"' in chunk
            lone_returns = lone_returns or (b"\r" in chunk and chunk.count(b"\r") > chunk.count(b"\r\n"))
            if not wide and not chunk.isascii():
                partly_utf8 = partly_utf8 or shows_utf8(chunk)
                try:
                    chunk.decode()
                except UnicodeDecodeError:
                    is_utf8 = False
        if self._code_page and not wide and not is_utf8:
            return self._code_page, False
        return wide or ("utf-8-sig" if is_utf8 or partly_utf8 else "cp1252"), is_utf8 and not wide and not lone_returns

    def _rewrite(self, packed: bool, encoding: str) -> None:
        # Deleted when this object goes.
        folder = tempfile.mkdtemp(prefix="inforce-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        copy, errors = Path(folder) / "table.csv", STRAY_BYTES if encoding == "utf-8-sig" else "strict"
        with (
            io.TextIOWrapper(self._open(packed), encoding, errors) as source,
            copy.open("w", encoding="utf-8", newline="") as target,
        ):
            shutil.copyfileobj(source, target, _CHUNK)
        self.path = copy


def _names_a_total(chunk: bytes) -> bool:
    for word in (b"otal", b"OTAL", b"Sum", b"SUM", b"sum"):
        # A single byte is found many times faster than a word, and rows of figures have few letters.
        if all(letter in chunk for letter in word) and word in chunk and _TOTAL.search(chunk):
            return True
    return False


def _chunks(file: IO[bytes], size: int = _CHUNK) -> Iterator[bytes]:
    """Whole lines, so that no character or line end is cut in two."""
    while chunk := file.read(size):
        yield chunk + file.readline(_CHUNK)


def records(lines: Iterator[str], separator: str, place: Place) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line that it starts on."""
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 1
    try:
        for record in reader:
            yield line, record
            line = reader.line_num + 1
    except csv.Error as error:
        hint = 'Close the quotation, and write a quote inside one as "".'
        raise refusal("data", f"this row cannot be split into cells: {error}", Place(place.file, line), hint) from None
