"""The columns that describe how the sample was drawn: weights, clusters and strata."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.files import limits
from nsumnet.files.names import fold
from nsumnet.files.numbers import distinct, is_blank, read_numbers
from nsumnet.output.wording import listing, option, percent, quote, refuse

__all__ = [
    "Labels",
    "doubtful_labels",
    "label_of",
    "lonely_strata",
    "nest",
    "plain_label",
    "read_labels",
    "read_weights",
]

_WHOLE = re.compile(r"\+?0*([0-9]+)(?:[.,]0+)?")


def read_weights(column: pd.Series) -> Array:
    weights, unread = read_numbers(column)
    remedy = f"Give every row a weight of 0 or more (0 leaves it out), or name another column in {option('weights')}."
    refuse(column, unread, "weights that are not numbers", remedy)
    refuse(column, np.isnan(weights), "missing weights", remedy)
    refuse(column, weights < 0, "negative weights", remedy)
    refuse(column, np.isinf(weights), "infinite weights", remedy)
    largest = weights.max()
    refuse(column, np.full(len(weights), largest == 0), "no weight above zero", remedy)
    # Only ratios of weights matter. A power of two changes none, and keeps sums of squares within range.
    scaled = weights if 1e-30 < largest < 1e30 else np.ldexp(weights, -np.frexp(largest)[1])
    refuse(
        column,
        (weights > 0) & (scaled < scaled.max() / limits.MAX_WEIGHT_RATIO),
        f"weights over {limits.MAX_WEIGHT_RATIO:g} times smaller than its largest, {largest:g}",
        remedy,
    )
    return scaled


def label_of(cell: Any) -> str:
    """A workbook may hold one cluster as 7, 7.0 and "7". Text stays as it is written: "1.1" is not "1.10"."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFKC", cell).strip()
    if is_blank(cell):
        return ""
    return str(int(cell)) if isinstance(cell, float | np.floating) and float(cell).is_integer() else str(cell)


def plain_label(label: str) -> str:
    """One spelling for a whole number, which appended files write as 1, 1.0 and 01."""
    return whole[1] if (whole := _WHOLE.fullmatch(label)) else label


@dataclass(frozen=True)
class Labels:
    """Clusters or strata, numbered as they first appear, so that their spelling cannot change a result."""

    codes: Array
    names: Array
    notes: list[str]


def read_labels(column: pd.Series, keyword: str) -> Labels:
    codes, cells = distinct(column)
    merged, names = pd.factorize(np.array([label_of(cell) for cell in cells], object))
    codes = merged[codes]
    remedy = f"Fill them in, remove those rows, or name another column in {option(keyword)}."
    refuse(column, (names == "")[codes], f"rows without a label for {keyword}", remedy)
    return Labels(codes, names, doubtful_labels(names, column.name))


def doubtful_labels(names: Array, column: Any) -> list[str]:
    notes = []
    if marks := [quote(name) for name in names if is_blank(name)]:
        notes.append(
            f"Warning: {listing(marks)} in column {quote(column)} is read as a label like any other. "
            "If it stands for a missing value, fill in or remove those rows."
        )
    if len(alike := names[pd.Index([fold(name) for name in names], dtype=object).duplicated(keep=False)]):
        notes.append(
            f"Warning: labels in column {quote(column)} that differ only in letter case or spacing are kept "
            f"apart: {listing(map(quote, sorted(alike, key=fold)), 6)}. If they are the same, spell them alike."
        )
    return notes


def nest(cluster: Labels | None, strata: Labels | None) -> tuple[Array | None, list[str]]:
    """Codes that tell every cluster of every stratum apart."""
    if cluster is None or strata is None:
        return None if cluster is None else cluster.codes, []
    codes, pairs = pd.factorize(strata.codes.astype(np.int64) * len(cluster.names) + cluster.codes)
    if len(pairs) == len(cluster.names):
        return codes, []
    return codes, [f"Cluster labels recur across strata, and are read as {len(pairs):,} clusters nested in strata."]


def lonely_strata(cluster: Array | None, strata: Labels | None, weights: Array) -> list[str]:
    if strata is None:
        alone = cluster is not None and not cluster.any()
        return [f"Warning: the survey has one cluster, so no sampling variance. Check {option('cluster')}."] * alone
    first_rows = slice(None) if cluster is None else np.unique(cluster, return_index=True)[1]
    shares = np.bincount(strata.codes, weights) / weights.sum()
    lonely = np.flatnonzero((np.bincount(strata.codes[first_rows]) == 1) & (shares > 0))
    if not len(lonely):
        return []
    return [
        f"Warning: strata with a single {'respondent' if cluster is None else 'cluster'} hold "
        f"{percent(shares[lonely].sum())} of the weight: {listing(map(quote, strata.names[lonely]))}. They keep their "
        "weight but add no variance, so variance is understated. Merge each with a similar stratum."
    ]
