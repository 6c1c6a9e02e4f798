"""Expected output kept as files. Run the tests with UPDATE_GOLDENS=1 to rewrite them, then read the difference."""

import difflib
import os


def golden(path, text):
    if os.environ.get("UPDATE_GOLDENS"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
    expected = path.read_text(encoding="utf-8")
    assert text == expected, f"{path} differs; UPDATE_GOLDENS=1 rewrites it.\n{_changes(expected, text)}"


def _changes(expected, text):
    return "\n".join(difflib.unified_diff(expected.splitlines(), text.splitlines(), "expected", "found", lineterm=""))
