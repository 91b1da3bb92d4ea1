"""Finding the column that a user means, whatever its letter case, surrounding space or Unicode form."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from nsumnet.errors import InputError
from nsumnet.output.wording import listing, quote

_MOST_COMMAS = 30
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad"))


def fold(name: Any) -> str:
    """The form in which two spellings of one name are equal."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).translate(_INVISIBLE).casefold().split())


def one_or_many(value: Any) -> tuple[Any, ...]:
    """R has no scalars, so a vector of one name or code arrives bare."""
    if value is None:
        return ()
    if isinstance(value, set | frozenset):
        return tuple(sorted(value, key=str))
    lone = isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0
    return (value,) if lone else tuple(value)


class Names:
    """The columns of a table, or the sheets of a workbook."""

    def __init__(self, names: Iterable[Any], noun: str = "column", owner: str = "The survey") -> None:
        self.names = [str(name) for name in names]
        self.noun, self.owner = noun, owner
        self.positions: dict[str, list[int]] = defaultdict(list)
        for position, name in enumerate(self.names):
            if key := fold(name):
                self.positions[key].append(position)

    def __contains__(self, name: Any) -> bool:
        return fold(name) in self.positions

    def among(self, names: Iterable[Any]) -> set[int]:
        """The positions that any of some names could mean."""
        return {position for name in names for position in self.positions.get(fold(name), ())}

    def find(self, name: Any, named_in: str) -> int:
        """The position of a name. An exact spelling wins over a looser match."""
        alike = self.positions.get(fold(name), [])
        found = [position for position in alike if self.names[position] == str(name)] or alike
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{self.owner} has {len(found)} {self.noun}s named {quote(name)} "
                f"(numbers {listing(str(position + 1) for position in found)}). Rename or remove all but one."
            )
        # A form may head a column with its whole question, or with the path to it.
        within = re.compile(rf"(?<![^\W_]){re.escape(fold(name))}(?![^\W_])").search
        near = list(filter(within, self.positions)) or difflib.get_close_matches(fold(name)[:200], self.positions, n=1)
        hint = (
            f"Did you mean {quote(self.names[self.positions[near[0]][0]])}?"
            if near
            else f"Use one of its {self.noun}s: {listing(map(quote, self.names), 15) or 'it has none'}."
        )
        raise InputError(f"{self.owner} has no {self.noun} {quote(name)}, which is named in {named_in}. {hint}")


class CommaList(str):
    """Names joined by commas, as on a command line. Only the survey's columns tell which commas are part of a name."""

    def runs(self, start: int) -> Iterator[tuple[str, int]]:
        """Each name that could begin at a piece, longest first, and the piece that follows it."""
        pieces = self.split(",")
        for stop in range(min(len(pieces), start + _MOST_COMMAS + 1), start, -1):
            yield ",".join(pieces[start:stop]).strip(), stop

    def names(self, columns: Names) -> Iterator[str]:
        start = 0
        while start <= self.count(","):
            runs = [(_unquoted(name, columns), stop) for name, stop in self.runs(start)]
            name, start = next((run for run in runs if run[0] in columns), runs[-1])
            if name:
                yield name


def _unquoted(name: str, columns: Names) -> str:
    return name[1:-1] if name not in columns and name[:1] == name[-1:] == '"' and name.count('"') == 2 else name


def possible_names(items: Iterable[Any]) -> Iterator[Any]:
    for item in items:
        if isinstance(item, CommaList):
            yield from (name.strip('"') for start in range(item.count(",") + 1) for name, _ in item.runs(start))
        yield item


def split_lists(items: Iterable[Any], columns: Names) -> tuple[str, ...]:
    return tuple(
        name for item in items for name in (item.names(columns) if isinstance(item, CommaList) else [str(item)])
    )
