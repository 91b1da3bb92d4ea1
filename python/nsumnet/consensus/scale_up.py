"""What a scale-up survey brings to the sources: `field`'s estimate of each group, and whether it is one of its size."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from nsumnet.errors import InputError
from nsumnet.output.wording import option
from nsumnet.sizes.hidden_sizes import Estimates, reported_model

__all__ = ["SOURCE", "ScaleUp", "Seen", "read_scale_up"]

ScaleUp = Estimates | Mapping[str, pd.DataFrame]  # R holds a result as its tables

SOURCE = "scale-up (field)"


class Seen(NamedTuple):
    """The estimate and its 95% limits are NaN if the survey gives no number, or no ties were reported."""

    label: str
    estimate: float
    lower: float
    upper: float
    is_size: bool  # the group has a visibility, or is alike

    @property
    def joins(self) -> bool:
        return self.is_size and self.lower > 0


def _tables(given: ScaleUp) -> tuple[Mapping[str, pd.DataFrame], str]:
    if isinstance(given, Estimates):
        tables = {"sizes": given.sizes, "quantiles": given.quantiles, "groups": given.groups}
        return tables, reported_model(given) or "field"
    if isinstance(given, Mapping) and all(isinstance(given.get(name), pd.DataFrame) for name in ("sizes", "quantiles")):
        return given, "field"
    raise InputError(f"scale_up must be a result of estimate, not a {type(given).__name__}. Give estimate(survey).")


def read_scale_up(given: ScaleUp | None) -> dict[str, Seen]:
    """By hidden group, in the survey's order."""
    if given is None:
        return {}
    tables, model = _tables(given)
    sizes, quantiles = (tables[name][tables[name]["model"] == model] for name in ("sizes", "quantiles"))
    if sizes.empty:
        raise InputError(
            "scale_up has no estimate by field, and no other model's interval allows for misreported groups. "
            f"Estimate again, with field among the {option('models')}."
        )
    if (groups := tables.get("groups")) is None:  # as in a result that release 0.2.0 saved
        groups = sizes.assign(label=sizes["group"], alike=False, corrected=sizes["visibility"] != 1)
    size_at = {(one.group, round(one.probability, 6)): one.size for one in quantiles.itertuples()}
    silent = set(sizes["group"][sizes["status"].isin(["no_ties", "out_of_range"])])
    seen = {}
    for one in groups.itertuples():
        estimate, lower, upper = (
            math.nan if one.group in silent else size_at[one.group, p] for p in (0.5, 0.025, 0.975)
        )
        seen[one.group] = Seen(one.label, estimate, lower, upper, bool(one.alike or one.corrected))
    return seen
