"""Text that someone typed into a cell. It may name a person, so a note shows it to the analyst, and a report does not.

Every note quotes such text with `free_text`, whose curly marks nothing else uses. Names of columns and areas, value
labels and the user's own options are not free text, and take `wording.quote`.
"""

import re
from typing import Any

from nsumnet.output.wording import quote

__all__ = ["free_text", "without_free_text"]

_OPEN, _CLOSE = "\u201c", "\u201d"
_QUOTED = f"{_OPEN}[^{_CLOSE}]*{_CLOSE}"


def free_text(cell: Any) -> str:
    return _OPEN + quote(str(cell))[1:-1].replace(_CLOSE, '"').replace(_OPEN, '"') + _CLOSE


def without_free_text(note: str) -> str:
    return re.sub(f"{_QUOTED}(, {_QUOTED})*", "[text left out]", note)
