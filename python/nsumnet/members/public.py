"""The public's mean contacts in the groups that members were asked about, which is popularity's denominator."""

import math
import os
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nsumnet.answers.counts import read_counts, read_top_code
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote
from nsumnet.overdispersed.completion import completions
from nsumnet.sampling.bootstrap import replicate_totals
from nsumnet.sampling.sample import Sample
from nsumnet.sampling.variance import Sampling
from nsumnet.side_tables import read_columns
from nsumnet.survey.declaration import Survey, sample_of
from nsumnet.tables.names import Names

__all__ = ["PublicMean", "public_mean"]


class PublicMean(NamedTuple):
    estimate: float
    replicates: Array
    notes: list[str]


def _bootstrapped(
    samples: Sequence[Sample], groups: Sequence[int], replicates: int, seed: int, notes: list[str]
) -> PublicMean:
    """The sum of the groups' means. Each completion of a survey with bands or gaps gives its part of the replicates."""
    rng, estimates, parts = np.random.default_rng([seed, 2]), [], []
    for sample in samples:
        counts = sample.known[list(groups)]
        values = np.concatenate([np.nan_to_num(counts), ~np.isnan(counts)])
        totals = replicate_totals(rng, sample, values, math.ceil(replicates / len(samples)))
        with np.errstate(divide="ignore", invalid="ignore"):
            estimates.append(np.divide(*np.split(values @ sample.sampling.shares, 2)).sum())
            parts.append(np.divide(*np.split(totals.T, 2)).sum(axis=0))
    if not (estimate := float(np.mean(estimates))) > 0:
        raise InputError(f"The public reports no contacts in these groups, or no answer. Check {option('public')}.")
    return PublicMean(estimate, np.concatenate(parts)[:replicates], notes)


def _of_number(mean: Any, replicates: int) -> PublicMean:
    if isinstance(mean, bool) or not isinstance(mean, Real) or not 0 < float(mean) < math.inf:
        raise InputError(f"{option('public')} is {mean!r}. As a number, it is the public's mean contacts, above 0.")
    note = "The public's mean is taken as exact, so the interval of popularity holds only the members' sampling error."
    return PublicMean(float(mean), np.full(replicates, float(mean)), [note])


def _positions(groups: Sequence[str], names: Names) -> list[int]:
    if unknown := [quote(group) for group in groups if group not in names]:
        raise InputError(
            f"{names.owner} has no {names.noun} {listing(unknown)}. It has: "
            f"{listing(map(quote, names.names), 30) or 'none'}. In {option('contacts')}, pair each of the members' "
            "columns with its group, as in {'knows_teachers': 'teachers'} (--contacts knows_teachers=teachers)."
        )
    return list(dict.fromkeys(names.find(group, option("contacts")) for group in groups))


def _of_survey(survey: Survey, groups: Sequence[str], top_code: Any, replicates: int, seed: int) -> PublicMean:
    positions, notes = _positions(groups, Names(survey.known, "known group", "The public's survey")), []
    if read_top_code(top_code) != survey.top_code:
        notes.append(
            f"The members' {option('top_code')} is not the public survey's, which keeps its own. "
            "Capping members' answers alone lowers popularity, and capping the public's raises it."
        )
    return _bootstrapped(completions(sample_of(survey), seed), positions, replicates, seed, notes)


def _of_table(given: Any, groups: Sequence[str], codes: Any, top_code: Any, replicates: int, seed: int) -> PublicMean:
    """The members' missing codes and top code serve for the public's answers too."""
    if isinstance(given, str | os.PathLike) and Path(given).suffix.lower() == ".toml":
        raise InputError(f"To give a study as public, read it first: public=nsumnet.read_survey({os.fspath(given)!r}).")
    table = read_columns(given, "public", (), groups)
    columns, caps = Names(table.frame.columns, owner="The public's table"), read_top_code(top_code)
    names = [columns.names[at] for at in _positions(groups, columns)]
    if isinstance(caps, dict):
        caps = {name: cap for name, cap in caps.items() if name in columns}
    if len(table.frame) < 2:
        raise InputError(f"The table in {option('public')} needs a row for each respondent. Or give their mean alone.")
    counts, on_counts = read_counts(table.frame, names, codes, caps)
    notes = [
        "The public's table is taken as a simple random sample. For weights and clusters, give a Survey or a study.",
        *(f"{note} This is in the public's table." for note in (*table.notes, *on_counts)),
    ]
    sample = Sample(counts, counts[:0], np.ones(len(names)), Sampling.simple(len(table.frame)))
    return _bootstrapped([sample], range(len(names)), replicates, seed, notes)


def public_mean(
    public: Any, groups: Sequence[str], codes: Any, top_code: Any, replicates: int, seed: int
) -> PublicMean:
    if isinstance(public, Real):
        return _of_number(public, replicates)
    if isinstance(public, Mapping | pd.Series):
        names, means = zip(*public.items(), strict=True) if len(public) else ((), ())
        positions = _positions(groups, Names(names, "group", option("public")))
        return _of_number(sum(_of_number(means[at], 1).estimate for at in positions), replicates)
    if isinstance(public, Survey):
        return _of_survey(public, groups, top_code, replicates, seed)
    return _of_table(public, groups, codes, top_code, replicates, seed)
