"""Where each hidden group is, and how many people respondents know."""

import math
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from nsumnet.areas.breakdown import break_down
from nsumnet.areas.by_area import MOST_SHOWN, Breakdown, map_chart
from nsumnet.areas.map_tables import map_tables
from nsumnet.degree.network_sizes import degrees
from nsumnet.drawing.figure import draw
from nsumnet.errors import NotApplicableError
from nsumnet.neural.estimator import shipped
from nsumnet.output.display import Table, interval, number
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Notes, Picture, Text, pagefuls, under_groups
from nsumnet.reporting.plain_words import digits_for, joined, rounded, span
from nsumnet.survey.declaration import sample_of
from nsumnet.survey.subgroups import areas_of

__all__ = ["areas", "compared", "network_sizes", "summary"]

MOST_NAMED = 5
_COMPARED: WeakKeyDictionary[Analysis, Breakdown] = WeakKeyDictionary()


def _has_small_areas(analysis: Analysis) -> bool:
    """Too small for a number of their own, which spares trying."""
    codes, in_use = areas_of(analysis.survey, analysis.by).codes, sample_of(analysis.survey).sampling.weights > 0
    return bool(np.bincount(codes[in_use & (codes >= 0)]).min() < shipped("uneven").design.effective_respondents[0])


def _leaves_areas_empty(table: pd.DataFrame) -> bool:
    """A question that one wave did not ask leaves a row empty too, but that is no reason to pool."""
    unasked = (table["respondents"] == 0) & (table.groupby("area")["respondents"].transform("max") > 0)
    return bool(((table["status"] == "out_of_range") & ~unasked).any())


def compared(analysis: Analysis) -> Breakdown:
    """Once for each report. Unless `pool` was given, the areas are pooled if some would be left empty."""
    if analysis.by is None:
        raise NotApplicableError("No comparison of areas or years was asked for.")
    analysis.need_hidden_groups()
    if analysis not in _COMPARED:
        options = {"visibility": analysis.visibility, "seed": analysis.seed, **analysis.area_options}
        options.pop("boundaries", None)
        if "populations" in options:
            options.setdefault("totals", analysis.consensus)
        if "within" in options or _has_small_areas(analysis):
            options.setdefault("pool", True)
        result = break_down(analysis.survey, analysis.by, **options)
        if "pool" not in options and _leaves_areas_empty(result.table):
            result = break_down(analysis.survey, analysis.by, **options, pool=True)
        _COMPARED[analysis] = result
    return _COMPARED[analysis]


def _factor(value: float) -> str:
    return "no limit" if math.isinf(value) else number(value, 0 if value >= 10 or value == 0 else 2)


def _percent(share: float) -> str:
    return "-" if math.isnan(share) else "under 1%" if 0 < share < 0.005 else f"{share:.0%}"


def _with_limits(estimate: str, limits: str) -> str:
    return estimate if limits == "-" else f"{estimate} ({limits})"


def _area_cells(row: Any, with_sizes: bool) -> list[str]:
    limits = interval(_factor(row.ratio_lower), _factor(row.ratio_upper)) if row.ratio_lower != row.ratio_upper else "-"
    remark = " (unsurveyed)" if row.status == "unsurveyed" else " (fragile)" * row.fragile
    cells = [f"{row.area}{remark}", _with_limits(_factor(row.ratio), limits)]
    if with_sizes:
        cells.append(_with_limits(_percent(row.share), interval(_percent(row.share_lower), _percent(row.share_upper))))
        cells.append(_with_limits(rounded(row.estimate, digits_for(row.lower, row.upper)), span(row.lower, row.upper)))
    return [*cells, f"{row.ties:,.0f}"]


def _findings(rows: pd.DataFrame) -> str:
    """Where one group's intervals leave out 1, with the clearest first if there are many. It may be empty."""
    clauses = []
    for word, clearness in {"more": rows["ratio_lower"], "less": 1 / rows["ratio_upper"]}.items():
        clear = clearness[clearness > 1]
        names = [str(rows.at[at, "area"]) for at in sorted(clear.nlargest(MOST_NAMED).index)]
        others = [f"{len(clear) - len(names):,} more"] * (len(clear) > len(names))
        clauses += [f"{word} common in {joined(names + others)}"] * bool(names)
    return ", and ".join(clauses)


def summary(analysis: Analysis) -> list[Block]:
    """A sentence for each group with a difference that rests on more than one respondent, and one for the rest."""
    result = compared(analysis)
    table, baseline = analysis.labelled(result.table), result.reference or "the whole survey"
    sentences: list[Block] = [
        Text(f"compared with {baseline}, it is {findings}.", lead=group)
        for group, rows in table[~table["fragile"] & (table["status"] != "unsurveyed")].groupby("group", sort=False)
        if (findings := _findings(rows))
    ]
    if not sentences:
        return [Text(f"No group differs clearly from {baseline} anywhere.")]
    others = "No other group differs clearly. " * (len(sentences) < table["group"].nunique())
    return [*sentences, Text(f"{others}Where stigma is stronger, a group seems less common.")]


def _fragile(table: pd.DataFrame) -> list[Block]:
    return [
        Text(f"it seems {_findings(rows)}, but {which} rests on one respondent.", lead=group)
        for group, rows in table[table["fragile"]].groupby("group", sort=False)
        for which in ["that" if len(rows) == 1 else "each of those"]
    ]


def _maps(table: pd.DataFrame, result: Breakdown, boundaries: Any) -> tuple[list[Block], list[str]]:
    """A picture for each panel, so that a phone shows it at its full width; and the notes on matching."""
    tables = map_tables(table, boundaries, result.reference)
    pictures: list[Block] = []
    for _, fills in tables.fills.groupby(["group", "wave"], sort=False):
        legend = tables.legend[tables.legend["kind"].isin([*fills["kind"], "no number"])]
        chart = map_chart(tables._replace(fills=fills, legend=legend), {})
        alternative = f"A map of {chart.panels[0].title}. The table below has the numbers."
        pictures.append(Picture.of(draw(chart), alternative, "Only areas that differ clearly are coloured."))
    return pictures, tables.notes


def _ratio_pictures(table: pd.DataFrame, result: Breakdown, baseline: str) -> list[Block]:
    return [
        Picture.of(
            Breakdown(rows, [], result.by, result.reference, result.level).plot(),
            "Ratios with their 95% intervals, a panel for each hidden group. The table below has the numbers.",
            f"Prevalence by {result.by}, over that in {baseline}.",
        )
        for rows in pagefuls(table)
    ]


def areas(analysis: Analysis) -> list[Block]:
    result = compared(analysis)
    table, baseline = analysis.labelled(result.table), result.reference or "the whole survey"
    opening = (
        f"Each ratio compares a group's prevalence in one {result.by} with that in {baseline}. A group's "
        "misreporting cancels in a ratio, so ratios are often better known than sizes."
    )
    if result.pooled:
        asked = {"pool", "within"} & set(analysis.area_options)
        opening += " The areas were pooled" if asked else " Some areas have too few respondents, so all were pooled"
        opening += ": each one's figure draws on the others'."
    boundaries = analysis.area_options.get("boundaries")
    maps, map_notes = ([], []) if boundaries is None else _maps(table, result, boundaries)
    with_sizes = bool(table["share"].notna().any())
    header = [result.by, "Ratio", *["Share of the group", "People"] * with_sizes, "Ties reported"]
    cells = under_groups(table, lambda row: _area_cells(row, with_sizes))
    return [
        Text(opening),
        *_fragile(table),
        *(maps or _ratio_pictures(table, result, baseline)),
        Table(f"By {result.by}, with 95% intervals", header, "l" + "r" * (len(header) - 1), cells),
        Notes(analysis.own_notes([note for note in result.notes if not note.startswith("Fragile")] + map_notes)),
    ]


def _degree_cells(summary: pd.DataFrame) -> list[list[str]]:
    return [
        [
            str(row.area),
            f"{row.respondents:,}",
            rounded(row.median),
            rounded(row.mean, 3),
            span(row.lower, row.upper, 3),
        ]
        for row in summary.itertuples()
    ]


def network_sizes(analysis: Analysis) -> list[Block]:
    divided = None if analysis.by is None else areas_of(analysis.survey, analysis.by)
    column = divided.column if divided and len(divided.names) <= MOST_SHOWN else None
    result = degrees(analysis.survey, by=analysis.by if column else None)
    least, most = (result.summary.loc[at] for at in result.summary["median"].agg(["idxmin", "idxmax"]))
    typical = f"about {rounded(least['median'])} people"
    if rounded(least["median"]) != rounded(most["median"]):
        typical = f"from {typical} ({least['area']}) to about {rounded(most['median'])} ({most['area']})"
    sentence = f"The typical respondent knows {typical}."
    header = [column or "Sample", "Respondents", "Median", "Mean", "95% interval of the mean"]
    return [
        Text(f"{sentence} The number of people whom someone knows is their degree."),
        Table("Degree, in people", header, "lrrrr", _degree_cells(result.summary)),
        *[Table("Degree, as respondents stated it", header, "lrrrr", _degree_cells(result.stated))]
        * bool(len(result.stated)),
        Notes(analysis.own_notes(result.notes)),
    ]
