"""`plan`: the ties, widths and power that surveys of several sizes will have."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arguments import checked_level, checked_seed, whole_number
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.progress import progress_bar
from nsumnet.output.wording import listing, option, quote
from nsumnet.planning import caveats
from nsumnet.planning.by_size import Plan
from nsumnet.planning.forecast import PAIRS, Forecast, forecast
from nsumnet.planning.resampling import Source, source_of
from nsumnet.planning.typical import KNOWN_GROUPS, typical_survey
from nsumnet.quantiles.curve import normal_scores
from nsumnet.quantiles.levels import LEVELS, interval_levels
from nsumnet.sizes.widening import RECORD_SD
from nsumnet.survey.declaration import Survey, hidden_labels
from nsumnet.tables.names import one_or_many
from nsumnet.threads import one_blas_thread

__all__ = ["plan"]

FEWEST_RESPONDENTS, MOST_RESPONDENTS = 30, 200_000


def _number(name: str, value: Any, least: float, most: float, example: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{name} is {value!r}. Give a number from {least:g} to {most:,g}, such as {example}.")
    return float(value)


def _sizes(respondents: Any) -> list[int]:
    name = option("respondents")
    if not (given := one_or_many(respondents)):
        raise InputError(f"{name} is empty. Give the numbers to try, such as 500 and 1000.")
    return sorted({whole_number(name, size, FEWEST_RESPONDENTS, MOST_RESPONDENTS) for size in given})


def _prevalences(given: Any) -> dict[str, float]:
    name, example = option("prevalence"), "0.003 for 0.3% of the population"
    if not isinstance(given, Mapping | pd.Series):
        return {"hidden": _number(name, given, 1e-6, 0.5, f"{example}; or one for each group, by its name")}
    shares = {str(key): _number(f"The {name} of {quote(key)}", one, 1e-6, 0.5, example) for key, one in given.items()}
    if not shares or len(shares) < len(given):
        raise InputError(f"{name} names no group, or one twice. Give one number for each hidden group.")
    return shares


def _simulated(prevalence: Any, degree: Any, cluster_size: Any, seed: int) -> tuple[Source, list[str], list[str]]:
    """The source, the names of its hidden groups, and notes."""
    if prevalence is None or degree is None:
        raise InputError(
            f"Give a pilot or an earlier survey; or else both {option('prevalence')}, the hidden group's share of the "
            f"population, and {option('degree')}, how many people a respondent knows on average."
        )
    shares, degree = _prevalences(prevalence), _number(option("degree"), degree, 5, 5000, "250")
    size = 1 if cluster_size is None else _number(option("cluster_size"), cluster_size, 1, 1000, "20")
    design = f"clusters of {size:g}, unequal weights" if size > 1 else "no clusters, equal weights"
    notes = [
        f"Without a pilot, the plan simulates typically uneven surveys, with {design} and {KNOWN_GROUPS} known "
        "groups. It cannot foretell your group's own unevenness, and tends to be too hopeful.",
        "The prevalence is taken as respondents will report it. For a group that stigma hides, give its share of the "
        "population times its visibility.",
        "The size is taken to be widened to the track record, as most are. Known groups that can vouch for the hidden "
        "one would narrow it (docs/survey-design.md).",
    ]
    source, _ = source_of(typical_survey(np.random.default_rng(seed), shares.values(), degree, size), seed)
    if rare := [quote(group) for group, count in zip(shares, source.reporters, strict=True) if not count]:
        notes.append(f"Warning: {listing(rare)} would get next to no ties, so nothing can be foretold.")
    return source, list(shares), notes


def _never_growing(factors: Array) -> Array:
    """(K, N) by respondents. Each is raised to any wider one that a larger survey gets, so a plan errs wide."""
    return np.where(np.isnan(factors), np.nan, np.fmax.accumulate(factors[:, ::-1], axis=1)[:, ::-1])


def _figures(source: Source, forecasts: Sequence[Forecast], name: str) -> Array:
    """(K, N) one column of the table."""
    values = np.column_stack([getattr(one, name) for one in forecasts])
    return np.where(source.reporters[:, None] > 0, values, math.nan)


@one_blas_thread
def plan(
    survey: Survey | None = None,
    respondents: int | Iterable[int] = (250, 500, 1000, 2000, 4000),
    change: float = 0.5,
    prevalence: float | Mapping[str, float] | None = None,
    degree: float | None = None,
    cluster_size: float | None = None,
    level: float = 0.95,
    seed: int = 0,
) -> Plan:
    """Foretell what `estimate` and `break_down` will give, by running them on many samples of each size.

    survey: a pilot or an earlier survey, whose clusters are resampled.
    respondents: the sample sizes to try. A comparison is between two samples, each of that size.
    change: the second sample's prevalence over the first's. 0.5 is a halving.
    prevalence, degree: without a survey, the hidden group's share of the population as respondents report it (or one
        for each group, by name), and how many people a respondent knows on average.
    cluster_size: without a survey, the respondents in each cluster. By default there are no clusters.
    level: of the intervals; 0.5, 0.8, 0.9 or 0.95.
    seed: of the samples.
    """
    sizes, change = _sizes(respondents), _number(option("change"), change, 0.01, 100, "0.5 for a halving")
    level, seed = checked_level(level), checked_seed(seed)
    if level not in (levels := interval_levels(LEVELS)):
        raise InputError(f"There is no interval of level {level:g}. Use {', '.join(map(str, levels))}.")
    guesses = {"prevalence": prevalence, "degree": degree, "cluster_size": cluster_size}
    if survey is None:
        source, groups, notes = _simulated(prevalence, degree, cluster_size, seed)
    elif unused := [option(name) for name, value in guesses.items() if value is not None]:
        raise InputError(f"A survey shows its own {listing(unused)}. Leave that out, or plan without the survey.")
    else:
        source, notes = source_of(survey, seed)
        groups, notes = list(survey.hidden), [*survey.notes, *notes, *caveats.on_pilot(source, sizes)]

    with progress_bar("Planning", PAIRS * len(sizes), after=2) as advance:
        forecasts = [forecast(source, size, change, level, seed, advance) for size in sizes]
    size_factors = _figures(source, forecasts, "size_factor")
    if survey is None:
        # In the track record, known groups more often than not fail to vouch, however many respondents there are.
        size_factors = np.maximum(size_factors, math.exp(RECORD_SD * normal_scores([(1 + level) / 2])[0]))
    shown = _never_growing(size_factors)
    columns = {
        "group": np.repeat(groups, len(sizes)).tolist(),
        "respondents": np.tile(sizes, len(groups)),
        "ties": np.outer(source.mean_ties, sizes).ravel(),
        "size_factor": shown.ravel(),
        "ratio_factor": _never_growing(_figures(source, forecasts, "ratio_factor")).ravel(),
        "power": _figures(source, forecasts, "power").ravel(),
        "textbook_factor": _figures(source, forecasts, "textbook_factor").ravel(),
    }
    table = pd.DataFrame(columns)
    notes += caveats.on_gaps(table, source, forecasts)
    notes += caveats.on_raised(groups, size_factors, shown)
    notes += caveats.on_misses(groups, _figures(source, forecasts, "misses"), level)
    notes.append(
        f"Each power is a share of {PAIRS} pairs of samples, so another seed may move it by 0.05. A visibility's "
        "uncertainty would widen the size further."
    )
    labels = {group: group for group in groups} if survey is None else hidden_labels(survey)
    return Plan(table, notes, change, level, labels)
