"""Users' text, in a form that cannot act on what shows it."""

import re
import sys

__all__ = ["encodable", "printable", "printable_json", "printable_lines"]

# What moves a terminal's cursor, breaks a line, or turns round the direction of the text after it; and the halves of
# characters that stand for the stray bytes in a file's name. Persian's and Hindi's joiners are left alone.
_CONTROLS = re.compile(
    "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u206f\ud800-\udfff\ufff9-\ufffb\ufffe\uffff]"
)


def printable(text: str) -> str:
    r"""On one line, with each control character spelt out, as in \x1b."""
    return _CONTROLS.sub(lambda control: ascii(control[0])[1:-1], text)


def encodable(text: str) -> str:
    r"""With what standard output cannot encode spelt out, as in \u0416. On Windows, a pipe is seldom in UTF-8."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def printable_json(text: str) -> str:
    """JSON of the same meaning."""
    return "\n".join(_CONTROLS.sub(lambda control: f"\\u{ord(control[0]):04x}", line) for line in text.split("\n"))
