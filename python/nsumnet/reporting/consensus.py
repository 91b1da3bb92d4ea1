"""The head of a report that has other sources: the consensus of each group, and the sources behind it."""

from typing import Any

from nsumnet.consensus.agreed_sizes import Consensus, forest, source_cells, visibility_text
from nsumnet.consensus.caveats import METHOD_NOTE
from nsumnet.consensus.scale_up import SOURCE
from nsumnet.drawing.figure import draw
from nsumnet.output.display import Table, people
from nsumnet.output.wording import counted
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Heading, Notes, Picture, Text, pagefuls
from nsumnet.reporting.plain_words import digits_for, rounded

__all__ = ["consensus"]

CAPTION = (
    "Each source with its own 95% limits, and the consensus with its 95% interval. A vertical line is a floor: the "
    "members who are known to exist."
)


def _with_floor(size: float, row: Any) -> str:
    """Rounded, but never to less than the floor."""
    digits = digits_for(row.lower, row.upper)
    return people(row.floor) if float(f"{size:.{digits}g}") < row.floor else rounded(size, digits)


def _sentence(row: Any, joined: bool) -> str:
    floor = f" At least {people(row.floor)} are known to exist." if row.floor > 0 else ""
    if not row.sources:
        return f"no source gives an estimate.{floor}"
    estimate, lower, upper = (_with_floor(size, row) for size in (row.estimate, row.lower, row.upper))
    sentence = (
        f"about {estimate} people, and very probably between {lower} and {upper}, from "
        f"{counted(row.sources, 'source')}{', with this survey' if joined else ''}.{floor}"
    )
    if row.implied_visibility > 0:
        sentence += (
            f" This survey, which is not combined, finds {visibility_text(row.implied_visibility)} times that estimate."
        )
    return sentence


def _source_table(result: Consensus) -> Table:
    cells = [
        line
        for group, rows in result.sources.groupby("group", sort=False)
        for line in ([result.labels[group]], *map(source_cells, rows.itertuples()))
    ]
    return Table("The sources, in people", ["Source", "Estimate", "Own 95% limits", "Weight", "Remark"], "lrrrl", cells)


def consensus(analysis: Analysis, result: Consensus) -> list[Block]:
    joined = set(result.sources["group"][(result.sources["source"] == SOURCE) & (result.sources["weight"] > 0)])
    blocks: list[Block] = [
        Text(_sentence(row, row.group in joined), lead=result.labels[row.group]) for row in result.table.itertuples()
    ]
    for rows in pagefuls(result.table):
        alternative = "A forest plot of the sources and the consensus, whose figures the next table gives."
        blocks.append(Picture.of(draw(forest(result, rows)), alternative, CAPTION))
    if len(result.sources):
        blocks += [_source_table(result), Text(METHOD_NOTE)]
    warnings = [note for note in result.notes if note.startswith("Warning: ")]
    if others := [note for note in result.notes if note not in (*warnings, METHOD_NOTE)]:
        blocks.append(Notes(analysis.plain(others)))
    if warnings:
        blocks += [Heading("Warnings about the sources"), Notes(analysis.plain(warnings), warning=True)]
    return blocks
