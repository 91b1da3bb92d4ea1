"""From a frame and its declaration to a `Sample`: who is in use, with what weight, and what to say about it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.wording import listing, option, quote
from nsumnet.sampling.sample import Ranges, Sample
from nsumnet.sampling.units import lonely_strata, nest, read_units
from nsumnet.sampling.weights import read_replicates
from nsumnet.survey import losses
from nsumnet.survey.keywords import Keywords, ValueLabels, degree_name
from nsumnet.survey.responses import Responses, read_responses
from nsumnet.suspicions.labels import doubtful_labels
from nsumnet.suspicions.ties import dominant, implausible
from nsumnet.suspicions.uneven_weights import doubtful_weights
from nsumnet.tables.names import Names

__all__ = ["build_sample"]


def _check_usable(known: Mapping[str, Array], weights: Array, responses: Responses, keywords: Keywords) -> None:
    part, what = ("known", "an answer about a known group") if keywords.known else ("degree", "a stated degree")
    if not weights.any():
        causes = [note.removeprefix("Warning: ").replace("there", "There", 1) for note in responses.on_blanks]
        raise InputError(
            f"No respondents are left: each has weight zero or lacks {what} ({losses.gaps_in(known, weights == 0)}). "
            + " ".join([*causes, f"Fill in the answers, or remove those columns from {option(part)}."])
            + f" If an empty cell means nobody, set {option('blank_is_zero')}." * responses.blank_may_be_zero
            + f" See also {option('incomplete')}." * bool(keywords.known)
        )
    if not any(weights[counts > 0].any() for counts in known.values()):
        lack = "reports a tie to a known group" if keywords.known else "states a degree above 0"
        raise InputError(
            f"No respondent in use {lack} ({listing(map(quote, known))}), so degrees cannot be estimated. "
            f"Check the columns in {option(part)}."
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


def _on_degrees(responses: Responses, keywords: Keywords, weights: Array) -> list[str]:
    if responses.degree is None:
        return []
    name = degree_name(keywords)
    if keywords.known:
        return [f"The known groups set the scale. The degrees that respondents stated, in {quote(name)}, do not."]
    # With bands, only what is certain counts: the most that a degree can be, and the least that the ties can.
    ties = np.zeros(len(weights))
    for group, counts in zip(keywords.hidden, responses.table[1:], strict=True):
        ties = np.fmax(ties, responses.limits[group][0] if group in responses.limits else counts)
    degree = responses.limits[name][1] if name in responses.limits else responses.degree
    return losses.on_stated_degrees(degree, ties, weights, name)


def build_sample(frame: pd.DataFrame, keywords: Keywords, value_labels: ValueLabels) -> tuple[Sample, list[str]]:
    columns = Names(frame.columns)

    def column(name: str | None) -> pd.Series | None:
        return None if name is None else frame.iloc[:, columns.find(name, "the survey")].rename(name)

    responses = read_responses(frame, keywords, value_labels)
    sizes = keywords.known or {degree_name(keywords): keywords.population}
    counts = dict(zip(responses.names, responses.table, strict=True))
    known, hidden = {name: counts[name] for name in sizes}, {name: counts[name] for name in keywords.hidden}
    repeats, on_repeats = losses.repeating_instrument(frame, responses.silent)
    given = np.where(repeats, 0, responses.weights)

    gaps = np.zeros(len(frame), np.int16)
    for values in known.values():
        gaps += np.isnan(values)
    lost = gaps > (len(known) / 2 if keywords.incomplete == "keep" else 0)
    partial = (gaps > 0) & ~lost
    weights = np.where(lost, 0.0, given)
    _check_usable(known, weights, responses, keywords)
    if partial.any():
        _check_answered(known, weights)

    cluster, strata = read_units(column(keywords.cluster), column(keywords.strata), (given == 0) | responses.silent)
    nested, design_notes = nest(cluster, strata)
    design_notes += lonely_strata(nested, strata, weights)
    replicates, weight_column = None, column(keywords.weights)
    if keywords.replicate_weights:
        replicate_columns = [found for name in keywords.replicate_weights if (found := column(name)) is not None]
        replicates, design_notes = read_replicates(replicate_columns, weight_column, keywords.replicate_scale)
        nested = replicates.units()
    exact = {name: values for name, values in counts.items() if name not in responses.limits}
    on_weights = [] if weight_column is None else doubtful_weights(weight_column, given, keywords.missing_codes)
    notes = [
        *on_repeats,
        *losses.weightless(given, responses.silent),
        *responses.on_blanks,
        *losses.dropped(known, lost, given, keywords, responses.blank_may_be_zero),
        *losses.kept(known, partial, weights),
        *responses.notes(counts, weights),
        *_on_degrees(responses, keywords, weights),
        *losses.thin_groups(hidden, weights, responses.blank_may_be_zero),
        *(on_weights or dominant(exact, weights, frame.index)),
        *implausible(known, sizes, weights, keywords.population),
        *(note for one in (cluster, strata) if one for note in (*doubtful_labels(one.names, one.column), *one.notes)),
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
    return replace(sample, ranges=ranges, looks_coded=responses.looks_coded, stated=not keywords.known), notes
