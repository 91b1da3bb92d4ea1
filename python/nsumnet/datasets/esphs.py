"""Rwanda's 2011 survey "Estimating the Size of Populations through a Household Survey" (ESPHS).

The Rwanda Biomedical Center and the National Institute of Statistics of Rwanda ran it, and Dennis Feehan's R package
networkreporting publishes it. nsumnet does not redistribute it.
"""

import hashlib
import os
from pathlib import Path
from typing import Any

import pandas as pd

from nsumnet.datasets.networkreporting import INSTALL, load_networkreporting
from nsumnet.errors import InputError, MissingExtraError
from nsumnet.formats.any_file import read_table
from nsumnet.output.paths import expand
from nsumnet.survey.declaration import Survey, with_origin
from nsumnet.tables.table import Request

__all__ = ["download_esphs", "load_esphs", "load_networkreporting"]

URL = "https://raw.githubusercontent.com/dfeehan/networkreporting/4793aa9445143a9687af7ac4a4da21826d64bb1f/data/"
SHA256 = {
    "example.survey.rda": "489b5fdeb50fb07309e5638b7e775f66258bc17c57c35c7db89009bd68430e89",
    "example.knownpop.dat.rda": "7cc545070e72117d314bca9635fc81dfcd9965ff56eee2b42466d4697d383df8",
}
POPULATION = 10_718_378
HIDDEN = ("sex.workers", "msm", "idu", "clients")
WEIGHTS = "indweight"
CLUSTER = "cluster"
STRATA = "region"
_NAMES = (
    *("Nsengimana", "Murekatete", "Twahirwa", "Mukandekezi", "Nsabimana", "Mukamana"),
    *("Ndayambaje", "Nyiraneza", "Bizimana", "Nyirahabimana", "Ndagijimana", "Mukandayisenga"),
)
# The meanings are from networkreporting's documentation of example.survey, and from Seymour and Marsh.
LABELS = {
    "sex.workers": "female sex workers",
    "msm": "men who have sex with men",
    "idu": "people who inject drugs",
    "clients": "clients of sex workers",
    "widower": "widowers",
    "nurse.or.doctor": "nurses or doctors",
    "male.community.health": "male community health workers",
    "teacher": "teachers",
    "woman.smoke": "women who smoke",
    "priest": "priests",
    "woman.gave.birth": "women who gave birth",
    "muslim": "Muslims",
    "incarcerated": "people in prison",
    "man.divorced": "divorced men",
    **{name.lower(): f"people named {name}" for name in _NAMES},
}

_TIMEOUT_SECONDS = 20


def download_esphs() -> Path:
    """The cache folder (NSUMNET_CACHE, or the system's usual one), with both files in it and checked by SHA-256."""
    import pooch

    folder = expand(os.environ.get("NSUMNET_CACHE") or pooch.os_cache("nsumnet")) / "esphs"
    for name, digest in SHA256.items():
        try:
            downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
            pooch.retrieve(URL + name, f"sha256:{digest}", fname=name, path=folder, downloader=downloader)
        except OSError as error:
            raise InputError(f"Cannot download {URL}{name} to {folder} ({type(error).__name__}).") from error
        except ValueError as error:
            raise InputError(f"The download of {URL}{name} does not have the expected SHA-256.") from error
    return folder


def _from_folder(folder: str | os.PathLike[str], named_in: str) -> tuple[list[pd.DataFrame], list[str]]:
    paths = [expand(folder) / name for name in SHA256]
    if absent := [path.name for path in paths if not path.is_file()]:
        raise InputError(
            f"The folder {folder}, from {named_in}, lacks {' and '.join(absent)}. Put the files from {URL} there, "
            "or name no folder to have them downloaded."
        )
    frames = [read_table(Request(path)).frame for path in paths]
    notes = [
        f"Warning: {path} is not the published file (its SHA-256 differs), so results may differ from published ones."
        for path in paths
        if hashlib.sha256(path.read_bytes()).hexdigest() != SHA256[path.name]
    ]
    return frames, notes


def _frames(folder: str | os.PathLike[str] | None) -> tuple[list[pd.DataFrame], list[str]]:
    if folder is not None:
        return _from_folder(folder, "the argument")
    if folder := os.environ.get("NSUMNET_ESPHS"):
        return _from_folder(folder, "NSUMNET_ESPHS")
    try:
        return [load_networkreporting(name.removesuffix(".rda")) for name in SHA256], []
    except (InputError, MissingExtraError) as error:
        without_r = error
    try:
        return _from_folder(download_esphs(), "the download")
    except InputError as error:
        raise InputError(
            "The ESPHS data were not found. There are three ways to get them. "
            f"(1) Put {' and '.join(SHA256)} in a folder, and name it in NSUMNET_ESPHS or load_esphs(folder). "
            f"(2) Install the R package, with {INSTALL}, and nsumnet's 'r' extra. [{without_r}] "
            f"(3) Go online, to have them downloaded. [{error}]"
        ) from error


def load_esphs(folder: str | os.PathLike[str] | None = None) -> Survey:
    """The Rwanda survey, with its weights, clusters, strata and labels declared.

    It is read from `folder` or the folder in NSUMNET_ESPHS. Where neither is set, it comes from the R package
    networkreporting if that is installed, and otherwise from a cached download.
    """
    (frame, known), notes = _frames(folder)
    design: dict[str, Any] = {"population": POPULATION, "weights": WEIGHTS, "cluster": CLUSTER, "strata": STRATA}
    # A table that is not the published one may lack some groups.
    groups = {*HIDDEN, *known.to_numpy(object).ravel()}
    labels = {name: label for name, label in LABELS.items() if name in groups}
    survey = Survey(frame, known=known, hidden=HIDDEN, labels=labels, **design)
    return with_origin(survey, *notes)
