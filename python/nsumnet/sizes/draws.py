"""Joint draws of the hidden sizes, from two plain tables: their quantiles, and the correlations of their errors."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from nsumnet.arguments import checked_seed, whole_number
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.quantiles.curve import correlated_scores, normal_scores, positive_through

__all__ = ["dependence_table", "joint_draws"]

MOST_ROWS = 50_000_000


def dependence_table(correlations: Mapping[str, Array], groups: Sequence[str]) -> pd.DataFrame:
    """A row for each model and pair of groups, from each model's (K, K) matrix."""
    rows = [
        (model, groups[j], groups[k], matrix[j, k])
        for model, matrix in correlations.items()
        for j, k in combinations(range(len(groups)), 2)
    ]
    return pd.DataFrame(rows, columns=["model", "group", "other", "correlation"]).astype({"correlation": float})


def _matrix(pairs: pd.DataFrame, groups: pd.Index) -> Array:
    matrix = np.where(np.eye(len(groups)), 1, np.nan)
    j, k = groups.get_indexer(pd.Index(pairs["group"])), groups.get_indexer(pd.Index(pairs["other"]))
    wanted = (j >= 0) & (k >= 0)
    matrix[j[wanted], k[wanted]] = matrix[k[wanted], j[wanted]] = pairs["correlation"].to_numpy(float)[wanted]
    if np.isnan(matrix).any():
        raise InputError("This result does not hold the dependence between its groups. Estimate it again.")
    return matrix


def _one_model(quantiles: pd.DataFrame, pairs: pd.DataFrame, population: float, n: int, seed: int) -> pd.DataFrame:
    groups = pd.Index(quantiles["group"].unique())
    # Each model starts from the seed, so that its draws do not depend on which others were fitted.
    scores = correlated_scores(np.random.default_rng(seed), _matrix(pairs, groups), n)
    sizes = np.full(scores.shape, np.nan)
    for k, (_, rows) in enumerate(quantiles.groupby("group", sort=False)):
        if rows["size"].notna().all():
            sizes[k] = positive_through(scores[k], normal_scores(rows["probability"]), rows["size"].to_numpy(float))
    return pd.DataFrame(
        {
            "model": quantiles["model"].iloc[0],
            "draw": np.arange(1, n + 1).repeat(len(groups)),
            "group": groups.take(np.tile(np.arange(len(groups)), n)),
            "size": np.minimum(sizes.T.ravel(), population),
        }
    )


def joint_draws(
    quantiles: pd.DataFrame, dependence: pd.DataFrame, population: float, n: int = 4000, seed: int = 0
) -> pd.DataFrame:
    """`Estimates.draws`, from its tables alone, which are all that a result saved in R holds."""
    margins = len(quantiles[["model", "group"]].drop_duplicates())
    n, seed = whole_number("n", n, 1, MOST_ROWS // max(margins, 1)), checked_seed(seed)
    parts = [
        _one_model(rows, dependence[dependence["model"] == model], population, n, seed)
        for model, rows in quantiles.groupby("model", sort=False)
    ]
    return pd.concat(parts, ignore_index=True)
