"""Countries whose areas or waves differ, and cluster samples of them. None of nsumnet's simulators is used."""

from typing import Any

import numpy as np
import pandas as pd

import nsumnet

POPULATION = 10_000_000
HIDDEN = ["a", "b", "c"]
SPREADS = ["alike", "differing", "concentrated", "hot spots"]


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


def _concentration(rng: np.random.Generator, kind: str, region: np.ndarray) -> np.ndarray:
    """A hidden group's prevalence in each district, up to a factor."""
    regional, own = rng.normal(size=region.max() + 1)[region], rng.normal(size=len(region))
    if kind == "alike":
        return np.exp(0.1 * regional + 0.15 * own)
    if kind == "differing":
        return np.exp(0.35 * regional + 0.45 * own)
    if kind == "concentrated":
        return np.exp(0.9 * regional + 1.0 * own)
    # A tenth of the districts have 5 to 30 times the prevalence of the rest.
    return np.exp(0.3 * own) * np.where(rng.random(len(region)) < 0.1, 5 * 6 ** rng.random(len(region)), 1)


def districts(
    rng: np.random.Generator, local: float, area_sd: float
) -> tuple[pd.DataFrame, dict[str, Any], pd.DataFrame, pd.DataFrame]:
    """Answers from 30 to 120 small districts, their declaration, a census, and the truth by group and district.

    The hidden groups are SPREADS. A district has 1 to 6 clusters of 5 to 15 respondents, and a tenth are not surveyed.
    On average a share `local` of contacts live in it; the others live in its region or anywhere. Its answers about each
    hidden group share an error of log sd `area_sd`.
    """
    count, most_clusters, interviewed = rng.integers([30, 2, 5], [121, 7, 16]).tolist()
    region, people = np.arange(count) % rng.integers(4, 13), rng.lognormal(0, 0.7, count)
    people = np.rint(people * POPULATION / people.sum())
    known, prevalence, shapes = _groups(rng)
    prevalence = np.append(prevalence[: len(known)], 10 ** rng.uniform(-3, -1.7, len(SPREADS)))
    shapes = np.append(shapes[: len(known)], 10 ** rng.uniform(-0.8, 0.5, len(SPREADS)))
    true = rng.lognormal(0, rng.uniform(0, 0.4), (count, len(prevalence)))
    true[:, len(known) :] = np.column_stack([_concentration(rng, kind, region) for kind in SPREADS])
    true *= prevalence * POPULATION / (people @ true)

    neighbours = (region == region[:, None]) * people
    elsewhere = (neighbours @ true / neighbours.sum(axis=1, keepdims=True) + prevalence) / 2
    away = (1 - local) * rng.uniform(0.5, 1.5, (count, 1))
    reported = (1 - away) * true + away * elsewhere
    reported[:, len(known) :] *= rng.lognormal(0, area_sd, (count, len(SPREADS)))

    clusters = rng.integers(1, most_clusters + 1, count) * (np.arange(count) >= count // 10)
    cluster = np.arange(clusters.sum()).repeat(interviewed)
    district = np.arange(count).repeat(clusters)[cluster]
    between_clusters = np.repeat([0.2, rng.uniform(0, 0.6)], [len(known), len(SPREADS)])
    rates = reported[district] * _mean_one(rng, between_clusters, (clusters.sum(), len(prevalence)))[cluster]
    degree = rng.lognormal(5, 0.25, count)[district] * rng.lognormal(0, 0.2, clusters.sum())[cluster]
    weight = people[district] / clusters[district] * rng.lognormal(0, 0.3, len(district))
    frame = pd.DataFrame(_answers(rng, degree, rates, shapes), columns=[*known, *SPREADS])
    frame = frame.assign(district=district, region=region[district], cluster=cluster, w=weight)
    sizes = dict(zip(known, np.rint(prevalence * POPULATION), strict=False))
    design = {"weights": "w", "cluster": "cluster", "strata": "region"}

    hidden = true[:, len(known) :]
    members = people[:, None] * hidden
    ratio = hidden / np.average(hidden, axis=0, weights=people * (clusters > 0))
    truth = {"ratio": ratio, "share": members / members.sum(axis=0), "size": members}
    index = pd.MultiIndex.from_product([SPREADS, map(str, range(count))], names=["group", "area"])
    return (
        frame,
        {"known": sizes, "hidden": SPREADS, "population": POPULATION, "alike": True, **design},
        pd.DataFrame({"district": range(count), "region": region, "population": people}),
        pd.DataFrame({f"true_{name}": values.T.ravel() for name, values in truth.items()}, index),
    )
