"""Fit the constants of nsumnet/planning/typical.py: how uneven real surveys are. ESPHS plays no part.

    python data-raw/typical_survey.py

It reads the track record, and the banded surveys gss2006 and elsoc2018 in ../shared.
"""

import numpy as np
import pandas as pd

import nsumnet
from nsumnet.overdispersed.completion import completions_and_notes
from nsumnet.overdispersed.likelihood import Likelihood
from nsumnet.overdispersed.maximum import maximise
from nsumnet.survey.declaration import sample_of
from runs import ROOT, SEED, Run

SHARED = ROOT.parent / "shared"
LARGEST_SHARE = 0.05
# The track record's other surveys have no stated number of respondents, no measured errors, or first names alone.
RESPONDENTS = {"Singapore 2017": 198, "United States 2006": 464, "Chile 2014": 1954}


def gss() -> nsumnet.Survey:
    """Its first names are known, and its occupations hidden."""
    known = pd.read_csv(SHARED / "gss2006/known.csv")
    return nsumnet.read_survey(
        SHARED / "gss2006/survey.csv",
        known=known[:6],
        hidden=[*known["group"][6:], "acqmils"],
        population=298_000_000,
        cluster="vpsu",
        strata="vstrat",
        bands="labels",
    )


def elsoc() -> nsumnet.Survey:
    return nsumnet.read_survey(
        SHARED / "elsoc2018/survey.csv",
        known=SHARED / "elsoc2018/known.csv",
        hidden=["mapuche", "unemployed"],
        population=17_574_003,
        weights="weight",
        cluster="cluster",
        strata="stratum",
        bands="1=0,2=1,3=2-4,4=5-7,5=8-10,6=11-15,7=16+",
        missing_codes=[-888, -999],
    )


def between_clusters(survey: nsumnet.Survey) -> float:
    """The variance of a cluster's factor on a hidden group, from pairs of its respondents; the mean over groups."""
    variances = []
    for sample in completions_and_notes(sample_of(survey), SEED, guesses=False)[0]:
        total = np.isfinite(sample.hidden) * sample.total
        expected = total * np.nansum(sample.hidden, axis=1, keepdims=True) / total.sum(axis=1, keepdims=True)
        residual_pairs, expected_pairs = (
            (sample.sampling.cluster_totals(values) ** 2).sum(axis=1) - (values**2).sum(axis=1)
            for values in (np.nan_to_num(sample.hidden) - expected, expected)
        )
        variances.append(residual_pairs / expected_pairs)
    return float(np.mean(variances))


def degree_sd(survey: nsumnet.Survey) -> float:
    """The spread of log degree, under the negative binomial model of degrees."""
    sample = sample_of(survey)
    return float(maximise(Likelihood.of(sample), sample.sampling).parameters.sigma)


def weight_sd(survey: nsumnet.Survey) -> float:
    """The spread of log-normal weights that would cost as many effective respondents as the survey's."""
    sampling = sample_of(survey).sampling
    return float(np.sqrt(np.log(sampling.respondents / sampling.effective_respondents)))


def constants(run: Run) -> None:
    groups = pd.read_csv(ROOT / "data-raw/track-record/groups.csv").query("survey != 'Rwanda 2011'")
    groups = groups[groups["size"] <= LARGEST_SHARE * groups["population"]]
    log_share = np.log(groups["size"] / groups["population"])
    bias_sd = (np.log(groups["mean_count"]) - log_share).groupby(groups["survey"]).std()

    measured = groups[(groups["kind"] != "name") & groups["survey"].isin(RESPONDENTS)]
    dispersion = measured["log_se"] ** 2 * measured["mean_count"] * measured["survey"].map(RESPONDENTS)
    power, log_excess = np.polyfit(np.log(measured["mean_count"]), np.log(dispersion - 1), 1)

    surveys = [gss(), elsoc()][: run.size(2, 1)]
    values = {
        "EXCESS": np.exp(log_excess),
        "EXCESS_POWER": power,
        "BETWEEN_CLUSTERS": np.mean(list(map(between_clusters, surveys))),
        "DEGREE_SD": np.mean(list(map(degree_sd, surveys))),
        "WEIGHT_SD": np.mean(list(map(weight_sd, surveys))),
        "KNOWN_GROUPS": groups.groupby("survey").size().loc[lambda count: count > 3].median(),
        "KNOWN_MEDIAN": np.exp(log_share.mean()),
        "KNOWN_SD": log_share.std(),
        "BIAS_SD": bias_sd.median(),
    }
    run.publish("typical-survey", pd.DataFrame(values.items(), columns=["constant", "value"]))


if __name__ == "__main__":
    Run.main(__doc__, {"constants": constants})
