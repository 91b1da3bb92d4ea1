"""The generalised scale-up's factors (Feehan and Salganik, 2016). With members' weights u,

    transmission = sum(u * aware) / sum(u * contacts)
    popularity   = members' mean contacts / the public's mean for the same groups
    visibility   = transmission * popularity

The two factors share respondents, so their product is taken within each replicate.
"""

import numpy as np

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.members.bootstrap import NOBODY, replicate_sums, weighted_quantiles
from nsumnet.members.interviews import Answers
from nsumnet.members.public import PublicMean
from nsumnet.output.wording import option

__all__ = ["QUANTITIES", "Ratios"]

QUANTITIES = ("transmission", "popularity", "visibility")


class Ratios:
    """Every quantity is a function of a few sums over members, so a replicate needs only those sums."""

    def __init__(self, answers: Answers, weights: Array, public: PublicMean | None) -> None:
        answered = ~np.isnan(answers.contacts)
        if public and not (answered @ weights > 0).all():
            raise InputError(f"No member answered for one of the groups. Remove it from {option('contacts')}.")
        pairs = [counts.sum(axis=0, where=answers.paired) for counts in (answers.aware, answers.contacts)]
        values = np.column_stack([np.ones(len(weights)), *pairs, *np.nan_to_num(answers.contacts), *answered])
        self._values, self._public = values * weights[:, None], public

    def _of_sums(self, sums: Array) -> Array:
        """(V,) sums of the members -> (3,); or (replicates, V) -> (3, replicates)."""
        _, aware, contacts, *by_group = sums.T
        ties, answering = np.split(np.array(by_group), 2)
        with np.errstate(divide="ignore", invalid="ignore"):
            transmission = aware / contacts
            if self._public is None:
                return np.array([transmission, transmission * np.nan, transmission])
            public = self._public.estimate if sums.ndim == 1 else self._public.replicates
            popularity = (ties / answering).sum(axis=0) / public
            return np.array([transmission, popularity, transmission * popularity])

    def estimates(self) -> Array:
        return self._of_sums(self._values.sum(axis=0))

    def _bootstrapped(self, recruiters: Array, level: float, replicates: int, seed: int) -> Array:
        sums = replicate_sums(np.random.default_rng(seed), recruiters, self._values, replicates)
        # A replicate of a tree counts by its sum of u, as in RDStreeboot. Those of rows are all of one size.
        weights = np.ones(replicates) if (recruiters == NOBODY).all() else sums[:, 0]
        tails = (1 - level) / 2, (1 + level) / 2
        return np.array([weighted_quantiles(draws, weights, tails) for draws in self._of_sums(sums)])

    def limits(self, recruiters: Array | None, level: float, replicates: int, seed: int) -> tuple[Array, list[str]]:
        """(3, 2), which hold the estimates.

        The tree bootstrap cannot resample an only recruit, so in thin chains it varies too little, or not at all. Its
        limits therefore move out to those from resampling rows, where these lie further.
        """
        rows = self._bootstrapped(np.full(len(self._values), NOBODY), level, replicates, seed)
        tree = rows if recruiters is None else self._bootstrapped(recruiters, level, replicates, seed)
        candidates = np.column_stack([rows, tree, self.estimates()])
        limits = np.column_stack([np.fmin.reduce(candidates, axis=1), np.fmax.reduce(candidates, axis=1)])
        by_rows = (rows[:, 0] < tree[:, 0]) | (rows[:, 1] > tree[:, 1])
        note = "Where resampling members gave a wider limit than the tree bootstrap did, that limit is used."
        return limits, [note] if by_rows.any() else []
