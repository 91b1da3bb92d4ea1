"""From a frame and its declaration to a `Sample`: who is in use, with what weight, and what to say about it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote
from nsumnet.sampling.sample import Ranges, Sample
from nsumnet.sampling.units import lonely_strata, nest, read_labels
from nsumnet.sampling.weights import read_replicates, read_weights
from nsumnet.survey.keywords import Keywords, ValueLabels
from nsumnet.survey.responses import Responses, read_responses
from nsumnet.suspicions import cautions
from nsumnet.suspicions.uneven_weights import doubtful_weights
from nsumnet.tables.names import Names

__all__ = ["build_sample"]


def _check_usable(known: Mapping[str, Array], weights: Array) -> None:
    if not weights.any():
        gaps = {name: np.count_nonzero(np.isnan(counts)) for name, counts in known.items()}
        worst = listing(quote(name) for name in sorted(gaps, key=lambda name: -gaps[name]) if gaps[name])
        raise InputError(
            f"No respondents are left: each has weight zero or lacks an answer about a known group ({worst}). "
            f"Fill in the answers, remove those groups from {option('known')}, or see {option('blank_is_zero')} and "
            f"{option('incomplete')}."
        )
    if not any(weights[counts > 0].any() for counts in known.values()):
        raise InputError(
            f"No respondent in use reports a tie to a known group ({listing(map(quote, known))}), so degrees cannot "
            f"be estimated. Check the columns in {option('known')}."
        )


def _check_answered(known: Mapping[str, Array], weights: Array) -> None:
    if unanswered := [quote(name) for name, counts in known.items() if not weights[~np.isnan(counts)].any()]:
        raise InputError(
            f"No respondent in use answered about {listing(unanswered)}. Remove that from {option('known')}."
        )


def _ranges(responses: Responses, sample: Sample, order: Array) -> Ranges | None:
    """The limits of a sample's answers, while its known groups still hold NaN for a gap."""
    unused = sample.sampling.weights == 0
    lower, upper = np.empty((2, len(responses.names), len(order)), np.float32)
    inexact = False
    for g, (name, counts) in enumerate(zip(responses.names, [*sample.known, *sample.hidden], strict=True)):
        limits = responses.limits.pop(name, None)
        lower[g], upper[g] = (counts, counts) if limits is None else (limits[0][order], limits[1][order])
        if g < len(sample.known):
            gaps = np.isnan(counts)
            lower[g, gaps], upper[g, gaps] = 0, np.inf
            lower[g, unused] = upper[g, unused] = np.nan_to_num(counts[unused])
        inexact |= bool(((upper[g] > lower[g]) & ~unused).any())
    return Ranges(lower, upper, responses.caps) if inexact else None


def _fill_gaps(known: Array, prevalence: Array, caps: Array) -> None:
    """A stand-in for each gap, in place: what the respondent's other answers lead one to expect."""
    ties, seen = np.zeros((2, known.shape[1]))
    for counts, share in zip(known, prevalence, strict=True):
        ties += np.nan_to_num(counts)
        seen += share * ~np.isnan(counts)
    for counts, share, cap in zip(known, prevalence, caps, strict=False):
        gaps = np.isnan(counts)
        counts[gaps] = np.minimum(np.round(share * ties[gaps] / seen[gaps]), cap)


def build_sample(frame: pd.DataFrame, keywords: Keywords, value_labels: ValueLabels) -> tuple[Sample, list[str]]:
    columns, sizes, keep = Names(frame.columns), keywords.known, keywords.incomplete == "keep"

    def column(name: str) -> pd.Series:
        return frame.iloc[:, columns.find(name, "the survey")].rename(name)

    responses = read_responses(frame, keywords, value_labels)
    counts = dict(zip(responses.names, responses.table, strict=True))
    known, hidden = {name: counts[name] for name in sizes}, {name: counts[name] for name in keywords.hidden}

    weight_column = None if keywords.weights is None else column(keywords.weights)
    given = np.ones(len(frame)) if weight_column is None else read_weights(weight_column)
    cluster, strata = (
        None if name is None else read_labels(column(name), part)
        for name, part in ((keywords.cluster, "cluster"), (keywords.strata, "strata"))
    )
    nested, design_notes = nest(cluster, strata)

    gaps = np.zeros(len(frame), np.int16)
    for values in known.values():
        gaps += np.isnan(values)
    lost = gaps > (len(known) / 2 if keep else 0)
    partial = (gaps > 0) & ~lost
    weights = np.where(lost, 0.0, given)
    _check_usable(known, weights)
    if partial.any():
        _check_answered(known, weights)

    design_notes += lonely_strata(nested, strata, weights)
    replicates = None
    if keywords.replicate_weights:
        replicate_columns = [column(name) for name in keywords.replicate_weights]
        replicates, design_notes = read_replicates(replicate_columns, weight_column, keywords.replicate_scale)
        nested = replicates.units()
    exact = {name: values for name, values in counts.items() if name not in responses.limits}
    on_weights = [] if weight_column is None else doubtful_weights(weight_column, given, keywords.missing_codes)
    notes = [
        *cautions.weightless(counts, given),
        *cautions.dropped(known, lost, given, keywords.blank_is_zero, keep),
        *cautions.kept(known, partial, weights),
        *responses.notes(counts, weights),
        *cautions.thin_groups(hidden, weights, keywords.blank_is_zero),
        *(on_weights or cautions.dominant(exact, weights, frame.index)),
        *cautions.implausible(known, sizes, weights, keywords.population),
        *(note for labels in (cluster, strata) if labels for note in labels.notes),
        *design_notes,
    ]

    known_table, hidden_table = np.split(responses.table, [len(sizes)])
    known_table[:, lost] = 0
    prevalence = np.array(list(sizes.values()), float) / keywords.population
    stratum = None if strata is None else strata.codes
    sample = Sample.arrange(known_table, hidden_table, prevalence, weights, nested, stratum, replicates)
    ranges = None
    if sample.rows is not None and (responses.limits or partial.any()):
        ranges = _ranges(responses, sample, sample.rows)
    if partial.any():
        _fill_gaps(sample.known, prevalence, responses.caps)
    return replace(sample, ranges=ranges, looks_coded=responses.looks_coded), notes
