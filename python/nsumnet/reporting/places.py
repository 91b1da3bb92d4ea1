"""Part 3: where each hidden group is, and how many people respondents know."""

import math
from typing import Any

from nsumnet.areas.breakdown import break_down
from nsumnet.degree.network_sizes import degrees
from nsumnet.errors import NotApplicableError
from nsumnet.output.display import Table, interval, number
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Notes, Picture, Text
from nsumnet.reporting.plain_words import digits_for, joined, rounded, span

__all__ = ["areas", "network_sizes"]


def _factor(value: float) -> str:
    return (
        "no limit" if math.isinf(value) else number(value, 0 if value >= 10 or value == 0 else 1 if value >= 2 else 2)
    )


def _percent(share: float) -> str:
    return "-" if math.isnan(share) else "under 1%" if 0 < share < 0.005 else f"{share:.0%}"


def _with_limits(estimate: str, limits: str) -> str:
    return estimate if limits == "-" else f"{estimate} ({limits})"


def _area_cells(row: Any, with_sizes: bool) -> list[str]:
    limits = interval(_factor(row.ratio_lower), _factor(row.ratio_upper)) if row.ratio_lower != row.ratio_upper else "-"
    cells = [str(row.area), _with_limits(_factor(row.ratio), limits)]
    if with_sizes:
        cells.append(_with_limits(_percent(row.share), interval(_percent(row.share_lower), _percent(row.share_upper))))
        cells.append(_with_limits(rounded(row.estimate, digits_for(row.lower, row.upper)), span(row.lower, row.upper)))
    return [*cells, f"{row.ties:,.0f}"]


def _differences(rows: Any, baseline: str) -> str:
    higher, lower = (
        rows.loc[clear, "area"].astype(str).tolist() for clear in (rows["ratio_lower"] > 1, rows["ratio_upper"] < 1)
    )
    clauses = [
        f"{word} in {joined(places)}" for word, places in (("more common", higher), ("less common", lower)) if places
    ]
    if not clauses:
        return f"no area differs clearly from {baseline}."
    return f"{', and '.join(clauses)}, than in {baseline}."


def areas(analysis: Analysis) -> list[Block]:
    if analysis.by is None:
        raise NotApplicableError("No comparison of areas or years was asked for.")
    analysis.need_hidden_groups()
    result = break_down(
        analysis.survey, by=analysis.by, visibility=analysis.visibility, seed=analysis.seed, **analysis.area_options
    )
    table, baseline = result.table, result.reference or "the whole survey"
    with_sizes = bool(table["share"].notna().any())
    by_group = list(table.groupby("group", sort=False))
    verdicts = {group: _differences(rows, baseline) for group, rows in by_group}
    cells = [
        ["" if position else group, *_area_cells(row, with_sizes)]
        for group, rows in by_group
        for position, row in enumerate(rows.itertuples())
    ]
    header = [
        "Hidden group",
        str(analysis.by),
        "Ratio",
        *["Share of the group", "People"] * with_sizes,
        "Ties reported",
    ]
    return [
        Text(
            f"The ratio compares a group's prevalence in each {analysis.by} with that in {baseline}. A group's "
            "misreporting cancels in a ratio, so ratios are often better known than sizes."
        ),
        *(Text(verdict, lead=group) for group, verdict in verdicts.items()),
        Picture.of(
            result.plot(),
            "Ratios with their 95% intervals, a panel for each hidden group. The table below has the numbers.",
            f"Prevalence in each {analysis.by}, over that in {baseline}.",
        ),
        Table("By area, with 95% intervals", header, "ll" + "r" * (len(header) - 2), cells),
        Notes(analysis.own_notes(result.notes)),
    ]


def network_sizes(analysis: Analysis) -> list[Block]:
    overall = degrees(analysis.survey)
    result = overall if analysis.by is None else degrees(analysis.survey, by=analysis.by)
    whole = next(overall.summary.itertuples())
    rows = [whole, *(result.summary.itertuples() if analysis.by is not None else ())]
    cells = [
        [
            str(row.area),
            f"{row.respondents:,}",
            rounded(row.median),
            rounded(row.mean, 3),
            span(row.lower, row.upper, 3),
        ]
        for row in rows
    ]
    sentence = (
        f"The typical respondent knows about {rounded(whole.median)} people, and the mean is {rounded(whole.mean)}."
    )
    header = [str(analysis.by or "Sample"), "Respondents", "Median", "Mean", "95% interval of the mean"]
    return [
        Text(f"{sentence} This number is a respondent's degree."),
        Picture.of(
            result.plot(), f"The distribution of respondents' degrees. {sentence}", "How many people respondents know."
        ),
        Table("Degree, in people", header, "lrrrr", cells),
        Notes(analysis.own_notes(result.notes)),
    ]
