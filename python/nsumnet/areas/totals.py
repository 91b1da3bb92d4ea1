"""Other estimates of a group's total, which a user brings from outside the survey."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.consensus.agreed_sizes import Consensus
from nsumnet.consensus.matching import match_group
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote
from nsumnet.quantiles.levels import PAPER_LEVELS
from nsumnet.survey.declaration import Survey, hidden_labels
from nsumnet.tables.names import Names

__all__ = ["OutsideTotals", "Total", "read_totals"]

OutsideTotals = Mapping[str, tuple[float, float, float]] | Consensus | pd.DataFrame

_OPTION = option("totals")
FEWEST_LIKELY = 100


class Total(NamedTuple):
    """In people, as quantiles with the estimate in the middle. They are NaN if `field` gives no number."""

    probabilities: tuple[float, ...]
    quantiles: Array
    origin: str  # "field", "the outside total" or "the consensus"
    floor: float = 0

    @property
    def estimate(self) -> float:
        return float(self.quantiles[len(self.quantiles) // 2])


def _stated(group: str, given: Any, population: float) -> Total:
    try:
        estimate, lower, upper = np.asarray(given, dtype=float).ravel().tolist()
        if 1 <= lower <= estimate <= upper <= population:
            return Total(PAPER_LEVELS, np.array([lower, estimate, upper]), "the outside total")
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"In {_OPTION}, the total of {quote(group)} is {given!r}. Give an estimate and its 95% limits, in "
        f"people: (estimate, lower, upper), with 1 <= lower <= estimate <= upper <= {population:,.0f}."
    )


def _agreed(quantiles: pd.DataFrame, survey: Survey) -> tuple[list[tuple[int, Total]], list[str]]:
    """From a consensus, which may hold groups that the survey did not ask about."""
    labels, totals, others = hidden_labels(survey), [], []
    for name, rows in quantiles.groupby("group", sort=False):
        if (group := match_group(str(name), labels)) is None:
            others.append(quote(name))
            continue
        floor = float(np.nan_to_num(rows["floor"].astype(float).max()))
        total = Total(tuple(rows["probability"]), rows["size"].to_numpy(float), "the consensus", floor)
        totals.append((survey.hidden.index(group), total))
    return totals, [f"In {_OPTION}, these are no hidden groups of the survey: {listing(others)}."] * bool(others)


def read_totals(given: Any, survey: Survey) -> tuple[dict[int, Total], list[str]]:
    """A user's `totals`, by the position of the hidden group; and notes."""
    hidden, notes = survey.hidden, list[str]()
    given = given.quantiles if isinstance(given, Consensus) else {} if given is None else given
    if isinstance(given, pd.DataFrame) and {"group", "probability", "size", "floor"} <= set(given.columns):
        totals, notes = _agreed(given, survey)
    elif isinstance(given, Mapping):
        positions = [Names(hidden, "hidden group").find(group, _OPTION) for group in given]
        totals = [
            (at, _stated(hidden[at], one, survey.population)) for at, one in zip(positions, given.values(), strict=True)
        ]
    else:
        raise InputError(
            f"totals is a {type(given).__name__}. Give a result of combine, or give it by hidden group, such as "
            f"{{'{hidden[0]}': (900, 700, 1200)}}."
        )
    positions = [at for at, _ in totals]
    if repeated := [hidden[at] for at in positions if positions.count(at) > 1]:
        raise InputError(f"{_OPTION} names {quote(repeated[0])} twice. Keep one.")
    if few := [quote(hidden[at]) for at, total in totals if total.estimate < FEWEST_LIKELY]:
        notes.append(
            f"Warning: {_OPTION} gives {listing(few)} fewer than {FEWEST_LIKELY} people. If thousands were meant, "
            "write them in full, without a separator."
        )
    return dict(totals), notes
