"""How well `plan` foretells what `break_down` gives on real respondents.

    python data-raw/plans.py [esphs alarms halves bands report]

A real survey is the population. The real widths and power come from `break_down` itself, on pairs of samples of its
clusters, with the second sample's hidden ties halved at random. Pilots are drawn without replacement.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import nsumnet
from nsumnet.output.progress import reporting_to
from nsumnet.overdispersed.completion import completions
from nsumnet.planning.caveats import FEW_REPORTERS
from nsumnet.planning.forecast import forecast
from nsumnet.planning.planner import plan
from nsumnet.planning.resampling import source_of
from nsumnet.planning.sketch import SIZES, rough_power
from nsumnet.survey.declaration import declaration_of, redeclared, sample_of
from runs import SEED, Run
from typical_survey import elsoc, gss

PILOT, RESPONDENTS = 500, 1000
ELSOC_EDGES = [0, 1, 2, 5, 8, 11, 16]  # where each of its bands begins


def esphs_settings() -> dict[str, nsumnet.Survey]:
    """As it was asked; and with its first names alone known, and its other known groups hidden."""
    survey = nsumnet.load_esphs()
    names = dict(list(survey.known.items())[-12:])
    others = [group for group in survey.known if group not in names]
    return {"hidden groups": survey, "other groups": redeclared(survey, known=names, hidden=others)}


def sampled(
    rng: np.random.Generator, survey: nsumnet.Survey, frame: pd.DataFrame, respondents: int, replace: bool
) -> pd.DataFrame:
    """Whole clusters, in proportion from each stratum. Each draw is a cluster of its own."""
    drawn = []
    for _, stratum in frame.groupby(survey.strata, observed=True):
        clusters = list(stratum.groupby(survey.cluster).groups.values())
        count = round(len(clusters) * respondents / len(frame))
        drawn += [clusters[at] for at in rng.choice(len(clusters), count, replace=replace)]
    labels = np.repeat(np.arange(len(drawn)), list(map(len, drawn)))
    return frame.loc[np.concatenate(drawn)].assign(**{str(survey.cluster): labels})


def real(
    survey: nsumnet.Survey,
    frame: pd.DataFrame,
    pairs: int,
    asked: Callable[[pd.DataFrame], pd.DataFrame] = pd.DataFrame,
) -> pd.DataFrame:
    """Each group's median log width and power. `asked` turns the frame's counts into the survey's answers."""
    rng, hidden, tables = np.random.default_rng(SEED), list(survey.hidden), []
    for _ in range(pairs):
        first, second = (sampled(rng, survey, frame, RESPONDENTS, replace=True) for _ in range(2))
        second[hidden] = rng.binomial(second[hidden].fillna(0).astype(int), 0.5) + 0 * second[hidden]
        both = pd.concat([first.assign(wave=1), second.assign(wave=2)], ignore_index=True)
        both[survey.strata] = both[survey.strata].astype(str) + both["wave"].astype(str)
        waves = nsumnet.Survey(asked(both), **declaration_of(survey))
        tables.append(nsumnet.break_down(waves, "wave", reference=1).table.query("area == 2"))
    table = pd.concat(tables)
    with np.errstate(divide="ignore"):
        table["real_width"] = np.log(table["ratio_upper"] / table["ratio_lower"])
    table["real_power"] = (table["ratio_upper"] < 1) | (table["ratio_lower"] > 1)
    return table.groupby("group", sort=False).agg({"real_width": "median", "real_power": "mean"})


def foretold(**options: Any) -> pd.DataFrame:
    table = plan(respondents=RESPONDENTS, **options).table.set_index("group")
    return table.assign(width=2 * np.log(table["ratio_factor"]))


def from_pilots(survey: nsumnet.Survey, truth: pd.DataFrame, count: int) -> pd.DataFrame:
    """A row for each pilot: medians over the groups that it has a tie to."""
    rng, rows = np.random.default_rng(SEED + 1), []
    for seed in range(count):
        pilot = nsumnet.Survey(sampled(rng, survey, survey.data, PILOT, replace=False), **declaration_of(survey))
        table = foretold(survey=pilot, seed=seed).join(truth)
        width, power = table["width"] / table["real_width"] - 1, table["power"] - table["real_power"]
        rows.append((width.median(), width.abs().median(), power.median(), power.abs().median()))
    return pd.DataFrame(rows, columns=["width_bias", "width_error", "power_bias", "power_error"])


def summary(errors: pd.DataFrame) -> dict[str, float]:
    met = {
        "width_within_15": (errors["width_error"] <= 0.15).mean(),
        "power_within_015": (errors["power_error"] <= 0.15).mean(),
    }
    return {"pilots": len(errors), **errors.median(), **met}


def against_guesses(survey: nsumnet.Survey, truth: pd.DataFrame) -> pd.DataFrame:
    """The plan without a pilot, from the survey's reported prevalences, mean degree and mean cluster size."""
    source, _ = source_of(survey, SEED)
    degree, sampling = source.mean_ties[0] / source.prevalence[0], source.sampling
    table = foretold(
        prevalence=dict(zip(survey.hidden, source.prevalence, strict=True)),
        degree=degree,
        cluster_size=len(sampling.weights) / len(sampling.cluster_starts),
    )
    # The textbook's variance for a halving is that of a size, plus twice as much for the half.
    textbook = 2 * np.log(table["textbook_factor"]) * np.sqrt(3)
    return truth.join(table[["width", "power"]]).assign(textbook_width=textbook).reset_index()


def esphs(run: Run) -> None:
    pilots, guesses = [], []
    for name, survey in esphs_settings().items():
        truth = real(survey, survey.data, run.size(200, 2))
        pilots.append({"setting": name, **summary(from_pilots(survey, truth, run.size(20, 1)))})
        guesses.append(against_guesses(survey, truth).assign(setting=name))
    run.publish("plan-pilots", pd.DataFrame(pilots))
    run.publish("plan-guesses", pd.concat(guesses))


def alarms(run: Run) -> None:
    """With no change: the power, and the share of resampled comparisons that exclude 1 without the margin."""
    source, tables = source_of(nsumnet.load_esphs(), 0)[0], []
    for respondents in (250, 500, 1000, 2000, 4000)[: run.size(5, 1)]:
        found = forecast(source, respondents, change=1, level=0.95, seed=0, advance=lambda steps: None)
        columns = {"group": source.survey.hidden, "respondents": respondents}
        tables.append(pd.DataFrame(columns).assign(power=found.power, without_margin=found.misses))
    run.publish("plan-alarms", pd.concat(tables))


def halves(run: Run) -> None:
    """How often `break_down` tells apart two random halves of ESPHS's clusters, in which no cluster is repeated."""
    survey, rng, tables = nsumnet.load_esphs(), np.random.default_rng(SEED), []
    frame = survey.data
    cluster = pd.factorize(frame[survey.cluster])[0]
    for _ in range(run.size(200, 1)):
        split = nsumnet.Survey(
            frame.assign(half=rng.permutation(cluster.max() + 1)[cluster] % 2), **declaration_of(survey)
        )
        tables.append(nsumnet.break_down(split, "half", reference=0).table.query("area == 1"))
    table = pd.concat(tables).eval("false_alarms = ratio_lower > 1 or ratio_upper < 1")
    run.publish("plan-halves", table.groupby("group", sort=False, as_index=False)["false_alarms"].mean())


def bands(run: Run) -> None:
    """The population's counts are one completion of ELSOC's, and every sample is put back into its bands."""
    survey = elsoc()
    sample, columns = completions(sample_of(survey), SEED)[0], [*survey.known, *survey.hidden]
    frame = survey.data.iloc[sample.rows].reset_index(drop=True)
    frame[columns] = np.vstack([sample.known, sample.hidden]).T
    frame = frame[sample.sampling.weights > 0]

    def asked(counts: pd.DataFrame) -> pd.DataFrame:
        return counts.assign(**{name: np.digitize(counts[name], ELSOC_EDGES) + 0 * counts[name] for name in columns})

    truth = real(survey, frame, run.size(40, 1), asked)
    run.publish("plan-bands", pd.DataFrame([summary(from_pilots(survey, truth, run.size(8, 1)))]))


def report(run: Run) -> None:
    """The report's rough power beside the full plan's, and the smallest size that each gives 80%."""
    surveys = {**esphs_settings(), "example": nsumnet.load_example(), "elsoc": elsoc(), "gss": gss()}
    tables = []
    for name, survey in list(surveys.items())[: run.size(len(surveys), 1)]:
        source, full = source_of(survey, SEED)[0], plan(survey, SIZES[: run.size(len(SIZES), 1)]).table
        power = full["power"].to_numpy().reshape(len(survey.hidden), -1)
        for seed in range(run.size(5, 1)):
            rough = rough_power(source, seed)[:, : power.shape[1]]
            steps = (rough < 0.8).sum(axis=1) - (power < 0.8).sum(axis=1)
            table = pd.DataFrame({"survey": name, "power_error": abs(rough - power).mean(axis=1), "steps": steps})
            tables.append(table[source.reporters >= FEW_REPORTERS])
    table = pd.concat(tables)
    shares = {"same": table["steps"] == 0, "half": table["steps"] == -1, "twice": table["steps"] == 1}
    by_survey = table.drop(columns="steps").assign(**shares).groupby("survey", sort=False)
    run.publish("plan-report", by_survey.mean().assign(cases=by_survey.size()).reset_index())


if __name__ == "__main__":
    with reporting_to(None):
        Run.main(__doc__, {"esphs": esphs, "alarms": alarms, "halves": halves, "bands": bands, "report": report})
