"""Weights that no design gives: on two scales, or with a code for no value among them."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from nsumnet.answers.counts import USUAL_CODES
from nsumnet.arrays import Array
from nsumnet.output.wording import percent, quote, row

__all__ = ["doubtful_weights"]

_LEAP = 20  # from one weight to the next largest
_FEW_RESPONDENTS = 10


def doubtful_weights(column: pd.Series, weights: Array, missing_codes: Collection[float | str] = ()) -> list[str]:
    """`weights` are the column's, as `sampling.weights.read_weights` gives them."""
    ordered = np.sort(weights[weights > 0])
    if len(ordered) < _FEW_RESPONDENTS:
        return []
    # A few stray small weights lose nothing, so the lightest twentieth is passed over.
    upper = ordered[len(ordered) // 20 :]
    leaps, largest = upper[1:] / upper[:-1], ordered[-1]
    shares = ordered / ordered.sum()
    effective, lighter_half = 1 / (shares @ shares), shares[: len(shares) // 2].sum()
    if largest in (*USUAL_CODES, *missing_codes) and largest > np.median(ordered):
        heavy, doubt = weights == largest, "look like a code for no value"
    elif leaps.max() > _LEAP or effective < max(len(ordered) / 10, 3) or lighter_half < 0.02:
        heavy, doubt = weights > upper[leaps.argmax()], "stand far above the rest"
    else:
        return []
    return [
        f"Warning: weights in column {quote(column.name)} that {doubt} hold "
        f"{percent(weights[heavy].sum() / weights.sum())} of the weight: {weights[heavy][0]:.8g} in "
        f"{row(column.index, int(heavy.argmax()))}, {heavy.sum():,} in all. Put all on one scale, without codes."
    ]
