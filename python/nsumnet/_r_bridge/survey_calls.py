"""Surveys that R declares, and the built-in ones that it asks for."""

import os

import numpy as np
import pandas as pd

import nsumnet
from nsumnet._r_bridge.dialect import to_r
from nsumnet._r_bridge.transfer import Plain, plain_table, read_column, read_frame, read_labels, read_options
from nsumnet.answers.declared_missing import told_from_blanks
from nsumnet.datasets import esphs
from nsumnet.survey.declaration import declaration_of, labelled_survey, origin_of, with_origin
from nsumnet.tables.names import Names, fold

FOR_R = ("columns_in_use", "describe", "example", "esphs_facts", "sha256", "download_esphs")
DESIGN = ("weights", "cluster", "strata")


def build_survey(declared: Plain) -> nsumnet.Survey:
    sent = dict(declared["keywords"])
    known = sent.pop("known")
    sizes = read_frame(known) if "columns" in known else pd.Series(read_column(known), known["names"])
    keywords = {"known": sizes, "hidden": (), **read_options(sent)}
    frame = read_frame(declared["data"])
    marked = {int(one["at"]) - 1: np.isin(np.arange(len(frame)) + 1, one["rows"]) for one in declared["not_blank"]}
    frame, keywords["missing_codes"] = told_from_blanks(frame, marked, keywords.get("missing_codes", ()))
    survey = labelled_survey(frame, read_labels(declared["data"]), **keywords)
    return with_origin(survey, *declared["notes"])


def plain_survey(survey: nsumnet.Survey) -> Plain:
    declared = {name: value for name, value in declaration_of(survey).items() if value}
    return {"data": plain_table(survey.data), "notes": list(origin_of(survey)), "alike": False, **declared}


def columns_in_use(names: list[str], mentioned: list[str], prefixes: list[str]) -> list[bool]:
    """Which columns a declaration could mean, so that R need not convert the rest of a wide file."""
    sought, starts = Names(mentioned), tuple(map(fold, prefixes))
    return [name in sought or fold(name).startswith(starts) for name in names]


def describe(declared: Plain) -> Plain:
    survey = build_survey(declared)
    return {"text": repr(survey), "notes": [to_r(note) for note in survey.notes]}


def example() -> Plain:
    return plain_survey(nsumnet.load_example())


def esphs_facts() -> Plain:
    return {
        "url": esphs.URL,
        "sha256": esphs.SHA256,
        "hidden": esphs.HIDDEN,
        "population": esphs.POPULATION,
        **dict(zip(DESIGN, (esphs.WEIGHTS, esphs.CLUSTER, esphs.STRATA), strict=True)),
    }


def sha256(path: str) -> str:
    """R has no SHA-256 of its own before 4.5."""
    import pooch

    return str(pooch.file_hash(path))


def download_esphs(cache: str) -> str:
    # Python reads the environment once, when it starts, and so misses R's later changes.
    os.environ["NSUMNET_CACHE"] = cache
    return str(esphs.download_esphs())
