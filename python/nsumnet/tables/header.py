"""Which of the first rows of a text file or a sheet are its header, and what they call each column."""

from itertools import zip_longest
from typing import Any, NamedTuple

from nsumnet.tables.names import fold
from nsumnet.tables.numbers import is_blank, is_number
from nsumnet.tables.table import Request, Row

_MOST_EXTRA_ROWS = 4
# What SurveyMonkey puts under a question that has no items.
_NO_NAME = ("", "Response", "Open-Ended Response")


class Header(NamedTuple):
    names: list[str]
    # Among the first rows: where it starts, its main row, and where the body starts.
    start: int
    main: int
    stop: int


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


def _describes_columns(row: Row, used: list[int], answers: list[Row]) -> bool:
    """A row of words alone, of which those in the columns in use are not among the answers below."""
    words = {at: row[at] for at in used if at < len(row) and not is_blank(row[at])}
    recurs = any(at < len(other) and other[at] == word for other in answers for at, word in words.items())
    # An answer may be a band, such as 2-4, while a row of units may have a dash for none.
    return _is_words(row) and bool(words) and not recurs and not any(map(_is_figure, words.values()))


def _is_figure(word: str) -> bool:
    return any(map(str.isdigit, word)) and not any(map(str.isalpha, word))


def find_header(head: list[Row], request: Request) -> Header:
    """Rows of words next to the main one belong to it: a question's wording, import IDs, or the items of a grid."""
    main = _main_row(head, request)
    names = [as_text(cell) for cell in head[main]]
    if request.keyed:
        return Header(names, main, main, main + 1)
    used, stop = [at for at, name in enumerate(names) if name in request.expected], main + 1
    while stop < min(main + 1 + _MOST_EXTRA_ROWS, len(head) - 1) and _describes_columns(
        head[stop], used, head[stop + 1 :]
    ):
        stop += 1
    above = head[main - 1] if main and _is_words(head[main - 1]) else []
    above = above if filled(above) > 1 or request.matches(above) else []
    lacking = request.expected.positions.keys() - set(map(fold, names))
    for at, (name, *others) in enumerate(
        list(zip_longest(names, above, *head[main + 1 : stop], fillvalue=""))[: len(names)]
    ):
        sought = [other for other in others if fold(other) in lacking and name not in request.expected]
        names[at] = sought[0] if sought else others[0] if name in _NO_NAME and others[0] else name
    is_used = any(cell and cell == name != own for cell, name, own in zip(above, names, head[main], strict=False))
    return Header(names, main - is_used, main, stop)
