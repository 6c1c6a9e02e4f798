"""Detects and decodes text encodings: UTF-8, UTF-16, UTF-32 and Windows-1252, with or without a byte order mark."""

from __future__ import annotations

import codecs
import re

# Handles the errors of UTF-8 text to which lines in Windows-1252 were added.
STRAY_BYTES = "inforce.cp1252"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(start: bytes) -> str | None:
    """The UTF-16 or UTF-32 form that a file's first bytes show, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    if len(start) >= 4 and not start[1] and not start[3] and start[0]:
        return "utf-16-le"
    if len(start) >= 4 and not start[0] and not start[2] and start[1]:
        return "utf-16-be"
    return None


def decode(content: bytes) -> str:
    """Raises UnicodeDecodeError for what is not UTF-8, UTF-16, UTF-32 or Windows-1252."""
    if encoding := wide_encoding(content[:4]):
        return content.decode(encoding)
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("utf-8-sig", STRAY_BYTES) if shows_utf8(content) else content.decode("cp1252")


def shows_utf8(content: bytes) -> bool:
    """Whether it has a UTF-8 byte order mark, accent or punctuation. Real Windows-1252 text has none of these."""
    return bool(re.search(rb"\xef\xbb\xbf|\xc3[\x80-\xbf]|\xc2[\xa0-\xbf]|\xe2\x80[\x80-\xbf]", content))


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(STRAY_BYTES, _stray_bytes)
