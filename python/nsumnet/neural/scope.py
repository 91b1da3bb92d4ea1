"""Where a network may speak: on designs like those it was trained for, and on data that its prior could have made.

The second test needs no knowledge of the model. Each anchor, give or take four standard errors, must overlap the
span that anchors reached in training.
"""

import math
from collections.abc import Sequence

import numpy as np

from nsumnet.models.design import Design
from nsumnet.neural.network import Weights
from nsumnet.neural.summaries import DEGREE_TARGETS, Inputs
from nsumnet.sample import Array, Sample

__all__ = ["design_mismatch", "measure_reach", "moment_limits", "outside_reach"]

ERRORS, TAIL = 4, 0.0005
WORDS = {"mu": "a mean log degree", "sigma": "a spread of log degree", "mean": "a mean degree"}


def _whole_row_mismatch(design: Design, sample: Sample) -> str | None:
    known = np.sort(design.known or ())
    if sample.sampling.respondents != design.respondents[0]:
        return f"it takes exactly {design.respondents[0]:,} respondents, not {sample.sampling.respondents:,}"
    if len(known) != len(sample.prevalence) or not np.allclose(np.sort(sample.prevalence), known, rtol=1e-3, atol=0):
        return f"it takes {len(known)} known groups of prevalence {', '.join(f'{share:.3g}' for share in known)}"
    if len(sample.hidden) != design.hidden:
        return f"it takes exactly {design.hidden} hidden groups, not {len(sample.hidden)}"
    if np.isnan(sample.hidden[:, sample.sampling.weights > 0]).any():
        return "it takes no missing answers"
    return None


def design_mismatch(design: Design, summary: str, sample: Sample) -> str | None:
    """Why the survey's design is outside the estimator's range, if it is."""
    sampling, groups, prevalence = sample.sampling, len(sample.prevalence), float(sample.prevalence.sum())
    if not sampling.respondents or not sample.total @ sampling.weights > 0:
        return "no respondent with an answer reported a tie to a known group"
    if not design.complex_share and not sampling.is_simple:
        return "it was trained on simple random samples, and the survey has weights, clusters or strata"
    if summary == "rows":
        return _whole_row_mismatch(design, sample)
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


def _evidence(inputs: Inputs) -> tuple[Array, Array]:
    """Estimates and standard errors. The whole-row summary has no anchors, so its column means stand in."""
    if "rows" not in inputs:
        return inputs["anchor"], inputs["scale"]
    rows = inputs["rows"]
    return rows.mean(axis=1), (np.array([one.std(axis=0) for one in rows]) + 0.01) / math.sqrt(rows.shape[1])


def measure_reach(examples: Inputs) -> Weights:
    """The spans of the anchors and moments in training, to be stored with the weights."""
    centre, error = _evidence(examples)
    inside = centre if "rows" in examples else examples["truth"]
    lower = np.minimum(np.quantile(centre + ERRORS * error, TAIL, axis=0), inside.min(axis=0))
    upper = np.maximum(np.quantile(centre - ERRORS * error, 1 - TAIL, axis=0), inside.max(axis=0))
    reach = {"fixed.reach": np.array([lower, upper], np.float32)}
    return reach | moment_limits(examples) if "moments" in examples else reach


def moment_limits(examples: Inputs) -> Weights:
    return {"fixed.least": examples["moments"].min(axis=0), "fixed.most": examples["moments"].max(axis=0)}


def outside_reach(weights: Weights, inputs: Inputs, targets: Sequence[str]) -> list[str | None]:
    """For each example, why its data point well outside the prior, if they do."""
    centre, error = _evidence(inputs)
    lower, upper = weights["fixed.reach"]
    outside = (centre + ERRORS * error < lower) | (centre - ERRORS * error > upper)
    reasons: list[str | None] = [None] * len(centre)
    names = targets if "prevalence" in targets else DEGREE_TARGETS
    for example, column in reversed(np.argwhere(outside).tolist()):
        if "rows" in inputs:
            reasons[example] = "the counts are far from any that its prior gives"
        elif names[column] in targets:
            name, value = names[column], float(centre[example, column])
            value = math.exp(value) if name in ("prevalence", "mean") else value
            reasons[example] = (
                f"the data point to {WORDS.get(name, 'a prevalence')} near {value:.3g}, outside its prior"
            )
    return reasons
