"""The population and the sizes of the known groups."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from nsumnet.errors import InputError
from nsumnet.output.free_text import free_text
from nsumnet.output.wording import listing, option, quote
from nsumnet.side_tables import Key, read_keyed
from nsumnet.tables import limits
from nsumnet.tables.names import Names, fold
from nsumnet.tables.numbers import is_blank, people


def read_population(population: Any) -> float:
    size = people(population, f"The {option('population')}")
    if size > limits.MAX_POPULATION:
        raise InputError(f"The {option('population')} is above the limit of {limits.MAX_POPULATION:,}. Check it.")
    return size


def read_sizes(
    known: Any, columns: Names, hidden: tuple[str, ...], population: float, **how: str | None
) -> tuple[dict[str, float], list[str]]:
    """Each known group's size, and notes. `how` is a file's sheet, encoding and decimal mark."""
    group = Key("group", columns.names, lambda cell: fold(cell) if cell in columns else None)
    entries, decimal, notes = read_keyed(known, "known", [group], "size", population, **how)
    if len(entries) > limits.MAX_GROUPS:
        raise InputError(f"{option('known')} lists more than {limits.MAX_GROUPS:,} groups, which is the limit.")
    is_table = not isinstance(known, Mapping | pd.Series)
    asked = Names(hidden)
    sizes: dict[str, float] = {}
    unsized = []
    for (name,), size, _ in entries:
        if not fold(name):
            raise InputError(f"{option('known')} has a size, {quote(size)}, without a name. Name its column.")
        if is_blank(size) and name in asked:
            continue
        if is_blank(size) and is_table:
            unsized.append(quote(name) if name in columns else free_text(name))
        elif str(name) in sizes:
            raise InputError(f"{option('known')} lists {quote(name)} twice. Keep one of its sizes.")
        else:
            sizes[str(name)] = people(size, f"The size of known group {quote(name)}", decimal)
    if not sizes:
        raise InputError(f"{option('known')} gives no group of known size. List at least one, with its size.")
    if unsized:
        notes.append(f"Warning: left out of the known groups, for lack of a size: {listing(unsized)}.")
    if is_table and len(sizes) > 1 and len(set(sizes.values())) == 1 and 0.8 < max(sizes.values()) / population <= 1:
        raise InputError(
            f"Every size in {option('known')} is about the whole population. Give each group's own number of people."
        )
    return sizes, notes


def check_sizes(sizes: Mapping[str, float], population: float) -> list[str]:
    for name, size in sizes.items():
        if size > population:
            raise InputError(
                f"The size of known group {quote(name)}, {size:,.12g}, is above the population of {population:,.12g}. "
                f"Correct {option('known')} or {option('population')}: both are numbers of people."
            )
    odd = [f"{quote(name)} ({size:g})" for name, size in sizes.items() if size < 1000 and round(size, 6) % 1]
    if not odd:
        return []
    return [f"Warning: sizes that are not whole are used as numbers of people, not of thousands: {listing(odd)}."]
