"""`degrees`: each respondent's network size, from their answers about the known groups."""

import math

import numpy as np
import pandas as pd

from nsumnet.arguments import checked_level
from nsumnet.arrays import Array
from nsumnet.degree.posteriors import Centres, Posteriors, area_centres, posteriors
from nsumnet.degree.respondents import Degrees
from nsumnet.degree.shared_scale import Scale, scale_of
from nsumnet.errors import NotApplicableError
from nsumnet.output.wording import listing, quote
from nsumnet.overdispersed.likelihood import Likelihood, overdispersion_of
from nsumnet.overdispersed.maximum import Maximum, maximise
from nsumnet.overdispersed.open_bands import YES_OR_NO, open_band_notes, refuse_yes_or_no
from nsumnet.sampling.sample import Sample
from nsumnet.sampling.variance import Sampling
from nsumnet.survey.declaration import Survey, sample_of
from nsumnet.survey.subgroups import areas_of

__all__ = ["degrees"]

BINS = 40
FEW = 20  # respondents in an area
LEAST_RELIABILITY = 0.5
SURELY = 20  # answers above 1 to be expected, before their absence is taken for a yes/no question

AREA_NOTE = (
    "Each degree leans towards its own area's, so that areas are not pulled together. Comparing them assumes that the "
    "known groups make up the same share of networks in each; the intervals leave out any error in that."
)


def _refuse_unusable(likelihood: Likelihood, known: list[str]) -> None:
    refuse_yes_or_no(likelihood.lower, likelihood.upper)
    if silent := [quote(known[k]) for k in np.flatnonzero(~likelihood.answered.any(axis=1))]:
        raise NotApplicableError(f"Nobody in use answered for {listing(silent)}. Remove that from the known groups.")
    if likelihood.largest.max() == 1 and (likelihood.exact == likelihood.answered).all():
        # Poisson counts with these shares of zeros would be the least likely of any to pass 1.
        answers = likelihood.exact.sum(axis=1)
        zeros = ((likelihood.upper == 0).sum(axis=1) + 0.5) / (answers + 0.5)
        if answers @ (1 - zeros + zeros * np.log(zeros)) > SURELY:
            raise NotApplicableError(f"Every answer about the known groups is 0 or 1, so they seem to {YES_OR_NO}")


def _t(sampling: Sampling, level: float) -> float:
    """NaN where the design has no degrees of freedom."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + level) / 2)) if (freedom := sampling.degrees_of_freedom) > 0 else math.nan


def _area_summary(
    sampling: Sampling, inside: Array, each: Posteriors, centres: Centres, scale: Scale, level: float
) -> tuple[float, ...]:
    """The median, the mean and its limits, for the area that a mask of the respondents in use marks."""
    rows = np.flatnonzero(sampling.weights)[inside]
    w = sampling.shares[rows] / sampling.shares[rows].sum()
    order = np.argsort(estimates := each.quantiles[inside, 0])
    median = np.interp(0.5, w[order].cumsum() - w[order] / 2, estimates[order])
    mean, reliability = w @ each.mean[inside], w @ each.reliability[inside]

    # A respondent moves the mean by their own degree, and by moving the centre that all the others lean towards.
    through_centre = (each.pull[inside] - w @ each.pull[inside]) * (w @ each.leaning[inside]) / reliability
    influence, mask = np.zeros(len(sampling.weights)), np.zeros(len(sampling.weights), bool)
    influence[rows], mask[rows] = w * (each.mean[inside] - mean + through_centre) / mean, True
    # A sample that misses the tail looks too tidy, so the variance is at least that of a log-normal's fitted mean.
    least = centres.sigma**2 * (1 / reliability + centres.sigma**2 / 2) / (1 / (w @ w) + 1 / reliability)
    error = math.sqrt(max(sampling.variance(influence), least) + scale.noise)
    reach = _t(sampling.within(mask), level) * error
    # For the same reason, the upper limit rises by up to a standard error where the log-normal's mean is the higher.
    shortfall = np.clip(centres.centre[inside][0] + centres.sigma**2 / 2 - math.log(mean), 0, error)
    logs = math.log(mean) + np.array([0, -reach, reach + shortfall])
    return tuple(np.exp(scale.log_scale + np.array([median, *logs])))


def _overdispersions(sample: Sample, names: list[str], known: Maximum, level: float) -> pd.DataFrame:
    """The hidden groups' come from a second fit with all groups, so that declaring one moves no degree."""
    groups = len(sample.known)
    log_excess, errors = known.parameters.log_excess, known.errors[groups:-1]
    if len(sample.hidden):
        whole = maximise(likelihood := Likelihood.of(sample), sample.sampling)
        log_excess = np.concatenate([log_excess, whole.parameters.log_excess[groups:]])
        errors = np.concatenate([errors, whole.errors[len(names) + groups : -1]])
        reported = likelihood.largest > 0
    else:
        reported = sample.known @ sample.sampling.shares > 0
    limits = overdispersion_of(log_excess[:, None] + np.outer(errors, [0, -1, 1]) * _t(sample.sampling, level))
    limits[:, 0] = overdispersion_of(log_excess)
    limits[~reported] = np.nan
    return pd.DataFrame({"group": names, **dict(zip(("overdispersion", "lower", "upper"), limits.T, strict=True))})


def _histogram(estimates: Array, weights: Array) -> pd.DataFrame:
    edges = np.geomspace(estimates.min() / 1.05, estimates.max() * 1.05, BINS + 1)
    shares = np.histogram(estimates, edges, weights=weights)[0]
    return pd.DataFrame({"lower": edges[:-1], "upper": edges[1:], "share": shares})


def _cautions(summary: pd.DataFrame, groups: pd.DataFrame, reliability: float) -> list[str]:
    notes = [
        f"{'Warning: the' if reliability < LEAST_RELIABILITY else 'The'} answers explain {reliability:.0%} of the "
        "variance of log degree. So the estimates lie closer together than the true degrees, and their plain average "
        "falls short of the mean, which allows for that."
    ]
    if len(areas := summary["area"][summary["lower"].isna()]):
        notes.append(f"No interval for the mean of {listing(map(quote, areas))}: the design has no degrees of freedom.")
    if len(areas := summary["area"][summary["lower"].notna() & (summary["respondents"] < FEW)]):
        notes.append(f"Under {FEW} respondents in {listing(map(quote, areas))}: the mean's interval may be too narrow.")
    if len(empty := groups["group"][groups["overdispersion"].isna()]):
        notes.append(f"No overdispersion for {listing(map(quote, empty))}: no ties are reported.")
    return notes


def degrees(survey: Survey, by: str | None = None, level: float = 0.95) -> Degrees:
    """Estimate how many people each respondent knows, with the mean and median of the population.

    by: a column of the survey. The mean and median are then given for each of its values.
    level: of the intervals, which leave out the scale that all degrees share. A note gives its uncertainty.
    """
    whole, level = sample_of(survey), checked_level(level)
    sample, sampling = whole.with_hidden(np.zeros(len(whole.hidden), bool)), whole.sampling
    used = sampling.weights > 0
    weights = sampling.shares[used]
    areas = None if by is None else areas_of(survey, by)
    names, area = (areas.values, areas.codes[used]) if areas else (("all",), np.zeros(len(weights), int))
    likelihood = Likelihood.of(sample)
    _refuse_unusable(likelihood, list(survey.known))

    maximum = maximise(likelihood, sampling)
    scale = scale_of(sample, likelihood, maximum)
    centres = area_centres(likelihood, maximum.parameters, area, weights)
    each = posteriors(likelihood, maximum, centres, level)

    estimates = np.full((len(used), 3), np.nan)
    estimates[used if sample.rows is None else sample.rows[used]] = people = np.exp(each.quantiles + scale.log_scale)
    table = pd.DataFrame(estimates, index=survey.data.index, columns=["estimate", "lower", "upper"])
    rows = [
        (name, np.count_nonzero(area == at), *_area_summary(sampling, area == at, each, centres, scale, level))
        for at, name in enumerate(names)
    ]
    summary = pd.DataFrame(rows, columns=["area", "respondents", "median", "mean", "lower", "upper"])
    groups = _overdispersions(whole, [*survey.known, *survey.hidden], maximum, level)
    notes = [
        *survey.notes,
        *maximum.notes,
        scale.note(level),
        *open_band_notes(sample, ()),
        *([*areas.notes, AREA_NOTE] if areas else []),
        *_cautions(summary, groups, float(weights @ each.reliability)),
    ]
    return Degrees(table, summary, groups, _histogram(people[:, 0], weights), level, notes)
