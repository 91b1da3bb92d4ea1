"""Measure the pooled `break_down`, and `fragile`. `census` needs ../shared/elsoc2018; `dealt` and `fragile` need ESPHS.

python data-raw/small_areas.py [census dealt simulated fragile]
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import nsumnet
from comparisons import BANDS, finite_means, scored
from nsumnet.survey.declaration import declaration_of
from runs import ROOT, SEED, Run
from simulated_areas import districts

ELSOC = ROOT.parent / "shared/elsoc2018"
ELSOC_BANDS = {1: (0, 0), 2: (1, 1), 3: (2, 4), 4: (5, 7), 5: (8, 10), 6: (11, 15), 7: (16, None)}


def against_the_census(folder: Path) -> pd.DataFrame:
    """Chile's communes. The direct ratio is of weighted totals of the bands' middles, with half a tie added."""
    frame, groups = pd.read_csv(folder / "survey.csv"), ["mapuche", "unemployed"]
    known = pd.read_csv(folder / "known.csv").set_index("group")["size"].to_dict()
    design: dict[str, Any] = {"weights": "weight", "cluster": "cluster", "strata": "stratum", "bands": ELSOC_BANDS}
    survey = nsumnet.Survey(
        frame, known=known, hidden=groups, population=17_574_003, missing_codes=[-888, -999], **design
    )
    weight = frame.groupby("commune")["weight"].sum()
    counted = pd.read_csv(folder / "census.csv").set_index("commune").loc[weight.index]

    def ratios(rates: pd.DataFrame) -> np.ndarray:
        return (rates / np.average(rates, axis=0, weights=weight)).to_numpy().T.ravel()

    truth = ratios(counted[groups].div(counted["people"], axis=0))
    middles = {code: (least + (most or 1.5 * least)) / 2 for code, (least, most) in ELSOC_BANDS.items()}
    ties = frame[[*known, *groups]].map(middles.get).mul(frame["weight"], axis=0).groupby(frame["commune"]).sum()
    direct = ratios((ties[groups] + 0.5).div(ties[list(known)].sum(axis=1), axis=0))
    rows = [{"estimator": "direct ratio", "intervals": 0, "error": abs(np.log(direct / truth)).mean()}]
    for name, within in {"pooled": None, "pooled within regions": "region"}.items():
        table = nsumnet.break_down(survey, "commune", pool=True, within=within).table
        scores = scored(table["ratio_lower"], table["ratio_upper"], truth)
        rows.append({"estimator": name, **finite_means(scores.assign(error=abs(np.log(table["ratio"] / truth))))})
    return pd.DataFrame(rows)


def census(run: Run) -> None:
    run.publish("pooled-census", against_the_census(ELSOC))


def dealt_at_random(deals: int) -> pd.DataFrame:
    """ESPHS's clusters in 30 districts that do not differ."""
    esphs, rng, tables = nsumnet.load_esphs(), np.random.default_rng(SEED), []
    cluster = pd.factorize(esphs.data["cluster"])[0]
    for index in range(deals):
        frame = esphs.data.assign(district=rng.permutation(cluster.max() + 1)[cluster] % 30)
        tables.append(
            nsumnet.break_down(nsumnet.Survey(frame, **declaration_of(esphs)), "district", pool=True, seed=index).table
        )
    table = pd.concat(tables, keys=range(deals))
    excludes = (table["ratio_lower"] > 1) | (table["ratio_upper"] < 1)
    figures = {"answered": table["ratio"].notna().mean(), "exclude_1": excludes.mean()}
    return pd.DataFrame([{"deals": deals, **figures, "in_the_worst_deal": excludes.groupby(level=0).mean().max()}])


def dealt(run: Run) -> None:
    run.publish("pooled-dealt", dealt_at_random(run.size(30, 1)))


def _countries(count: int, local: float, area_sd: float, banded: bool) -> Iterator[pd.DataFrame]:
    """Each one's rows beside the truth. Every other one is pooled within its regions."""
    rng = np.random.default_rng(SEED)
    for index in range(count):
        frame, declaration, people, truth = districts(rng, local, area_sd)
        if banded:
            groups = [*declaration["known"], *declaration["hidden"]]
            frame[groups], declaration["bands"] = np.digitize(frame[groups], [1, 2, 5]), BANDS
        options: dict[str, Any] = {"populations": people, "within": "region" if index % 2 else None, "seed": index}
        table = nsumnet.break_down(nsumnet.Survey(frame, **declaration), "district", pool=True, **options).table
        yield table.join(truth, on=["group", "area"])


def in_districts(countries: int, local: float = 1, area_sd: float = 0, banded: bool = False) -> pd.DataFrame:
    """Coverage by how the group is spread. `of_the_top` is that of the tenth of the districts where it is commonest."""
    table = pd.concat(_countries(countries, local, area_sd, banded), keys=range(countries))
    ratio = scored(table["ratio_lower"], table["ratio_upper"], table["true_ratio"])
    is_top = table.groupby([table.index.get_level_values(0), "group"])["true_ratio"].rank(pct=True) > 0.9
    figures = {
        "ratio": ratio["coverage"],
        "share": scored(table["share_lower"], table["share_upper"], table["true_share"])["coverage"],
        "size": scored(table["lower"], table["upper"], table["true_size"])["coverage"],
        "unsurveyed": ratio["coverage"].where(table["status"] == "unsurveyed"),
        "of_the_top": ratio["coverage"].where(is_top),
        "log_width": ratio["log_width"],
        "score": ratio["score"],
    }
    means = pd.DataFrame(figures).astype(float).groupby(table["group"], sort=False).mean()
    return means.reset_index().assign(local=local, area_sd=area_sd, banded=banded)


def simulated(run: Run) -> None:
    settings = [(1, 0, False), (0.8, 0.25, False), (0.6, 0.25, False), (0.8, 0.25, True)]
    run.publish("pooled-simulated", pd.concat(in_districts(run.size(24, 1), *setting) for setting in settings))


def by_leaving_out(survey: nsumnet.Survey, by: str, tried: int, **options: Any) -> pd.DataFrame:
    """Each finding, and whether it goes when the survey is analysed anew without one of its largest answers."""
    table, frame = nsumnet.break_down(survey, by, **options).table, survey.data

    def found(rows: pd.DataFrame) -> pd.Series:
        return (rows["ratio_lower"] > 1) | (rows["ratio_upper"] < 1)

    goes = pd.Series(False, table.index)
    for group in table.loc[found(table), "group"].unique():
        weighted = frame[group] * frame[survey.weights]
        for respondent in weighted.groupby(frame[by]).nlargest(tried).index.get_level_values(-1):
            rest = nsumnet.Survey(frame.drop(respondent), **declaration_of(survey))
            goes |= ~found(nsumnet.break_down(rest, by, **options).table) & (table["group"] == group)
    return table.assign(goes=goes).loc[found(table), ["group", "area", "ratio_lower", "ratio_upper", "fragile", "goes"]]


def fragile(run: Run) -> None:
    run.publish("break-down-fragile", by_leaving_out(nsumnet.load_esphs(), "region", run.size(5, 1)))


if __name__ == "__main__":
    Run.main(__doc__, {part.__name__: part for part in (census, dealt, simulated, fragile)})
