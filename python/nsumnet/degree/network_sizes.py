"""`degrees`: how many people each respondent knows, and who knows more."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arguments import checked_level
from nsumnet.arrays import Array
from nsumnet.degree import as_stated
from nsumnet.degree.covariates import model_matrix
from nsumnet.degree.formula import read_formula
from nsumnet.degree.from_ties import FromTies
from nsumnet.degree.regression import NO_EFFECTS, effects
from nsumnet.degree.respondents import Degrees
from nsumnet.output.wording import listing, quote
from nsumnet.survey.declaration import Survey, group_labels, rows_of, sample_of
from nsumnet.survey.stated_degree import stated_degrees
from nsumnet.survey.subgroups import areas_of
from nsumnet.threads import one_blas_thread

__all__ = ["degrees"]

BINS = 40
FEW = 20  # respondents in an area

SHARE_NOTE = (
    "Comparisons assume that the known groups make up the same share of everyone's contacts. The intervals leave out "
    "any error in that."
)


def _summary(names: Sequence[Any], codes: Array, counted: Array, summarise: Callable[[Array], tuple]) -> pd.DataFrame:
    rows = [(name, np.count_nonzero(counted[codes == at]), *summarise(codes == at)) for at, name in enumerate(names)]
    return pd.DataFrame(rows, columns=["area", "respondents", "median", "mean", "lower", "upper"])


def _histogram(estimates: Array, weights: Array) -> pd.DataFrame:
    """A stated degree of 0 has no place on a log scale, and is drawn at a half."""
    estimates = np.where(estimates > 0, estimates, 0.5)
    edges = np.geomspace(estimates.min() / 1.05, estimates.max() * 1.05, BINS + 1)
    shares = np.histogram(estimates, edges, weights=weights)[0]
    return pd.DataFrame({"lower": edges[:-1], "upper": edges[1:], "share": shares})


def _cautions(summary: pd.DataFrame) -> Iterator[str]:
    if areas := listing(map(quote, summary["area"][summary["lower"].isna() & (summary["mean"] > 0)])):
        yield f"No interval for the mean of {areas}: the design has no degrees of freedom."
    if areas := listing(map(quote, summary["area"][summary["lower"].notna() & (summary["respondents"] < FEW)])):
        yield f"Under {FEW} respondents in {areas}: the mean's interval may be too narrow."


@one_blas_thread
def degrees(
    survey: Survey, by: str | Sequence[str] | None = None, level: float = 0.95, *, formula: str | None = None
) -> Degrees:
    """Estimate how many people each respondent knows, with the mean and median of the population.

    by: a column of the survey, or two. The mean and median are then given for each of its values.
    level: of the intervals, which leave out the scale that all degrees share. A note gives its uncertainty.
    formula: such as "~ sex + age". `effects` then holds ratios of mean degree, fitted to the answers themselves.

    A survey with no known groups has its stated degrees taken as they are.
    """
    sample, level = sample_of(survey), checked_level(level)
    sampling, used = sample.sampling, sample.sampling.weights > 0
    matrix = None if formula is None else model_matrix(survey, read_formula(formula))
    areas = None if by is None else areas_of(survey, by)
    names, codes = (areas.values, areas.codes) if areas else (("all",), np.zeros(len(used), int))

    fit = as_stated.AsStated(sample, level) if sample.stated else FromTies(survey, codes, level)
    estimates = np.full((len(used), 3), np.nan)
    estimates[used if sample.rows is None else sample.rows[used]] = fit.people
    table = pd.DataFrame(estimates, index=rows_of(survey), columns=["estimate", "lower", "upper"])
    summary = _summary(names, codes, used, fit.summary)

    stated = summary[:0]
    if not sample.stated and (said := stated_degrees(survey)) is not None:
        stated = _summary(names, codes, used & ~np.isnan(said), partial(as_stated.summary, said, sampling, level))

    ratios, on_effects = pd.DataFrame(NO_EFFECTS), list[str]()
    if matrix:
        ratios, on_effects = effects(matrix, sample.total[matrix.rows], fit.expected_ties(matrix.rows), sampling, level)

    notes = [
        *survey.notes,
        *on_effects,
        *([SHARE_NOTE] if (areas or matrix) and not sample.stated else []),
        *fit.notes(),
        *(areas.notes if areas else []),
        *_cautions(summary),
    ]
    histogram, labels = _histogram(fit.people[:, 0], sampling.shares[used]), group_labels(survey)
    return Degrees(table, summary, stated, ratios, histogram, labels, level, notes, fit.overdispersions)
