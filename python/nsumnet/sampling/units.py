"""The columns that describe how the sample was drawn: its clusters and strata."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.output.wording import listing, option, percent, quote, refuse
from nsumnet.tables.names import fold
from nsumnet.tables.numbers import distinct, is_blank

__all__ = [
    "Labels",
    "doubtful_labels",
    "label_of",
    "lonely_strata",
    "nest",
    "plain_label",
    "read_labels",
]

_WHOLE = re.compile(r"\+?0*([0-9]+)(?:[.,]0+)?")


def label_of(cell: Any) -> str:
    """A workbook may hold one cluster as 7, 7.0 and "7". Text stays as it is written: "1.1" is not "1.10"."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFKC", cell).strip()
    if isinstance(cell, int | np.integer):
        return str(cell)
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
    written = np.array([label_of(cell) for cell in cells], object)
    # Numbers have one spelling already.
    numeric = pd.api.types.is_numeric_dtype(column)
    merged = pd.factorize(written if numeric else np.array(list(map(plain_label, written)), object))[0]
    names = written[np.unique(merged, return_index=True)[1]]
    codes = merged[codes]
    remedy = f"Fill them in, remove those rows, or name another column in {option(keyword)}."
    refuse(column, (names == "")[codes], f"rows without a label for {keyword}", remedy)
    notes = [] if numeric else doubtful_labels(names, column.name)
    if len(respelt := np.flatnonzero(written != names[merged])):
        pairs = listing((f"{quote(written[at])} as {quote(names[merged[at]])}" for at in respelt), 3)
        notes.append(f"Spellings of one number in column {quote(column.name)} are read as one label: {pairs}.")
    return Labels(codes, names, notes)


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
