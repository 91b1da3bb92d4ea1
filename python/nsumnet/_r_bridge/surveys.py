"""Surveys that R declares, and the built-in ones that it asks for."""

import math
import os
from typing import Any

import pandas as pd

import nsumnet
from nsumnet._r_bridge.dialect import to_r
from nsumnet._r_bridge.transfer import Plain, plain_table, read_column, read_frame, read_labels, read_options
from nsumnet.datasets import esphs
from nsumnet.files.names import Names, fold
from nsumnet.survey.counts import read_codes
from nsumnet.survey.declaration import origin_of, with_origin
from nsumnet.survey.value_labels import check_labels

FOR_R = ("columns_in_use", "describe", "example", "esphs_facts", "sha256", "download_esphs")
DESIGN = ("weights", "cluster", "strata")


def _bands(bands: Any) -> Any:
    """R's names are text, and its open band ends at Inf."""
    if isinstance(bands, list):
        return bands[0], None if math.isinf(bands[1]) else bands[1]
    if not isinstance(bands, dict):
        return bands

    def key(name: str) -> float | str:
        try:
            return float(name) if isinstance(bands[name], list) else name
        except ValueError:
            return name

    return {key(name): _bands(band) for name, band in bands.items()}


def build_survey(declared: Plain) -> nsumnet.Survey:
    keywords = dict(declared["keywords"])
    known = keywords.pop("known")
    keywords = {"hidden": (), **read_options(keywords)}
    keywords["known"] = read_frame(known) if "columns" in known else pd.Series(read_column(known), known["names"])
    if "bands" in keywords:
        keywords["bands"] = _bands(keywords["bands"])
    frame, labels = read_frame(declared["data"]), read_labels(declared["data"])
    survey = nsumnet.Survey(frame, **keywords)
    notes, columns = list(declared["notes"]), Names(frame.columns)
    for name in (*survey.known, *survey.hidden):
        at = columns.find(name, "the survey")
        notes += check_labels(frame.iloc[:, at], labels.get(frame.columns[at], {}), read_codes(survey.missing_codes))
    return with_origin(survey, *notes)


def plain_survey(survey: nsumnet.Survey) -> Plain:
    return {
        "data": plain_table(survey.data),
        "known": survey.known,
        "notes": list(origin_of(survey)),
        **{keyword: getattr(survey, keyword) for keyword in ("hidden", "population", "alike", *DESIGN)},
    }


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
