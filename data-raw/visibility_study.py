"""Measure `measure_visibility` on simulated members, alone and with a survey of the public from the same population.

python data-raw/visibility_study.py [members sizes]
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import nsumnet
from nsumnet.arrays import Array
from nsumnet.members.measured import MeasuredVisibility
from runs import SEED, Run

POPULATION, MEMBERS, COMMUNITIES, TRANSMISSION = 2_000_000, 10_000, 6, 0.2
KNOWN = {f"group{k}": size for k, size in enumerate(np.geomspace(1000, 30_000, 12).round())}
CONTACTS = list(KNOWN)[-4:]
AWARE = [f"{name}_aware" for name in CONTACTS]
PUBLIC_LOG_DEGREE, SPREAD = 5.3, 0.6
PUBLIC_DEGREE = np.exp(PUBLIC_LOG_DEGREE + SPREAD**2 / 2)
LIMITS = ["estimate", "lower", "upper"]


@dataclass(frozen=True, eq=False)
class Country:
    """A hidden group's members. Those who know more members also know more of the public, and are better known."""

    network_size: Array
    degree: Array
    community: Array
    aware: Array  # the share of each member's contacts who know
    reporting: dict[str, float]  # how far everyone over-reports each known group

    @classmethod
    def drawn(cls, rng: np.random.Generator, misreporting: float = 0.0) -> "Country":
        sociable, community = rng.normal(size=MEMBERS), rng.integers(COMMUNITIES, size=MEMBERS)
        degree = np.exp(PUBLIC_LOG_DEGREE - 0.2 + SPREAD * (0.7 * sociable + 0.71 * rng.normal(size=MEMBERS)))
        openness = 0.7 * sociable + np.linspace(-1, 1, COMMUNITIES)[community] + rng.normal(0, 0.7, MEMBERS)
        aware = 1 / (1 + np.exp(1.6 - openness))
        aware *= TRANSMISSION / np.average(aware, weights=degree)
        reporting = {name: rng.lognormal(0, misreporting) for name in [*KNOWN, "hidden"]}
        return cls(np.ceil(np.exp(2.3 + 0.8 * sociable)), degree, community, aware.clip(0, 1), reporting)

    @property
    def visibility(self) -> float:
        return float(np.mean(self.degree * self.aware) / PUBLIC_DEGREE)

    def _ties(self, rng: np.random.Generator, degree: Array, name: str, size: float) -> Array:
        return rng.poisson(degree * size / POPULATION * self.reporting[name] * rng.gamma(4, 1 / 4, len(degree)))

    def interviewed(self, rng: np.random.Generator, chosen: Array) -> pd.DataFrame:
        columns = {"id": np.arange(1, len(chosen) + 1), "network_size": self.network_size[chosen]}
        for name, aware in zip(CONTACTS, AWARE, strict=True):
            columns[name] = self._ties(rng, self.degree[chosen], name, KNOWN[name])
            columns[aware] = rng.binomial(columns[name], self.aware[chosen])
        return pd.DataFrame(columns)

    def by_size(self, rng: np.random.Generator, count: int) -> pd.DataFrame:
        return self.interviewed(rng, rng.choice(MEMBERS, count, p=self.network_size / self.network_size.sum()))

    def by_chains(self, rng: np.random.Generator, count: int, seeds: int, homophily: float) -> pd.DataFrame:
        """Each member recruits up to three others, from their own community with probability `homophily`."""
        by_size = rng.choice(MEMBERS, 20 * count, p=self.network_size / self.network_size.sum())
        waiting = [list(by_size[self.community[by_size] == k]) for k in range(COMMUNITIES)]
        communities, recruiters = list(rng.integers(COMMUNITIES, size=seeds)), [0] * seeds
        for member in range(count):
            # The last member who can still recruit always does, so that the study reaches its size.
            for _ in range(max(rng.choice(4, p=[0.3, 0.25, 0.25, 0.2]), member == len(recruiters) - 1)):
                communities.append(communities[member] if rng.random() < homophily else rng.integers(COMMUNITIES))
                recruiters.append(member + 1)
        chosen = np.array([waiting[k].pop() for k in communities[:count]])
        return self.interviewed(rng, chosen).assign(recruiter=recruiters[:count])

    def public(self, rng: np.random.Generator, respondents: int) -> nsumnet.Survey:
        """Members' aware contacts are spread over the public by degree, and only they report a member."""
        degree = rng.lognormal(PUBLIC_LOG_DEGREE, SPREAD, respondents)
        sizes = KNOWN | {"hidden": (self.degree @ self.aware) / PUBLIC_DEGREE}
        frame = pd.DataFrame({name: self._ties(rng, degree, name, size) for name, size in sizes.items()})
        return nsumnet.Survey(frame, known=KNOWN, hidden="hidden", population=POPULATION, alike=True)


def measured(frame: pd.DataFrame, public: Any, weighted: bool = True, tree: bool = True) -> MeasuredVisibility:
    chains: dict[str, Any] = {"id": "id", "recruiter": "recruiter"} if tree and "recruiter" in frame else {}
    return nsumnet.measure_visibility(
        frame, CONTACTS, AWARE, "network_size" if weighted else None, public=public, **chains
    )


def scored(limits: Array, truth: Any) -> dict[str, float]:
    estimate, lower, upper = np.transpose(limits)
    return {
        "coverage": np.mean((lower <= truth) & (truth <= upper)),
        "log_bias": np.mean(np.log(estimate / truth)),
        "log_width": np.median(np.log(upper / lower)),
    }


def member_scores(surveys: int, count: int, seeds: int | None, homophily: float = 0.0) -> pd.DataFrame:
    """For members drawn one by one, with and without weights; or in chains, with the tree and with rows."""
    rng = np.random.default_rng(SEED)
    country = Country.drawn(rng)
    ways = {"weighted": {}, "unweighted": {"weighted": False}}
    ways = ways if seeds is None else {"tree": {}, "rows": {"tree": False}}
    results: dict[str, list[MeasuredVisibility]] = {way: [] for way in ways}
    for _ in range(surveys):
        frame = country.by_size(rng, count) if seeds is None else country.by_chains(rng, count, seeds, homophily)
        public = country.public(rng, 1000)
        for way, options in ways.items():
            results[way].append(measured(frame, public, **options))
    rows = [
        {"members": count, "seeds": seeds, "homophily": homophily, "way": way}
        | scored(np.array([one.table[LIMITS].to_numpy()[-1] for one in own]), country.visibility)
        | {"warned": np.mean([any(note.startswith("Warning") for note in one.notes) for one in own])}
        for way, own in results.items()
    ]
    return pd.DataFrame(rows)


def size_scores(surveys: int, misreporting: float) -> pd.DataFrame:
    rng, rows = np.random.default_rng(SEED), []
    for _ in range(surveys):
        country = Country.drawn(rng, misreporting)
        public = country.public(rng, 2000)
        visibility = {"hidden": measured(country.by_chains(rng, 300, 8, 0.6), public)}
        fit = nsumnet.estimate(public, models=["field", "killworth"], visibility=visibility, replicates=400)
        rows += [fit.sizes.assign(corrected=True), fit.uncorrected.assign(corrected=False)]
    return pd.DataFrame(
        {"misreporting": misreporting, "model": model, "corrected": corrected} | scored(own[LIMITS].to_numpy(), MEMBERS)
        for (model, corrected), own in pd.concat(rows).groupby(["model", "corrected"])
    )


def members(run: Run) -> None:
    designs = [(300, None, 0.0), (100, None, 0.0), (300, 8, 0.6), (300, 8, 0.85), (300, 3, 0.85), (300, 1, 0.85)]
    run.publish("visibility-members", pd.concat(member_scores(run.size(400, 1), *design) for design in designs))


def sizes(run: Run) -> None:
    run.publish("visibility-sizes", pd.concat(size_scores(run.size(400, 1), spread) for spread in (0.0, 0.3)))


if __name__ == "__main__":
    Run.main(__doc__, {"members": members, "sizes": sizes})
