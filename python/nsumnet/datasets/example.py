"""A simulated survey to try things on. It describes no real place."""

import numpy as np
import pandas as pd

from nsumnet.survey.declaration import Survey, with_origin

__all__ = ["load_example", "load_example_members"]

POPULATION = 4_200_000
KNOWN = {
    "teachers": 38_600,
    "nurses": 17_900,
    "police_officers": 10_400,
    "taxi_drivers": 13_100,
    "clergy": 6_300,
    "new_mothers": 71_500,
    "widowers": 29_800,
    "twins": 54_200,
    "prisoners": 8_700,
    "named_maria": 46_300,
    "named_joseph": 33_400,
    "named_amina": 12_600,
}
HIDDEN = {"sex_workers": 16_000, "msm": 24_000, "inject_drugs": 5_500}
LABELS = {
    "sex_workers": "female sex workers",
    "msm": "men who have sex with men",
    "inject_drugs": "people who inject drugs",
    **{name: name.replace("_", " ") for name in ("police_officers", "taxi_drivers", "new_mothers")},
    **{f"named_{name.lower()}": f"people named {name}" for name in ("Maria", "Joseph", "Amina")},
}
DENOMINATORS = {
    "sex_workers": (1_300_000, "adult women"),
    "msm": (1_250_000, "adult men"),
    "inject_drugs": (2_550_000, "adults"),
}
ASKED_OF_MEMBERS = ("teachers", "new_mothers", "named_maria", "named_joseph")

# Each region's share of the population, clusters sampled, and effect on log degree.
_REGIONS = {"Capital": (0.14, 16, 0.2), "North": (0.3, 15, -0.05), "Lakes": (0.34, 15, 0.0), "Coast": (0.22, 14, -0.1)}
_PER_CLUSTER = 20


def load_example() -> Survey:
    """A simulated survey of 1,200 respondents in 60 villages of 4 regions, the same at every call.

    Every group is somewhat over- or under-reported, as real ones are. Hidden and known groups are so in the same way,
    and the survey declares them `alike`.
    """
    # Unlike a Generator's, this stream is frozen across NumPy releases, so printed results stay true.
    rng = np.random.RandomState(2011)
    shares, clusters, effects = map(np.array, zip(*_REGIONS.values(), strict=True))
    village = np.arange(clusters.sum()).repeat(_PER_CLUSTER)
    region = np.arange(len(clusters)).repeat(clusters)[village]
    weight = (shares / clusters)[region] * rng.lognormal(0, 0.25, len(village))
    degree = rng.lognormal(5.2 + effects[region] + rng.normal(0, 0.15, clusters.sum())[village], 0.65)
    columns = {
        "id": np.arange(1, len(village) + 1),
        "region": np.array(list(_REGIONS))[region],
        "village": village + 1,
        "weight": (weight / weight.mean()).round(4),
    }
    for name, size in {**KNOWN, **HIDDEN}.items():
        shape = 0.6 if name in HIDDEN else rng.lognormal(1, 0.5)
        local = rng.gamma(25, 1 / 25, clusters.sum())[village]
        unevenness = local * rng.gamma(shape, 1 / shape, len(village))
        columns[name] = rng.poisson(degree * size / POPULATION * rng.lognormal(0, 0.2) * unevenness)
    survey = Survey(
        pd.DataFrame(columns),
        known=KNOWN,
        hidden=tuple(HIDDEN),
        population=POPULATION,
        weights="weight",
        cluster="village",
        strata="region",
        alike=True,
        labels=LABELS,
        denominators=DENOMINATORS,
    )
    truth = ", ".join(f"{name} {size:,}" for name, size in HIDDEN.items())
    return with_origin(survey, f"This survey is simulated and describes no real place. Its true sizes are: {truth}.")


def load_example_members() -> pd.DataFrame:
    """A simulated survey of 300 of the example's men who have sex with men, recruited in chains from 8 seeds.

    It has `id`, `recruiter` and `network_size`; contacts in four known groups, under the groups' names; and how many of
    those are aware, as in `teachers_aware`. About 70% are, and members know about 40% more people than the public does,
    so the visibility is near 1, as the example declares.
    """
    rng, members, seeds = np.random.RandomState(2016), 300, 8
    recruiter, openness = np.zeros(members, int), rng.normal(size=members)
    for member in range(seeds, members):
        recruiter[member] = rng.randint(member // 3, member // 2) + 1
        openness[member] = 0.6 * openness[recruiter[member] - 1] + 0.8 * openness[member]
    sociability = rng.lognormal(0.125, 0.5, members)
    columns = {
        "id": np.arange(1, members + 1),
        "recruiter": pd.Series(recruiter, dtype="Int64").mask(recruiter == 0),
        "network_size": np.ceil(12 * sociability).astype(int),
    }
    for name in ASKED_OF_MEMBERS:
        columns[name] = rng.poisson(420 * sociability * KNOWN[name] / POPULATION)
        columns[f"{name}_aware"] = rng.binomial(columns[name], 1 / (1 + np.exp(-1 - openness)))
    return pd.DataFrame(columns)
