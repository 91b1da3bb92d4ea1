"""Degrees from the answers about the known groups, under the overdispersed model."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.degree.expected_ties import ExpectedTies
from nsumnet.degree.posteriors import area_centres, posteriors
from nsumnet.degree.shared_scale import scale_of
from nsumnet.errors import NotApplicableError
from nsumnet.output.wording import listing, quote
from nsumnet.overdispersed.likelihood import Likelihood, overdispersion_of
from nsumnet.overdispersed.maximum import maximise
from nsumnet.overdispersed.open_bands import YES_OR_NO, open_band_notes, refuse_yes_or_no
from nsumnet.sampling.variance import Sampling
from nsumnet.survey.declaration import Survey, sample_of
from nsumnet.threads import one_blas_thread

__all__ = ["FromTies"]

LEAST_RELIABILITY = 0.5
SURELY = 20  # answers above 1 to be expected, before their absence is taken for a yes/no question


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


class FromTies:
    """`codes` are the (n,) areas, with -1 for none. `people` has the estimate and limits of each respondent in use."""

    def __init__(self, survey: Survey, codes: Array, level: float) -> None:
        self.names, self.level = [*survey.known, *survey.hidden], level
        self.whole = sample_of(survey)
        self.sample = sample = self.whole.with_hidden(np.zeros(len(survey.hidden), bool))
        self.used = sample.sampling.weights > 0
        self.likelihood = likelihood = Likelihood.of(sample)
        _refuse_unusable(likelihood, list(survey.known))

        self.maximum = maximum = maximise(likelihood, sample.sampling)
        self.scale = scale_of(sample, likelihood, maximum)
        # Those in no area share a centre of their own.
        area = np.where(codes < 0, codes.max() + 1, codes)[self.used]
        self.centres = area_centres(likelihood, maximum.parameters, area, sample.sampling.shares[self.used])
        self.each = posteriors(likelihood, maximum, self.centres, level)
        self.people = np.exp(self.each.quantiles + self.scale.log_scale)

    def summary(self, area: Array) -> tuple[float, ...]:
        """The median, the mean and its limits, for the area that an (n,) mask marks."""
        sampling, each, sigma = self.sample.sampling, self.each, self.centres.sigma
        rows, inside = area & self.used, area[self.used]
        w = sampling.shares[rows] / sampling.shares[rows].sum()
        order = np.argsort(estimates := each.quantiles[inside, 0])
        median = np.interp(0.5, w[order].cumsum() - w[order] / 2, estimates[order])
        mean, reliability = w @ each.mean[inside], w @ each.reliability[inside]

        # A respondent moves the mean by their own degree, and by moving the centre that all the others lean towards.
        through_centre = (each.pull[inside] - w @ each.pull[inside]) * (w @ each.leaning[inside]) / reliability
        influence = np.zeros(len(rows))
        influence[rows] = w * (each.mean[inside] - mean + through_centre) / mean
        # A sample that misses the tail looks too tidy, so the variance is at least that of a log-normal's fitted mean.
        least = sigma**2 * (1 / reliability + sigma**2 / 2) / (1 / (w @ w) + 1 / reliability)
        error = math.sqrt(max(sampling.variance(influence), least) + self.scale.noise)
        reach = _t(sampling.within(rows), self.level) * error
        # For the same reason, the upper limit rises by up to a standard error where the log-normal's mean is higher.
        shortfall = np.clip(self.centres.centre[inside][0] + sigma**2 / 2 - math.log(mean), 0, error)
        logs = math.log(mean) + np.array([0, -reach, reach + shortfall])
        return tuple(np.exp(self.scale.log_scale + np.array([median, *logs])))

    def expected_ties(self, rows: Array) -> ExpectedTies | None:
        """Of the respondents that an (n,) mask marks. None if their answers are exact."""
        part = self.sample.within(rows)
        if part.ranges is None or (likelihood := Likelihood.of(part)).exact.all():
            return None
        return ExpectedTies(likelihood, self.maximum.parameters, part.sampling.shares[rows])

    def _reported(self) -> Array:
        hidden = self.whole.hidden if self.whole.ranges is None else self.whole.ranges.lower[len(self.whole.known) :]
        return np.append(self.likelihood.largest > 0, ((hidden > 0) & self.used).any(axis=1))

    @one_blas_thread
    def overdispersions(self) -> pd.DataFrame:
        """The hidden groups' come from a second fit with all groups, so that declaring one moves no degree."""
        groups, sampling = len(self.whole.known), self.whole.sampling
        log_excess, errors = self.maximum.parameters.log_excess, self.maximum.errors[groups:-1]
        if len(self.whole.hidden):
            whole = maximise(Likelihood.of(self.whole), sampling)
            log_excess = np.concatenate([log_excess, whole.parameters.log_excess[groups:]])
            errors = np.concatenate([errors, whole.errors[len(self.names) + groups : -1]])
        limits = overdispersion_of(log_excess[:, None] + np.outer(errors, [0, -1, 1]) * _t(sampling, self.level))
        limits[:, 0] = overdispersion_of(log_excess)
        limits[~self._reported()] = np.nan
        columns = dict(zip(("overdispersion", "lower", "upper"), limits.T, strict=True))
        return pd.DataFrame({"group": self.names, **columns})

    def notes(self) -> Iterator[str]:
        yield from (*self.maximum.notes, self.scale.note(self.level), *open_band_notes(self.sample, ()))
        reliability = self.sample.sampling.shares[self.used] @ self.each.reliability
        yield (
            f"{'Warning: the' if reliability < LEAST_RELIABILITY else 'The'} answers explain {reliability:.0%} of the "
            "variance of log degree. So respondents' estimates lie closer together than their true degrees, and "
            "average less than the mean."
        )
        if empty := [quote(self.names[k]) for k in np.flatnonzero(~self._reported())]:
            yield f"No overdispersion for {listing(empty)}: no ties are reported."
