"""How often sound surveys are refused, or get each warning.

    python data-raw/suspicions.py [simulated real]

`simulated` draws 1,000 surveys from the built-in models, of 30 to 5,000 respondents and 1 to 25 known groups. Each gets
some of the columns that real files have, and one way of recording its answers. A fifth are saved and read as files.
`real` needs ESPHS, and gss2006 and elsoc2018 in ../shared.
"""

import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import nsumnet
from nsumnet.errors import InputError
from nsumnet.survey.declaration import declaration_of
from nsumnet.survey.subgroups import areas_of
from runs import SEED, Run
from typical_survey import elsoc, gss

# Each warning, by words that only it has. These suspect that the file was misread.
SUSPICIONS = {
    "summary rows": "look like totals",
    "repeated rows": "count twice",
    "split question": "join the two columns",
    "unasked group": "whole sets of respondents",
    "marks among blanks": "(--blank-is-zero) reads",
    "advice to read blanks as 0": "If an empty cell means nobody",
    "codes for no answer": "look like codes for no answer",
    "codes for bands": "like codes for bands",
    "labels of counts or bands": "bands (--bands)",
    "yes or no": "only 0 and 1",
    "dates": "spreadsheet's dates",
    "known group without ties": "nobody knows anyone",
    "doubtful sizes": "population (--population)",
    "doubtful weights": "on one scale",
    "doubtful replicates": "replicate",
    "doubtful labels": "” in column",
}
# These state what is so, in a sound survey too.
FACTS = {
    "one respondent has most ties": "supplies most of the ties",
    "no ties to a hidden group": "no ties to",
    "many dropped": "dropped for",
    "heavy top-coding": "top-coded answers",
    "stratum of one cluster": "strata with a single",
    "low stated degrees": "stated a degree",
}
MODELS = ("field", "field", "standard", "sbm", "latent", "recall", "combined")
# The networks' own prior reaches mean degrees of 40,000, which are rightly doubted.
PRIOR: dict[str, Any] = {
    "mu": nsumnet.Uniform(3, 6.5),
    "sigma": nsumnet.Uniform(0.3, 1.4),
    "prevalence": nsumnet.LogUniform(1e-4, 0.05),
}
FORMS = ("counts", "counts", "heaped", "gaps", "blank for 0", "bands", "top-coded", "stated degree", "replicates")
FILES = {"csv": "to_csv", "xlsx": "to_excel", "dta": "to_stata"}
COMMENTS = ["", "", "", "", "in a hurry", "average income", "total of two visits", "overall fine", "sum unclear"]


def other_columns(rng: np.random.Generator, counts: pd.DataFrame) -> pd.DataFrame:
    """A random half of them, in a random order."""
    n = len(counts)
    columns = {
        "id": rng.permutation(n) + 1001,
        "code": [f"R{at:05}" for at in range(n)],
        "household": np.arange(n) // 2,
        "panel_id": np.arange(n) % max(n // 2, 1),
        "wave": np.arange(n) * 2 // n + 1,
        "age": rng.integers(15, 90, n),
        "sex": rng.choice(["male", "female"], n),
        "health": rng.choice(["poor", "average", "above average", "good"], n, p=[0.2, 0.4, 0.02, 0.38]),
        "comment": rng.choice(COMMENTS, n),
        "submitted": (pd.Timestamp("2024-03-04") + pd.to_timedelta(rng.integers(0, 20 * n, n), "min")).astype(str),
        "latitude": rng.normal(-2, 0.5, n).round(5),
        "income": (rng.lognormal(7, 1, n) // 10 * 10).astype(int),
        "all_ties": counts.sum(axis=1).to_numpy(),
        "knows_hidden_1": np.where(counts["hidden_1"] > 0, "yes", "no"),
        "hidden_1_women": np.where(counts["hidden_1"] > 0, rng.binomial(counts["hidden_1"].astype(int), 0.5), np.nan),
    }
    return pd.DataFrame({name: columns[name] for name in rng.permutation(list(columns))[: rng.integers(0, 12)]})


def heaped(counts: Any) -> Any:
    return np.select([counts > 150, counts > 35, counts > 7], [(counts / k).round() * k for k in (50, 10, 5)], counts)


def recorded(rng: np.random.Generator, frame: pd.DataFrame, groups: list[str], form: str) -> dict[str, Any]:
    """Record the answers in one of the FORMS, in place. Returns the keywords that go with it."""
    counts = frame[groups].astype(float)
    if form == "heaped":
        frame[groups] = heaped(counts)
    elif form == "gaps":
        frame[groups] = counts.mask(rng.random(counts.shape) < rng.uniform(0, 0.1) / len(groups), -9)
        return {"missing_codes": [-9], "incomplete": rng.choice(["drop", "keep"])}
    elif form == "blank for 0":
        frame[groups] = counts.mask(counts == 0)
        return {"blank_is_zero": True}
    elif form == "bands":
        frame[groups] = np.array(["0", "1", "2-5", "6-10", "11+"])[np.digitize(counts, [1, 2, 6, 11])]
        return {"bands": "labels"}
    elif form == "top-coded":
        return {"top_code": 30}
    elif form == "stated degree":
        frame["network"] = heaped(((counts.sum(axis=1) + 5) * rng.lognormal(2, 0.7, len(frame))).round())
        return {"degree": "network", "known": None}
    elif form == "replicates":
        frame["weights"] = frame.get("weights", 1.0)
        units, replicates = np.arange(len(frame)) * 30 // len(frame), rng.choice([20, 40, 60])
        for at, draws in enumerate(rng.multinomial(29, np.full(30, 1 / 30), replicates)):
            frame[f"rep{at + 1}"] = frame["weights"] * draws[units] * 30 / 29
        return {"weights": "weights", "replicate_weights": "rep", "cluster": None, "strata": None}
    return {}


def sound_survey(number: int, folder: Path) -> nsumnet.Survey:
    rng = np.random.default_rng([SEED, number])
    ranges: dict[str, Any] = {"respondents": (30, 5000), "known_groups": (1, 25), "known_prevalence": (0.005, 0.5)}
    design = nsumnet.Design(**ranges, hidden=int(rng.integers(1, 5)))
    survey = nsumnet.simulate(rng.choice(MODELS), prior=PRIOR, design=design, seed=number)[0]
    frame, keywords, groups = survey.data, declaration_of(survey), [*survey.known, *survey.hidden]
    frame = pd.concat([other_columns(rng, frame[groups]), frame], axis=1).copy()
    keywords |= recorded(rng, frame, groups, rng.choice(FORMS))
    keywords["known"] = keywords["known"] and {name: round(size) for name, size in keywords["known"].items()}
    if number % 5:
        return nsumnet.Survey(frame, **keywords)
    suffix = rng.choice(list(FILES)) if frame.size < 20_000 else "csv"
    getattr(frame, FILES[suffix])(folder / f"survey.{suffix}")
    return nsumnet.read_survey(folder / f"survey.{suffix}", **keywords)


def warnings_of(declare: Callable[[], nsumnet.Survey], by: Iterable[str] = ()) -> set[str]:
    try:
        survey = declare()
    except InputError as error:
        print(declare, error)
        return {"refused"}
    notes, found = [*survey.notes, *(note for column in by for note in areas_of(survey, column).notes)], set()
    for note in notes:
        if note.startswith("Warning"):
            found.add(next((name for name, words in (SUSPICIONS | FACTS).items() if words in note), "other"))
    return found


def table_of(found: dict[str, list[set[str]]]) -> pd.DataFrame:
    kinds = {"refused": "refusal"} | dict.fromkeys([*SUSPICIONS, "other"], "suspicion") | dict.fromkeys(FACTS, "fact")
    rates = {label: [np.mean([name in one for one in each]) for name in kinds] for label, each in found.items()}
    return pd.DataFrame({"outcome": list(kinds), "kind": list(kinds.values()), **rates})


def simulated(run: Run) -> None:
    with tempfile.TemporaryDirectory() as folder:
        found = [warnings_of(partial(sound_survey, number, Path(folder))) for number in range(run.size(1000, 12))]
    run.publish("suspicions-simulated", table_of({"rate": found}))


def real(run: Run) -> None:
    surveys = {"esphs": (nsumnet.load_esphs, ["region"]), "gss2006": (gss, ["sex"]), "elsoc2018": (elsoc, ["commune"])}
    run.publish("suspicions-real", table_of({name: [warnings_of(*survey)] for name, survey in surveys.items()}))


if __name__ == "__main__":
    Run.main(__doc__, {"simulated": simulated, "real": real})
