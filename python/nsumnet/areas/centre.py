"""An area's degree, from known groups that are not spread evenly over the country.

Against the whole survey, where its reporting bias is the same, known group l's ties in area a stray by

    stray_al ~ Normal(centre_a, f_a s_a^2 + its sampling variance),    log s_a ~ Normal(log s, 0.4^2)

with flat priors on the centres and on log s. s_a is how unevenly the groups are spread, and f_a allows for the area
being part of the whole. Degree is the centre of the known groups, sum_l omega_l y_l / Y_l, which weighs each by its
precision. Beyond sampling error, its log then errs by Normal(0, s_a^2 sum_l omega_l^2), as the scale of `field` does.
"""

from dataclasses import replace

import numpy as np

from nsumnet.areas.domains import AreaSums, totals_by_area
from nsumnet.arrays import Array
from nsumnet.sampling.sample import Sample

__all__ = ["Centre"]

SPREADS = np.geomspace(0.02, 1.2, 24)
BETWEEN_AREAS = 0.4
# Stated degrees have nothing to be checked against. How far an area's are out, against the others', is assumed.
STATED = (SPREADS > 0.05) & (SPREADS < 0.4)


def _normalised(logs: Array) -> Array:
    chances = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return chances / chances.sum(axis=-1, keepdims=True)


def _log_likelihood(stray: Array, variance: Array) -> Array:
    """(A, L) strays and their (S, A, L) variances -> (A, S), with each area's centre integrated out."""
    information = (1 / variance).sum(axis=2)
    centre = (stray / variance).sum(axis=2) / information
    misfit = ((stray - centre[..., None]) ** 2 / variance + np.log(variance)).sum(axis=2) + np.log(information)
    return -misfit.T / 2


def _spread_posteriors(log_likelihood: Array) -> tuple[Array, Array]:
    """Over SPREADS: (S,) of the typical area's, and (A, S) of each area's own."""
    areas = len(log_likelihood)
    # The strays of A areas from their whole hold only A - 1 comparisons.
    likelihood = _normalised(log_likelihood * (areas - 1) / areas)
    near = _normalised(-(np.subtract.outer(np.log(SPREADS), np.log(SPREADS)) ** 2) / (2 * BETWEEN_AREAS**2))
    evidence = np.log(likelihood @ near.T)
    own = (_normalised(evidence.sum(axis=0) - evidence) @ near) * likelihood
    return _normalised(evidence.sum(axis=0)), own / own.sum(axis=1, keepdims=True)


class Centre:
    """Of an exact sample, with each column's area in `codes`."""

    def __init__(self, sample: Sample, codes: Array, areas: int) -> None:
        self.sample, self.codes = sample, codes
        totals = totals_by_area(sample.known * sample.sampling.shares, codes, areas)
        self.informed, self.reported = totals.sum(axis=1) > 0, totals.sum(axis=0) > 0
        self.totals = totals[self.informed][:, self.reported]
        self.part = part = self.totals.sum(axis=1) / self.totals.sum()  # (A,) of all known ties

        stray, noise, usual_noise = self._strays()
        exposure = 1 - 2 * part + part @ part  # f_a
        variance = np.multiply.outer(SPREADS**2, exposure)[..., None] + noise
        typical, own = _spread_posteriors(_log_likelihood(stray, variance))
        if sample.stated:
            own[:] = typical = STATED / STATED.sum()
        self.spread = float(np.exp(typical @ np.log(SPREADS)))
        self.chances = np.tile(typical, (areas, 1))
        self.chances[self.informed] = own
        precision = 1 / (self.spread**2 * (part @ exposure) + part @ usual_noise)
        self.omega = precision / precision.sum()

    def _strays(self) -> tuple[Array, Array, Array]:
        """(A, L) each: the stray, its sampling variance, and what that variance would be at a stray of zero."""
        sampling, total, part = self.sample.sampling, self.sample.total, self.part[:, None]
        positions, codes = np.flatnonzero(self.informed), np.maximum(self.codes, 0)
        expected = part * self.totals.sum(axis=0)

        mix = np.zeros((len(self.informed), expected.shape[1]))
        mix[positions] = self.totals / self.totals.sum(axis=1, keepdims=True)
        residuals = (self.sample.known[self.reported] - mix[codes].T * total) * sampling.shares
        sums, parts = AreaSums(sampling, codes, len(mix)), np.bincount(positions, self.part, len(mix))
        design = np.column_stack([sums.variance_against_whole(group, parts) for group in residuals])[positions]
        squares = totals_by_area((sampling.shares**2 * total)[None], codes, len(mix))[positions]
        poisson = (squares * (1 - part) ** 2 + (squares.sum() - squares) * part**2) * self.totals.sum(axis=0)
        poisson /= self.totals.sum()

        half_tie = squares / self.totals.sum(axis=1, keepdims=True) / 2
        relative = (self.totals + half_tie) / (expected + half_tie)
        noise = np.maximum(design / relative**2, poisson / relative) / expected**2
        return np.log(relative), noise + 1e-9, np.maximum(design, poisson) / expected**2 + 1e-9

    def balanced(self) -> Sample:
        """The sample with each known group's counts scaled, so that their total is the centre.

        The total keeps the variance of a Poisson count of its size, which is how a network reads it.
        """
        ties, factors = self.totals.sum(axis=0), np.ones(len(self.reported))
        factors[self.reported] = self.omega / ties / (self.omega**2 / ties).sum()
        shrunk = factors[self.reported] @ ties / ties.sum()
        return replace(
            self.sample, known=self.sample.known * factors[:, None], prevalence=self.sample.prevalence * shrunk
        )

    @property
    def typical_error(self) -> float:
        """The sd of `errors` in a typical area."""
        return self.spread * float(np.linalg.norm(self.omega))

    def errors(self, rng: np.random.Generator, count: int) -> Array:
        """(A, count) draws of the error in each area's log degree that sampling does not explain."""
        spreads = np.array([rng.choice(SPREADS, count, p=chances) for chances in self.chances])
        return spreads * np.linalg.norm(self.omega) * rng.standard_normal(spreads.shape)
