"""Which of the first rows of a text file or a sheet is the header, and which rows under it still belong to it."""

from typing import Any

from nsumnet.tables.numbers import is_blank, is_number
from nsumnet.tables.table import Request, Row

_MOST_EXTRA_ROWS = 4


def is_filled(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def filled(row: Row) -> int:
    return sum(map(is_filled, row))


def _header_of_sizes(head: list[Row], request: Request, first_group: int) -> int:
    """Up from the first known name, past any misspelt ones. Without a header, this is the first group's row."""
    top = first_group
    for at in reversed(range(first_group)):
        if not filled(head[at]):
            continue
        if any(map(is_number, head[at])) or request.matches(head[at]):
            top = at
        else:
            column = next(column for column, cell in enumerate(head[first_group]) if cell in request.expected)
            is_title = filled(head[at]) == filled(head[at][: column + 1]) == 1
            return top if is_title else at
    return top


def find_header(head: list[Row], request: Request) -> int:
    matches = [request.matches(row) for row in head]
    widths = [filled(row) for row in head]
    if entries := [at for at, row in enumerate(head) if request.is_entry(row)]:
        return _header_of_sizes(head, request, entries[0])
    if max(matches):
        return max(range(len(head)), key=lambda at: (matches[at], widths[at]))
    return next(at for at, width in enumerate(widths) if width > max(widths) / 2)


def _describes_columns(row: Row, used: list[int], answers: list[Row]) -> bool:
    """A row of words alone, of which those in the columns in use are not among the answers below."""
    if not all(isinstance(cell, str) and not is_number(cell) for cell in row):
        return False
    words = {at: row[at] for at in used if at < len(row) and not is_blank(row[at])}
    recurs = any(at < len(other) and other[at] == word for other in answers for at, word in words.items())
    # An answer may be a band, such as 2-4, while a row of units may have a dash for none.
    unlettered = [word for word in words.values() if not any(map(str.isalpha, word))]
    return bool(words) and not recurs and not any(map(str.isdigit, "".join(unlettered)))


def extra_header_rows(names: list[str], below: list[Row], request: Request) -> int:
    """How many rows under the header hold the questions' wording, import IDs or tags, as in Qualtrics's exports."""
    if request.keyed:
        return 0
    used = [at for at, name in enumerate(names) if name in request.expected]
    extra = 0
    while extra < min(_MOST_EXTRA_ROWS, len(below) - 1) and _describes_columns(below[extra], used, below[extra + 1 :]):
        extra += 1
    return extra
