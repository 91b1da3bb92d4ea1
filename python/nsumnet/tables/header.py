"""Which of the first rows of a text file or a sheet are its header, and what they call each column."""

import re
from itertools import zip_longest
from typing import Any

from nsumnet.tables.names import fold
from nsumnet.tables.numbers import is_blank, is_number
from nsumnet.tables.table import Request, Row

_MOST_ROWS = 5
_BAND = re.compile(r"[\W_]*\d[\W\d_]*")
# What SurveyMonkey puts under a question that has no items.
_NO_NAME = ("", "Response", "Open-Ended Response")


def is_filled(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def filled(row: Row) -> int:
    return sum(map(is_filled, row))


def as_text(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _is_words(row: Row) -> bool:
    return all(isinstance(cell, str) and not is_number(cell) for cell in row)


def _main_row(head: list[Row], request: Request) -> int:
    if entry := [at for at, row in enumerate(head) if request.is_entry(row)]:
        # Up from the first known name, past any misspelt ones. Without a header, this is the first entry's row.
        top, column = entry[0], next(at for at, cell in enumerate(head[entry[0]]) if cell in request.expected)
        while top and (any(map(is_number, head[top - 1])) or request.matches(head[top - 1])):
            top -= 1
        return top if not top or filled(head[top - 1]) == filled(head[top - 1][: column + 1]) == 1 else top - 1
    matches, widths = [request.matches(row) for row in head], [filled(row) for row in head]
    if max(matches):
        return max(range(len(head)), key=lambda at: (matches[at], widths[at]))
    return next(at for at, width in enumerate(widths) if width > max(widths) / 2)


def _describes_columns(row: Row, header: Row, answers: list[Row], request: Request) -> bool:
    """Words alone, of which those in the columns in use are not bands such as 2-4, and do not recur as answers."""
    used = [at for at, name in enumerate(header[: len(row)]) if name in request.expected and not is_blank(row[at])]
    are_answers = (_BAND.fullmatch(row[at]) or any(other[at : at + 1] == [row[at]] for other in answers) for at in used)
    return _is_words(row) and bool(used or request.matches(row)) and not any(are_answers)


def find_header(head: list[Row], request: Request) -> tuple[list[str], range]:
    """The columns' names, and the rows that hold them: the main one, and any rows of words next to it."""
    main = _main_row(head, request)
    names, stop = [as_text(cell) for cell in head[main]], main + 1
    if request.keyed:
        return names, range(main, stop)
    while stop < min(main + _MOST_ROWS, len(head) - 1) and _describes_columns(
        head[stop], names, head[stop + 1 :], request
    ):
        stop += 1
    has_upper = main > 0 and _is_words(head[main - 1]) and filled(head[main - 1]) > 1
    lacking = request.expected.positions.keys() - set(map(fold, names))
    others = zip_longest(head[main - 1] if has_upper else (), *head[main + 1 : stop], fillvalue="")
    for at, (name, cells) in enumerate(zip(names, others, strict=False)):
        if name not in request.expected:
            names[at] = next((cell for cell in cells if fold(cell) in lacking), (name in _NO_NAME and cells[0]) or name)
    return names, range(main - has_upper, stop)
