"""Delimited text, whatever its compression, encoding, line ends and separator."""

from __future__ import annotations

import codecs
import csv
import gzip
import io
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from inforce.diagnostics import Place, refusal
from inforce.encoding import wide_encoding

SEPARATORS = ",;\t|"
MAX_UNPACKED = 20 << 30
_CHUNK = 1 << 22


class PlainText:
    """A file as UTF-8 with LF or CRLF line ends. One that is not is copied to a temporary file that is."""

    def __init__(self, path: Path, place: Place) -> None:
        self.path, self.place, self.has_quotes = path, place, False
        try:
            with path.open("rb") as file:
                packed = file.read(2) == b"\x1f\x8b"
            with self._open(packed) as file:
                encoding, lone_returns = self._survey(file)
            if packed or lone_returns or encoding != "utf-8-sig":
                self._rewrite(packed, encoding)
        except (UnicodeError, EOFError, zlib.error, gzip.BadGzipFile) as error:
            problem = "is not text" if isinstance(error, UnicodeError) else "is a damaged or unfinished gzip file"
            raise refusal("file", f"the file {problem}", place, "Save it again as CSV in UTF-8.") from None
        self.size = self.path.stat().st_size

    def lines(self) -> Iterator[str]:
        with self.path.open(encoding="utf-8-sig", newline="") as file:
            yield from file

    def _open(self, packed: bool) -> IO[bytes]:
        return io.BufferedReader(gzip.open(self.path)) if packed else self.path.open("rb")

    def _survey(self, file: IO[bytes]) -> tuple[str, bool]:
        encoding, decoder, lone_returns, size = "", codecs.getincrementaldecoder("utf-8")(), False, 0
        while chunk := file.read(_CHUNK):
            if not size:
                encoding = wide_encoding(chunk[:4]) or "utf-8-sig"
                lone_returns = b"\r" in chunk and b"\n" not in chunk
            if (size := size + len(chunk)) > MAX_UNPACKED:
                raise refusal(
                    "limit", f"the file holds more than {MAX_UNPACKED >> 30} GB", self.place, "Split it by month."
                )
            self.has_quotes = self.has_quotes or b'"' in chunk
            if encoding == "utf-8-sig" and not (chunk.isascii() and not decoder.getstate()[0]):
                try:
                    decoder.decode(chunk, final=len(chunk) < _CHUNK)
                except UnicodeDecodeError:
                    encoding = "cp1252"
        return encoding or "utf-8-sig", lone_returns

    def _rewrite(self, packed: bool, encoding: str) -> None:
        # Deleted when this object goes.
        self._folder = tempfile.TemporaryDirectory(prefix="inforce-")
        copy = Path(self._folder.name) / "table.csv"
        with (
            io.TextIOWrapper(self._open(packed), encoding) as source,
            copy.open("w", encoding="utf-8", newline="") as target,
        ):
            while text := source.read(_CHUNK):
                target.write(text)
        self.path = copy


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
