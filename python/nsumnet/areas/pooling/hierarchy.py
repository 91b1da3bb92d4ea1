"""The distribution that joins the areas, and draws from its posterior. All integrals are sums on one grid of logs.

    log m_a = log(l * ratio_a + (1 - l) * elsewhere_a) + e * t          the rate that the area's respondents report
    log ratio_a ~ Spread(nu_region, tau),    nu_region ~ Spread(mu, omega)

l is the share of contacts who live in the area, and e the scale of errors of a whole area, such as an interviewer's.
Spread is a normal distribution with a few outliers, since a group may gather in one place. The answers can tell
neither l nor e from tau. So both keep their priors: the rest is fitted under each of some equally likely scenarios.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from nsumnet.areas.pooling.evidence import Evidence
from nsumnet.arrays import Array

__all__ = ["GRID", "Hierarchy", "draws_for"]

STEP = 0.1
GRID = np.arange(-60, 51) * STEP
CENTRES = GRID[15:-20]  # of regions, and of the nation
SPREADS = np.geomspace(0.08, 2.5, 16)  # tau and omega
ERRORS = np.geomspace(0.02, 3, 26)

# l is uniform from LEAST_LOCAL to 1, and e from 0 to twice AREA_ERROR.
LEAST_LOCAL, AREA_ERROR = 0.65, 0.175
# Of t. With heavier tails, an area that reports eight times the usual rate could pass for an interviewer's error.
FREEDOM = 7
# tau and omega are log-normal. A group that differs much between regions is likely to differ within them.
USUAL_SPREAD, SPREAD_SD, SPREAD_CORRELATION = 0.5, 0.9, 0.8
# The share of outliers, how far above the rest they lie, and the sd that is added to theirs.
OUTLIERS, OUTLIER_MEAN, OUTLIER_SD = 0.08, 0.8, 1.1

# Draws: scenarios, by draws of tau and nu under each, by draws of the areas under each of those.
SCENARIOS, SETTINGS, EACH = 12, 24, 14
# So many areas leave little doubt of tau, and get half of the settings.
MANY_AREAS = 250
_LATTICE = (1, 0), (5, 3), (7, 5)  # the stride and start of each quantity of a scenario


class Scenario(NamedTuple):
    local: float  # l
    doubt: float  # the factor on every error that is assumed and not measured
    nearby: float  # of the contacts elsewhere, the share who live in the region: from a half to all


def _scenarios() -> Iterator[Scenario]:
    """A lattice: each quantity takes evenly spaced values, in an order unrelated to the others'."""
    for at in range(SCENARIOS):
        local, doubt, nearby = ((at * stride + start) % SCENARIOS / (SCENARIOS - 1) for stride, start in _LATTICE)
        yield Scenario(LEAST_LOCAL + (1 - LEAST_LOCAL) * local, 2 * doubt, (1 + nearby) / 2)


def draws_for(areas: int) -> int:
    return SCENARIOS * (SETTINGS if areas < MANY_AREAS else SETTINGS // 2) * EACH


def _normalised(masses: Array) -> Array:
    return masses / masses.sum(axis=-1, keepdims=True)


def _relative(logs: Array, axis: int) -> Array:
    """Exponentials over their largest, in single precision. The floor avoids subnormal numbers, which are slow."""
    return np.exp(np.maximum(logs - logs.max(axis=axis, keepdims=True), -45).astype(np.float32))


@cache
def _spreads(of_areas: bool) -> Array:
    """(T, C, G) the chance of each area's value, or (T, C, C) of each region's, by spread and by centre."""
    distance, spread = (GRID if of_areas else CENTRES) - CENTRES[:, None], SPREADS[:, None, None]

    def normal(mean: float, sd: Array) -> Array:
        return np.exp(-np.minimum(((distance - mean) / sd) ** 2 / 2, 25)) / sd

    outliers = normal(OUTLIER_MEAN, np.hypot(spread, OUTLIER_SD))
    return _normalised((1 - OUTLIERS) * normal(0, spread) + OUTLIERS * outliers).astype(np.float32)


@cache
def _errors() -> Array:
    """(E, G, G) Student's t, for each scale."""
    density = (1 + (np.subtract.outer(GRID, GRID) / ERRORS[:, None, None]) ** 2 / FREEDOM) ** (-(FREEDOM + 1) / 2)
    return _normalised(density).transpose(0, 2, 1)


def _likelihood(evidence: Evidence, scenario: Scenario, around: Array | None = None) -> Array:
    """(A, G) of each area's true log ratio. `around` is (A, 2): the mean ratio of its region, and of the nation."""
    scale = np.sqrt(evidence.excess * (FREEDOM - 2) / FREEDOM + scenario.doubt**2 * (AREA_ERROR**2 + evidence.assumed))
    nearest, reported = abs(np.log((scale[:, None] + 1e-9) / ERRORS)).argmin(axis=1), evidence.likelihood.copy()
    for at in np.unique(nearest):
        reported[nearest == at] = reported[nearest == at] @ _errors()[at]
    if around is None:
        return reported
    elsewhere = around @ [scenario.nearby, 1 - scenario.nearby]
    log_m = np.log(scenario.local * np.exp(GRID) + (1 - scenario.local) * elsewhere[:, None])
    points = ((log_m - GRID[0]) / STEP).clip(0, len(GRID) - 1) + len(GRID) * np.arange(len(reported))[:, None]
    return np.interp(points, np.arange(reported.size), reported.ravel())


def _choices(rng: np.random.Generator, masses: Array) -> Array:
    """A position in each row, in proportion to its masses."""
    below = masses.cumsum(axis=-1)
    return (below < rng.random((*masses.shape[:-1], 1)) * below[..., -1:]).sum(axis=-1)


def _log_prior() -> Array:
    """(T, T, C) of tau, omega and mu. Ratios average 1, so mu is not far from 0."""
    z, rho = np.log(SPREADS / USUAL_SPREAD) / SPREAD_SD, SPREAD_CORRELATION
    of_spreads = -(np.add.outer(z**2, z**2) - 2 * rho * np.outer(z, z)) / (2 * (1 - rho**2))
    return of_spreads[..., None] - CENTRES**2 / 4


def _settings(rng: np.random.Generator, likelihood: Array, regions: Array, settings: int) -> tuple[Array, Array]:
    """S draws of tau (S,) and of each region's nu (S, R), as positions in SPREADS and CENTRES."""
    spreads, centres, count = len(SPREADS), len(CENTRES), regions.max() + 1
    by_area = np.log(_relative(np.log(likelihood + 1e-300), 1) @ _spreads(True).reshape(-1, len(GRID)).T)
    by_region = np.array([by_area[regions == region].sum(axis=0, dtype=float) for region in range(count)])
    by_region = by_region.reshape(count, spreads, centres)
    # Each tau is scaled on its own, so that single precision holds even one that is very unlikely.
    peaks, by_region = by_region.max(axis=2).sum(axis=0), _relative(by_region, 2)

    logs = np.zeros((spreads, spreads * centres))  # by tau, and by omega and mu
    for region in by_region[np.ptp(by_region, axis=(1, 2)) > 1e-3]:  # an unsurveyed one says nothing
        logs += np.log(region @ _spreads(False).reshape(-1, centres).T)
    logs = logs.reshape(spreads, spreads, centres) + peaks[:, None, None] + _log_prior()

    below = np.exp(logs - logs.max()).cumsum()
    evenly = (np.arange(settings) + rng.random(settings)) / settings
    tau, omega, mu = np.unravel_index(np.searchsorted(below, evenly * below[-1]), logs.shape)
    return tau, _choices(rng, by_region[:, tau].transpose(1, 0, 2) * _spreads(False)[omega, mu][:, None])


def _log_ratios(likelihood: Array, tau: Array, nu: Array, uniforms: Array) -> Array:
    """(A, S * EACH), from each area's nu (S, A) and its uniforms (S, A, EACH)."""
    rows = np.arange(len(likelihood))[:, None]
    edges = np.tile(np.append(GRID - STEP / 2, GRID[-1] + STEP / 2), len(rows))
    draws, below = np.empty(uniforms.shape), np.zeros((len(rows), len(GRID) + 1))
    for at in range(len(tau)):
        np.cumsum(likelihood * _spreads(True)[tau[at], nu[at]], axis=1, out=below[:, 1:])
        # With each area's distribution function stacked above the last one's, one interpolation inverts them all.
        draws[at] = np.interp(uniforms[at] + 2 * rows, (below / below[:, -1:] + 2 * rows).ravel(), edges)
    return draws.transpose(1, 0, 2).reshape(len(rows), -1)


def _surroundings(rng: np.random.Generator, evidence: Evidence, regions: Array, weights: Array) -> Array:
    """(A, 2) the mean ratio of each area's region, and of the nation.

    Contacts elsewhere hardly move those, so they come from a fit without any. Ratios of raw totals would not do, since
    wild answers raise them above all that the model fits.
    """
    likelihood = _likelihood(evidence, Scenario(1, 1, 0))
    tau, nu = _settings(rng, likelihood, regions, SETTINGS)
    uniforms = rng.random((SETTINGS, len(regions), EACH))
    ratios = np.exp(_log_ratios(likelihood, tau, nu[:, regions], uniforms)).mean(axis=1)
    weights = weights + 1e-9
    regional = np.bincount(regions, weights * ratios) / np.bincount(regions, weights)
    return np.column_stack([regional[regions], np.full(len(regions), np.average(ratios, weights=weights))])


class Hierarchy:
    """The posterior of some areas that are pooled together. Regions count from zero. Waves are not places."""

    def __init__(
        self, rng: np.random.Generator, evidence: Evidence, regions: Array, weights: Array, are_places: bool, draws: int
    ) -> None:
        self._regions, settings = regions, draws // (SCENARIOS * EACH)
        self._around = _surroundings(rng, evidence, regions, weights) if are_places else None
        self._settings = [
            _settings(rng, _likelihood(evidence, one, self._around), regions, settings) for one in _scenarios()
        ]
        self._uniforms = rng.random((SCENARIOS, settings, len(regions), EACH))

    def ratios(self, areas: Array, evidence: Evidence) -> Array:
        """(len(areas), N) joint draws. Other evidence for an area moves its draws, and leaves the rest as fitted."""
        regions, around = self._regions[areas], None if self._around is None else self._around[areas]
        draws = [
            _log_ratios(_likelihood(evidence, scenario, around), tau, nu[:, regions], uniforms[:, areas])
            for scenario, (tau, nu), uniforms in zip(_scenarios(), self._settings, self._uniforms, strict=True)
        ]
        return np.exp(np.concatenate(draws, axis=1))
