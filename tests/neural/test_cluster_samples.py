"""Coverage on stratified cluster samples from a finite population, built here without nsumnet's simulators."""

import numpy as np
import pandas as pd

import nsumnet

POPULATION, KNOWN = 10_000_000, {"a": 0.02, "b": 0.012, "c": 0.008}


def cluster_sample(rng):
    """80 villages of 4 regions. The last region is oversampled, and so are villages where the group is common."""
    villages, regions, drawn, interviewed = 8000, 4, 20, rng.integers(10, 30)
    region = rng.choice(regions, villages, p=[0.45, 0.3, 0.17, 0.08])
    hotspot, within = rng.normal(size=villages), rng.uniform(0.4, 1.1)
    level = rng.uniform(4, 6) + np.array([-0.15, 0, 0.2, 0.5])[region] + 0.1 * hotspot + rng.normal(0, 0.25, villages)
    rate = 10 ** rng.uniform(-3.5, -2) * np.array([0.6, 1, 1.5, 3])[region] * np.exp(0.6 * hotspot)
    truth = {
        "mu": level.mean(),
        "sigma": np.sqrt(level.var() + within**2),
        "prevalence": np.average(rate, weights=np.exp(level)),
    }
    parts = []
    for stratum in range(regions):
        members = np.flatnonzero(region == stratum)
        chance = np.exp(0.4 * hotspot[members]) / np.exp(0.4 * hotspot[members]).sum()
        picks = rng.choice(len(members), drawn, p=chance).repeat(interviewed)
        degree = np.rint(rng.lognormal(level[members[picks]], within)).astype(int)
        counts = {name: rng.binomial(degree, share) for name, share in KNOWN.items()}
        design = {"region": stratum, "village": np.arange(drawn).repeat(interviewed), "weight": 1 / chance[picks]}
        parts.append(pd.DataFrame({**design, **counts, "x": rng.binomial(degree, rate[members[picks]].clip(0, 1))}))
    return pd.concat(parts), truth


def coverage(model, surveys, declared=True):
    rng, hits = np.random.default_rng(8), []
    design = {"weights": "weight", "cluster": "village", "strata": "region"} if declared else {}
    for _ in range(surveys):
        frame, truth = cluster_sample(rng)
        known = {name: share * POPULATION for name, share in KNOWN.items()}
        fit = nsumnet.estimate(
            nsumnet.Survey(frame, known=known, hidden="x", population=POPULATION, **design), models=model
        )
        limits = {row.parameter: (row.lower, row.upper) for row in fit.degree.itertuples()}
        limits["prevalence"] = tuple(fit.sizes.loc[0, ["prevalence_lower", "prevalence_upper"]])
        hits.append({name: limits[name][0] <= value <= limits[name][1] for name, value in truth.items()})
    return pd.DataFrame(hits).mean()


def test_intervals_hold_under_informative_cluster_sampling():
    assert coverage("standard", 500).min() >= 0.92


def test_they_would_not_if_the_design_were_ignored():
    assert coverage("standard", 40, declared=False)["prevalence"] < 0.2
