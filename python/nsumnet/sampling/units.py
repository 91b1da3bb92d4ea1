"""The columns that describe how the sample was drawn: its clusters and strata."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.output.free_text import free_text
from nsumnet.output.wording import listing, option, percent, quote, refuse
from nsumnet.tables.numbers import distinct, is_blank

__all__ = ["Labels", "label_of", "lonely_strata", "nest", "plain_label", "read_units", "respelt"]

_WHOLE = re.compile(r"\+?0*([0-9]+)(?:[.,]0+)?")
# The Arabic keyboard's kaf and yeh look like the Persian's. The rest are invisible, or only stretch a word.
_KEYBOARDS = str.maketrans(
    "\u0643\u064a\u0649", "\u06a9\u06cc\u06cc", "\u0640\u00ad\u200b\u200c\u200d\u200e\u200f\ufeff"
)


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
    """One spelling for what any script's digits or keyboard typed, and for a number written as 1, 1.0 and 01."""
    if not label.isascii():
        label = re.sub(r"\d", lambda digit: str(int(digit[0])), label.translate(_KEYBOARDS))
    return whole[1] if (whole := _WHOLE.fullmatch(label)) else label


@dataclass(frozen=True)
class Labels:
    """Clusters or strata, numbered as they first appear, so that their spelling cannot change a result."""

    column: Any
    codes: Array
    names: Array
    notes: list[str]


def respelt(written: Iterable[str], read: Iterable[str], column: Any) -> list[str]:
    pairs = [
        f"{free_text(one)} as {free_text(other)}" for one, other in zip(written, read, strict=True) if one != other
    ]
    note = f"Spellings of one number or word in column {quote(column)} are read as one label: {listing(pairs, 3)}."
    return [note] if pairs else []


def _read_labels(column: pd.Series, keyword: str) -> Labels:
    codes, cells = distinct(column)
    written = np.array([label_of(cell) for cell in cells], object)
    # Numbers have one spelling already.
    numeric = pd.api.types.is_numeric_dtype(column)
    merged = pd.factorize(written if numeric else np.array(list(map(plain_label, written)), object))[0]
    names = written[np.unique(merged, return_index=True)[1]]
    codes = merged[codes]
    remedy = f"Fill them in, remove those rows, or name another column in {option(keyword)}."
    refuse(column, (names == "")[codes], f"rows without a label for {keyword}", remedy)
    return Labels(column.name, codes, names, respelt(written, names[merged], column.name))


def read_units(cluster: pd.Series | None, strata: pd.Series | None, unused: Array) -> list[Labels | None]:
    """Clusters and strata. An `unused` row that lacks a label takes those of a row in use, and so adds no cluster."""
    given, rows = {"cluster": cluster, "strata": strata}, np.arange(len(unused))
    for column in given.values():
        if column is not None and unused.any():
            codes, cells = distinct(column[unused])
            rows[np.flatnonzero(unused)[np.array([not label_of(cell) for cell in cells])[codes]]] = unused.argmin()
    return [
        None if column is None else _read_labels(column.take(rows).set_axis(column.index), keyword)
        for keyword, column in given.items()
    ]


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
        f"{percent(shares[lonely].sum())} of the weight: {listing(map(free_text, strata.names[lonely]), 3)}. They add "
        "no variance, so it is understated. Merge each with a similar stratum."
    ]
