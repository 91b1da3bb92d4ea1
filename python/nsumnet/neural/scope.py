"""Where a network may speak: on designs like those it was trained for, and on data that its prior could have made.

The second test needs no knowledge of the model. Each anchor, give or take four standard errors, must overlap the
span that anchors reached in training.
"""

import math

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.design import Design
from nsumnet.neural.network import Inputs, Weights
from nsumnet.sampling.sample import Sample

__all__ = ["design_mismatch", "moment_limits", "outside_reach", "sampling_mismatch", "span_reached"]

ERRORS, TAIL = 4, 0.0005


def sampling_mismatch(design: Design, sample: Sample) -> str | None:
    """Why no network of this design, whatever its summary, can read the survey."""
    sampling = sample.sampling
    if not sampling.respondents or not sample.total @ sampling.weights > 0:
        return "no respondent with an answer reported a tie to a known group"
    if not design.complex_share and not sampling.is_simple:
        return "it was trained on simple random samples, and the survey has weights, clusters or strata"
    return None


def design_mismatch(design: Design, sample: Sample) -> str | None:
    """Why the survey is outside a design's ranges, if it is."""
    if reason := sampling_mismatch(design, sample):
        return reason
    sampling, groups, prevalence = sample.sampling, len(sample.prevalence), float(sample.prevalence.sum())
    least, most = design.known_groups
    if not least <= groups <= most:
        return f"it needs {f'at least {least}' if groups < least else f'at most {most}'} known groups, not {groups}"
    lower, upper = design.known_prevalence
    slack = 1.05 if lower == upper else 1 + 1e-9
    if not lower / slack <= prevalence <= upper * slack:
        return f"the known groups' total prevalence is {prevalence:.3g}, outside its range of {lower:g} to {upper:g}"
    if sampling.effective_respondents < (fewest := design.effective_respondents[0]) - 1e-6:
        effective = math.floor(sampling.effective_respondents * 10 + 1e-6) / 10
        return f"it needs at least {fewest:g} effective respondents, not {effective:g}"
    if sampling.degrees_of_freedom < design.degrees_of_freedom:
        return (
            f"it needs at least {design.degrees_of_freedom} design degrees of freedom (clusters less strata), "
            f"not {sampling.degrees_of_freedom}"
        )
    return None


def span_reached(centre: Array, error: Array, inside: Array) -> Weights:
    """The span of (B, A) estimates in training, given their standard errors, and values that it must hold."""
    lower = np.minimum(np.quantile(centre + ERRORS * error, TAIL, axis=0), inside.min(axis=0))
    upper = np.maximum(np.quantile(centre - ERRORS * error, 1 - TAIL, axis=0), inside.max(axis=0))
    return {"fixed.reach": np.array([lower, upper], np.float32)}


def moment_limits(examples: Inputs) -> Weights:
    return {"fixed.least": examples["moments"].min(axis=0), "fixed.most": examples["moments"].max(axis=0)}


def outside_reach(weights: Weights, centre: Array, error: Array) -> Array:
    """(B, A) whether each estimate, give or take its errors, misses the span reached in training."""
    lower, upper = weights["fixed.reach"]
    return (centre + ERRORS * error < lower) | (centre - ERRORS * error > upper)
