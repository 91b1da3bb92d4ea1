"""The data: how often each answer was given, and what was dropped."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Bar, Block, Heading, Histogram, Histograms, Notes, Text
from nsumnet.survey.declaration import known_names, rows_of, sample_of
from nsumnet.survey.tallies import answer_tallies

__all__ = ["histograms"]

LARGEST_SHOWN = 30
STATED = "stated degree"
DEGREE_EDGES = (0, 1, 10, 20, 50, 100, 200, 500, 1000, 2000, math.inf)

INTRODUCTION = (
    "Each chart shows how many respondents gave each answer, without weights. Heights are square roots, so that rare "
    "answers show. {heaping}The last bar, in orange and marked with a question mark, counts those who gave no answer."
)
HEAPING = "Multiples of five are darker: where they stand above their neighbours, respondents were rounding. "


def _band(lower: float, upper: float) -> str:
    return f"{lower:g}" if lower == upper else f"{lower:g}+" if math.isinf(upper) else f"{lower:g}-{upper:g}"


def _bins(answers: pd.DataFrame) -> list[tuple[str, str, int, str]]:
    """Each bar's answer, its label, its respondents and its style."""
    if (answers["lower"] < answers["upper"]).any() and len(answers) <= LARGEST_SHOWN:
        bands = [
            (_band(*row[:2]), row.respondents)
            for row in answers.sort_values(["lower", "upper"]).itertuples(index=False)
        ]
        step = math.ceil(len(bands) / 7)
        return [(name, "" if at % step else name, count, "plain") for at, (name, count) in enumerate(bands)]
    places = np.minimum(np.rint(answers["lower"]), LARGEST_SHOWN + 1).astype(int)
    *counts, beyond = np.bincount(places, answers["respondents"], LARGEST_SHOWN + 2).astype(int).tolist()
    bins = [
        (
            str(value),
            "" if value % 10 or value == LARGEST_SHOWN else str(value),
            count,
            "round" if value and not value % 5 else "plain",
        )
        for value, count in enumerate(counts)
    ]
    return [*bins, (f"over {LARGEST_SHOWN}", f">{LARGEST_SHOWN}", beyond, "plain")]


def _degree_bins(answers: pd.DataFrame) -> list[tuple[str, str, int, str]]:
    counts = np.histogram(answers["lower"], DEGREE_EDGES, weights=answers["respondents"])[0].astype(int).tolist()
    return [
        (_band(least, above - 1), f"{least:g}" * (least in (0, 10, 100, 1000)), count, "plain")
        for (least, above), count in zip(pairwise(DEGREE_EDGES), counts, strict=True)
    ]


def _histogram(group: str, tally: pd.DataFrame, kind: str) -> Histogram:
    given = tally["lower"].notna()
    gaps = int(tally.loc[~given, "respondents"].sum())
    bins = [*(_degree_bins if kind == STATED else _bins)(tally[given]), ("no answer", "?", gaps, "gap")]
    tallest = max(count for _, _, count, _ in bins)
    bars = [Bar(label, math.sqrt(count / tallest), style) for _, label, count, style in bins]
    said = "; ".join(f"{answer}: {count:,}" for answer, _, count, _ in bins if count)
    remark = kind + (f"; {gaps:,} gave no answer" if gaps else "")
    return Histogram(group, remark, f"Respondents by their answer about {group}. {said}.", bars)


def histograms(analysis: Analysis) -> list[Block]:
    survey, tallies = analysis.survey, answer_tallies(analysis.survey)
    sizes = {name: f"{size:,.0f} people" for name, size in survey.known.items()}
    kinds = dict.fromkeys(survey.hidden, "hidden") | (sizes or dict.fromkeys(known_names(survey), STATED))
    charts = [_histogram(analysis.labels[group], tallies[group], kind) for group, kind in kinds.items()]
    exact = any(bar.style == "round" for chart in charts for bar in chart.bars)
    used = f"Of the data's {len(rows_of(survey)):,} rows, {sample_of(survey).sampling.respondents:,} are used."
    return [
        Text(INTRODUCTION.format(heaping=HEAPING * exact)),
        Histograms(charts),
        Heading("What was dropped, capped or assumed"),
        Text(used if survey.notes else f"{used} No answer was dropped or capped."),
        Notes(analysis.plain(survey.notes)),
    ]
