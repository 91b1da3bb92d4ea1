"""The start of a study, for `nsumnet init`: a file's columns, and guesses at their parts that the user must confirm.

It quotes columns' names and labels, and never a cell: a study is handed on.
"""

import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from nsumnet.answers.phrases import band_in
from nsumnet.arrays import Array
from nsumnet.output.escaping import printable
from nsumnet.study.keys import EVERY_KEY
from nsumnet.study.syntax import as_key, as_toml, as_value
from nsumnet.tables.names import fold
from nsumnet.tables.numbers import read_numbers
from nsumnet.tables.table import Table

__all__ = ["study_start"]

_ROWS_READ, _MOST_BANDS = 5000, 30
# Words in a column's name or label, by the key that they suggest.
_WORDS = {
    "weights": r"weight|wg?t\d*\b|\bpond|\bpes[oi]\b|\bpoids|gewicht|v005\b",
    "cluster": r"clust|psu\b|\bupm\b|\bea\b|village|grappe|conglomerado|segment|v021\b",
    "strata": r"strat(?!eg)|v022\b",
    "by": r"r[eé]gi[oó]n|provinc|district|county|comm?un[ae]\b|\bstate\b|\barea\b|\bwave\b",
}


def _is_count(numbers: Array) -> bool:
    """Whole numbers that start at 0 or 1, and thin out towards the largest, as codes and ids do not."""
    answers = numbers[numbers >= 0]
    if not len(answers) or (answers % 1).any():
        return False
    return bool(answers.min() <= 1 and answers.max() > 2 and (answers > 0.75 * answers.max()).mean() < 0.15)


def _has_bands(cells: Iterable[Any]) -> bool:
    """Such as 2-5. Bands of age start higher."""
    bands = [band_in(cell) for cell in cells if isinstance(cell, str)]
    return any(band and band.lower < 10 and band.lower < band.upper < 20 for band in bands)


def _part(table: Table, position: int, label: str) -> str:
    """The key that a column may suit, or what kind of answers it holds, or nothing."""
    column = table.frame.iloc[:_ROWS_READ, position]
    if _has_bands([*column.unique()[:_MOST_BANDS], *table.labels.get(str(column.name), {}).values()]):
        return "bands"
    numbers, unread = read_numbers(column, usual=table.decimal or ".")
    can_weigh = not unread.any() and (numbers > 0).any() and not (numbers < 0).any()
    words = fold(re.sub("[_./]", " ", f"{column.name} {label}"))
    named = [key for key, pattern in _WORDS.items() if re.search(pattern, words) and (key != "weights" or can_weigh)]
    if unread.mean() < 0.2 and _is_count(numbers) and (not named or (numbers == 0).any()):
        return "counts"
    return named[0] if named else "fractions" if can_weigh and (numbers % 1 > 0).any() else ""


def _comment(text: str) -> list[str]:
    return ["", *textwrap.wrap(printable(text), 110, initial_indent="## ", subsequent_indent="## ")]


def _offer(key: str, meaning: str, candidates: Iterable[str]) -> list[str]:
    lines = [f"# {key} = {as_value(name)}" for name in list(candidates)[:5]]
    return [*_comment(meaning), *(lines or [f'# {key} = "COLUMN"'])]


def study_start(table: Table, reading: Mapping[str, Any]) -> str:
    """`reading` holds the keys that lead to this table, which alone are not comments."""
    names = [str(name) for name in table.frame.columns]
    labels = {name: " ".join(label.split()) for name, label in table.variable_labels.items() if label}
    parts = {name: _part(table, at, labels.get(name, "")) for at, name in enumerate(names) if name}

    def suiting(*wanted: str) -> list[str]:
        return [name for name, part in parts.items() if part in wanted]

    counts = suiting("counts", "bands")
    weights = [table.weighted_by] if table.weighted_by else suiting("weights") or suiting("fractions")
    group = as_key(counts[-1] if counts else "COLUMN")
    lines = [
        "## A study for nsumnet. Lines with one # are guesses: correct those that you need, and remove the #.",
        "## Paths are read from this file's folder.",
        "",
        as_toml(reading),
        *_comment("Needed: the number of people in the whole population, without commas."),
        "# population = NUMBER",
        *_comment(
            "Needed: a table of the known groups' columns and sizes. Or list them, as in known.teachers = 18400."
        ),
        '# known = "known.csv"',
        *_comment("Needed: the hidden groups. These columns look like counts; keep only the hidden ones."),
        f"# hidden = {as_value(counts or ['COLUMN'])}",
        *_offer("weights", "Sampling weights.", weights),
        *_offer(
            "cluster", "Primary sampling units. Without them, the intervals may be too narrow.", suiting("cluster")
        ),
        *_offer("strata", "Strata.", suiting("strata")),
        *_offer("by", "Areas or waves to compare.", suiting("by")),
        *([*_comment("Some answers look like bands, such as 2-5."), '# bands = "labels"'] if suiting("bands") else []),
        *_comment("Counts that stand for no answer, and a cap on the others."),
        "# missing_codes = [CODE, CODE]",
        "# top_code = NUMBER",
        *_comment('What the report calls a group. For the labels in the file, labels = "file".'),
        f'# labels.{group} = "WORDS"',
    ]
    offered = {line.removeprefix("# ").split(" ")[0].split(".")[0] for line in lines}
    lines += _comment(f"Other keys, as in Python: {', '.join(sorted(EVERY_KEY - offered - {'path'}))}.")
    lines += _comment(f"The columns of its {len(table.frame):,} rows, with their labels:")
    lines += [printable(f"##   {name}  {labels.get(name, '')}".rstrip()) for name in parts]
    return "\n".join(lines) + "\n"
