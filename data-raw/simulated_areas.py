"""Countries whose areas or waves differ, and cluster samples of them. None of nsumnet's simulators is used."""

from typing import Any

import numpy as np
import pandas as pd

import nsumnet

POPULATION = 10_000_000
HIDDEN = ["a", "b", "c"]


def _mean_one(rng: np.random.Generator, sd: float | np.ndarray, size: tuple[int, ...]) -> np.ndarray:
    return rng.lognormal(-np.square(sd) / 2, sd, size)


def _answers(rng: np.random.Generator, degree: np.ndarray, rates: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    """Negative binomial counts, from (n,) median degrees and (n, G) reported prevalences."""
    degree = degree * rng.lognormal(0, 0.7, len(degree))
    return rng.poisson(degree[:, None] * rates * rng.gamma(shapes, 1 / shapes, rates.shape))


def _groups(rng: np.random.Generator) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The known groups' names; and for them and then the hidden groups, prevalences and negative binomial shapes."""
    known = [f"known_{number}" for number in range(rng.integers(5, 21))]
    prevalence = 10 ** np.concatenate([rng.uniform(-3.2, -1.8, len(known)), rng.uniform(-3.5, -2, len(HIDDEN))])
    shapes = 10 ** np.concatenate([rng.uniform(-0.3, 1, len(known)), rng.uniform(-1, 0.5, len(HIDDEN))])
    return known, prevalence, shapes


def country(rng: np.random.Generator, bias_sd: float) -> tuple[nsumnet.Survey, dict[str, float], pd.DataFrame]:
    """A survey of 3 to 8 areas, the areas' populations, and the true ratio, share and size of each group in each.

    Areas differ in hidden prevalence (sd 0.7 on the log scale), in degree (0.3) and in each known group's prevalence
    (up to 0.5). They have equal samples, and so unequal weights. `bias_sd` is the spread of groups' reporting biases.
    """
    areas, clusters, interviewed = rng.integers([3, 10, 8], [9, 31, 21]).tolist()
    known, national, shapes = _groups(rng)
    people = POPULATION * rng.dirichlet(np.full(areas, 4.0))
    between_areas = np.repeat([rng.uniform(0, 0.5), 0.7], [len(known), len(HIDDEN)])
    local = rng.lognormal(0, between_areas, (areas, len(national)))
    local *= national * POPULATION / (people @ local)

    area, cluster = np.arange(areas).repeat(clusters * interviewed), np.arange(areas * clusters).repeat(interviewed)
    between_clusters = np.repeat([0.2, rng.uniform(0, 0.8)], [len(known), len(HIDDEN)])
    rates = local[area] * _mean_one(rng, between_clusters, (areas * clusters, len(national)))[cluster]
    degree = rng.lognormal(5, 0.3, areas)[area] * rng.lognormal(0, 0.2, areas * clusters)[cluster]
    counts = _answers(rng, degree, rates * rng.lognormal(0, bias_sd, len(national)), shapes)

    names = np.array([f"area {number + 1}" for number in range(areas)])
    frame = pd.DataFrame(counts, columns=[*known, *HIDDEN]).assign(area=names[area], cluster=cluster, w=people[area])
    sizes = dict(zip(known, np.rint(national * POPULATION), strict=False))
    design: dict[str, Any] = {"weights": "w", "cluster": "cluster", "strata": "area"}
    survey = nsumnet.Survey(frame, known=sizes, hidden=HIDDEN, population=POPULATION, alike=True, **design)
    members = (people[:, None] * local)[:, len(known) :]
    shares = members / members.sum(axis=0)
    truth = {"ratio": shares / people[:, None] * POPULATION, "share": shares, "size": members}
    populations = dict(zip(names.tolist(), people.tolist(), strict=True))
    return survey, populations, pd.DataFrame({name: values.T.ravel() for name, values in truth.items()})


def two_waves(rng: np.random.Generator) -> tuple[pd.DataFrame, dict[str, float], np.ndarray]:
    """New respondents in the same 20 to 80 clusters, the known sizes, and each hidden group's true change.

    A cluster's effect on a group persists, with a correlation of 0.9 on the log scale. Degree changes between waves.
    """
    clusters, interviewed = rng.integers([20, 10], [81, 26]).tolist()
    known, prevalence, shapes = _groups(rng)
    between_clusters = np.repeat([0.2, rng.uniform(0.5, 1.1)], [len(known), len(HIDDEN)])
    cluster, change = np.arange(clusters).repeat(interviewed), rng.lognormal(0, 0.5, len(HIDDEN))
    lasting = _mean_one(rng, between_clusters * np.sqrt(0.9), (clusters, len(prevalence)))
    degree, waves = rng.lognormal(5, 0.2, clusters)[cluster], []
    for wave, factors in enumerate([np.ones(len(HIDDEN)), change], start=1):
        passing = _mean_one(rng, between_clusters * np.sqrt(0.1), lasting.shape)
        rates = prevalence * np.append(np.ones(len(known)), factors) * (lasting * passing)[cluster]
        counts = _answers(rng, degree * rng.lognormal(0, 0.15), rates, shapes)
        waves.append(pd.DataFrame(counts, columns=[*known, *HIDDEN]).assign(wave=wave, cluster=cluster))
    return pd.concat(waves, ignore_index=True), dict(zip(known, np.rint(prevalence * POPULATION), strict=False)), change
