"""With other sources, the report's head: the consensus of each group, and the sources behind it."""

from typing import Any

from nsumnet.consensus.agreed_sizes import Consensus, forest, source_cells, visibility_text
from nsumnet.consensus.scale_up import SOURCE
from nsumnet.drawing.figure import draw
from nsumnet.output.display import Table, people
from nsumnet.output.wording import counted
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Notes, Picture, Text, pagefuls
from nsumnet.reporting.plain_words import digits_for, rounded
from nsumnet.sizes.layout import of_whom, percentage

__all__ = ["sources", "summary"]

CAPTION = (
    "Each source with its own 95% limits, and the consensus with its 95% interval. A vertical line is a floor: the "
    "members who are known to exist."
)


def _with_floor(size: float, row: Any) -> str:
    """Rounded, but never to less than the floor."""
    digits = digits_for(row.lower, row.upper)
    return people(row.floor) if float(f"{size:.{digits}g}") < row.floor else rounded(size, digits)


def _sentence(row: Any, joined: bool, group: Any) -> str:
    """`group` is its row of `Estimates.groups`, if the survey has it."""
    floor = f" At least {people(row.floor)} are known to exist." if row.floor > 0 else ""
    if not row.sources:
        return f"no source gives an estimate.{floor}"
    estimate, lower, upper = (_with_floor(size, row) for size in (row.estimate, row.lower, row.upper))
    share = (
        f" ({percentage(row.estimate / group.denominator)} {of_whom(group)})" if group and group.denominator > 0 else ""
    )
    sentence = (
        f"about {estimate} people{share}, and very probably between {lower} and {upper}, from "
        f"{counted(row.sources, 'source')}{', this survey included' if joined else ''}.{floor}"
    )
    if row.implied_visibility > 0:
        times = visibility_text(row.implied_visibility)
        sentence += f" This survey is not combined. It finds {times} times as many: its implied visibility."
    return sentence


def _source_table(result: Consensus) -> Table:
    cells = [
        line
        for group, rows in result.sources.groupby("group", sort=False)
        for line in ([result.labels[group]], *map(source_cells, rows.itertuples()))
    ]
    return Table("The sources, in people", ["Source", "Estimate", "Own 95% limits", "Weight", "Remark"], "lrrrl", cells)


def summary(analysis: Analysis) -> list[Block]:
    """A sentence for each group, and the warnings."""
    if (result := analysis.consensus) is None:
        return []
    joined = set(result.sources["group"][(result.sources["source"] == SOURCE) & (result.sources["weight"] > 0)])
    groups = {row.group: row for row in analysis.reported.groups.itertuples()} if analysis.survey.hidden else {}
    blocks: list[Block] = [
        Text(_sentence(row, row.group in joined, groups.get(row.group)), lead=result.labels[row.group])
        for row in result.table.itertuples()
    ]
    warnings = [note for note in result.notes if note.startswith("Warning: ")]
    return [*blocks, *([Notes(analysis.plain(warnings), warning=True)] if warnings else [])]


def sources(analysis: Analysis) -> list[Block]:
    """The forest plot, its figures, and the other notes."""
    if (result := analysis.consensus) is None:
        return []
    alternative = "A forest plot of the sources and the consensus, whose figures the next table gives."
    pictures = [Picture.of(draw(forest(result, rows)), alternative, CAPTION) for rows in pagefuls(result.table)]
    notes = [note for note in result.notes if not note.startswith("Warning: ")]
    return [*pictures, *([_source_table(result)] if len(result.sources) else []), Notes(analysis.plain(notes))]
