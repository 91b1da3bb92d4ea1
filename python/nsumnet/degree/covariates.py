"""From a formula's terms to a model matrix. A covariate is a number or a factor; patsy codes their interactions."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from nsumnet.arrays import Array
from nsumnet.degree.formula import COMPARISONS, OPERATORS, TRANSFORMS, Term, Variable
from nsumnet.errors import InputError
from nsumnet.output.wording import counted, listing, option, percent, quote, refuse
from nsumnet.sampling.units import label_of, plain_label
from nsumnet.survey.declaration import Survey, column_of, reading_of, sample_of
from nsumnet.survey.subgroups import areas_of
from nsumnet.suspicions.labels import doubtful_labels
from nsumnet.tables.names import Names
from nsumnet.tables.numbers import is_blank, read_numbers

__all__ = ["ModelMatrix", "model_matrix"]

MOST_LEVELS, MOST_COLUMNS = 100, 200
LARGEST = 1e100  # whose square is still a number
FEW_VALUES = 10  # so few may be the codes of categories
MANY_LEFT_OUT = 0.1  # of the weight


@dataclass(frozen=True, eq=False)
class ModelMatrix:
    rows: Array  # (n,) which of the sample's respondents are in use, and have every covariate
    columns: Array  # (rows, P) without the intercept
    names: list[str]
    notes: list[str]


class _Column:
    """One of the survey's, for the respondents in use."""

    def __init__(self, survey: Survey, name: str) -> None:
        sample = sample_of(survey)
        whole, labels = column_of(survey, name, "formula")
        self.survey, self.used = survey, sample.sampling.weights > 0
        self.whole, self.name = whole, str(whole.name)
        self.positions = np.flatnonzero(self.used) if sample.rows is None else sample.rows[self.used]
        self.labels = {plain_label(label_of(value)): label for value, label in labels.items()}
        self.cells = whole.iloc[self.positions].drop_duplicates()
        self.cells = self.cells[~self.cells.map(is_blank).to_numpy(bool)]
        if self.cells.empty:
            raise InputError(f"No respondent in use has a value in {quote(self.name)}. Take it out of the formula.")

    def refuse(self, where: Array, problem: str, remedy: str) -> None:
        marked = np.zeros(len(self.whole), bool)
        marked[self.positions] = where
        refuse(self.whole, marked, problem, remedy)

    def _read(self) -> tuple[Array, Array]:
        column = self.whole.astype(float) if types.is_bool_dtype(self.whole) else self.whole
        values, words = read_numbers(column, reading_of(self.survey).get("decimal"), ".")
        return values[self.positions], words[self.positions]

    def labelled(self) -> list[str]:
        texts = [plain_label(label_of(cell)) for cell in self.cells] if self.labels else []
        return [f"{text} ({quote(self.labels[text])})" for text in texts if text in self.labels]

    def is_factor(self) -> bool:
        """Categories, truth values, words, and codes that all have labels. A few words do not make numbers a factor."""
        if isinstance(self.whole.dtype, pd.CategoricalDtype) or types.is_bool_dtype(self.whole):
            return True
        values, words = self._read()
        few_numbers = len(np.unique(values[~np.isnan(values)])) <= FEW_VALUES
        return len(self.labelled()) == len(self.cells) or (few_numbers and bool(words.any()))

    def numbers(self) -> Array:
        values, words = self._read()
        remedy = f"Empty those cells, or write factor({self.name}) in {option('formula')} if they are categories."
        self.refuse(words, "cells that are not numbers", remedy)
        self.refuse(np.abs(values) > LARGEST, "numbers too large to use", "Correct or empty them.")
        return values

    def factor(self) -> pd.Categorical:
        """In the order of `by`'s areas: a categorical's own, and otherwise by stored value."""
        if len(self.cells) > min(MOST_LEVELS, max(len(self.positions) / 2, 20)):
            raise InputError(
                f"Column {quote(self.name)} has {len(self.cells):,} different values, too many for a factor. Group "
                f"them into fewer, {MOST_LEVELS} at most, or change {option('formula')}."
            )
        areas = areas_of(self.survey, self.name)
        return pd.Categorical.from_codes(areas.codes[self.used], list(areas.names))

    def doubts(self, values: Array) -> list[str]:
        """Of a column that is taken for numbers."""
        distinct, name = np.unique(values[~np.isnan(values)]), quote(self.name)
        codes = [f"{code:g}" for code in self.survey.missing_codes if not isinstance(code, str) and code in distinct]
        if special := self.labelled() or codes:
            return [f"Warning: {name} is taken as a number, even {listing(special)}. Empty what means no answer."]
        if 2 < len(distinct) <= FEW_VALUES and not (distinct % 1).any():
            return [f"{name} is taken as a number. If its values are codes, write factor({self.name})."]
        return []


def _relevelled(factor: pd.Categorical, level: str, column: _Column) -> pd.Categorical:
    levels = Names(factor.categories, "level", f"Column {quote(column.name)}")
    first = levels.names[levels.find(level if level in levels else column.labels.get(level, level), option("formula"))]
    return factor.reorder_categories([first, *(name for name in levels.names if name != first)])


def _arithmetic(values: Array, step: str, number: Any, weights: Array) -> Array:
    if step in ("center", "scale"):
        given = ~np.isnan(values)
        values = values - np.average(values[given], weights=weights[given])
        return values / (math.sqrt(np.average(values[given] ** 2, weights=weights[given])) or 1) ** (step == "scale")
    if step in TRANSFORMS:
        return TRANSFORMS[step](values)
    return np.where(np.isnan(values), np.nan, (OPERATORS | COMPARISONS)[step](values, number))


def _values(survey: Survey, variable: Variable) -> tuple[Array | pd.Categorical, list[str]]:
    """For the respondents in use, with notes on how the column was taken."""
    column, steps = _Column(survey, variable.column), [step for step, _ in variable.steps]
    if {"factor", "relevel"} & set(steps) or (not steps and column.is_factor()):
        if set(steps) - {"factor", "relevel"}:
            raise InputError(f"In {option('formula')}, factor and relevel take a bare column, and no arithmetic.")
        factor = column.factor()
        for _, level in variable.steps:
            factor = factor if level is None else _relevelled(factor, level, column)
        return factor, list(doubtful_labels(factor.categories.to_numpy(object), column.name))

    values = given = column.numbers()
    weights = sample_of(survey).sampling.shares[column.used]
    with np.errstate(all="ignore"):
        for step, number in variable.steps:
            values = values if step == "numeric" else _arithmetic(values, step, number, weights)
            problem = f"values for which {variable.text} is not a finite number"
            column.refuse(~np.isnan(given) & ~(np.abs(values) <= LARGEST), problem, "Correct them, or change the term.")
    return values, [] if "numeric" in steps else column.doubts(given)


def _coded(terms: Sequence[Term], values: Mapping[Variable, Any]) -> tuple[Array, list[str]]:
    """patsy is given arrays under numbers of our own, and never a user's text."""
    import patsy

    levels = {one: list(kept.categories) for one, kept in values.items() if isinstance(kept, pd.Categorical)}
    if sum(math.prod(max(len(levels.get(one, ())) - 1, 1) for one in term) for term in terms) > MOST_COLUMNS:
        raise InputError(f"{option('formula')} has over {MOST_COLUMNS} effects. Use fewer levels or interactions.")
    variables, data = list(values), {}
    for at, (variable, kept) in enumerate(values.items()):
        if variable in levels:
            # A lone level would get no column, and so no mention.
            kept = kept.rename_categories(range(len(levels[variable]))) if kept.codes.any() else np.ones(len(kept))
        data[str(at)] = kept
    theirs = [patsy.Term([patsy.LookupFactor(str(variables.index(one))) for one in term]) for term in terms]
    matrix = patsy.dmatrix(patsy.ModelDesc([], [patsy.INTERCEPT, *theirs]), data)

    def ours(found: re.Match[str]) -> str:
        variable = variables[int(found[1])]
        return variable.text + (f"[{levels[variable][int(found[2])]}]" if found[2] else "")

    order = np.r_[tuple(map(matrix.design_info.slice, theirs))]
    names = [re.sub(r"(\d+)(?:\[(?:T\.)?(\d+)\])?", ours, matrix.design_info.column_names[at]) for at in order]
    return np.asarray(matrix)[:, order], names


def _left_out(missing: Mapping[Variable, Array], weights: Array) -> list[str]:
    lacking = np.any(list(missing.values()), axis=0)
    columns = " or ".join(dict.fromkeys(quote(one.column) for one, where in missing.items() if where.any()))
    if lacking.all():
        raise InputError(f"Every respondent has a blank in {columns}. Take one of them out of {option('formula')}.")
    share = weights[lacking].sum()
    note = (
        f"{'Warning: the' if share > MANY_LEFT_OUT else 'The'} effects leave out "
        f"{counted(int(lacking.sum()), 'respondent')} ({percent(share)} of the weight) with a blank in {columns}."
    )
    return [note] if lacking.any() else []


def model_matrix(survey: Survey, terms: Sequence[Term]) -> ModelMatrix:
    sampling = sample_of(survey).sampling
    read = {variable: _values(survey, variable) for variable in dict.fromkeys(one for term in terms for one in term)}
    missing = {variable: pd.isna(values) for variable, (values, _) in read.items()}
    notes = [note for _, notes in read.values() for note in notes]
    notes += _left_out(missing, sampling.shares[sampling.weights > 0])

    complete, rows = ~np.any(list(missing.values()), axis=0), sampling.weights > 0
    rows[rows] = complete.copy()
    kept = {variable: values[complete] for variable, (values, _) in read.items()}
    factors = {one: values.remove_unused_categories() for one, values in kept.items() if hasattr(values, "categories")}
    baselines = [f"{quote(factor.categories[0])} in {quote(one.text)}" for one, factor in factors.items()]
    meanings = ["for one more unit of a number"] * (len(factors) < len(kept))
    meanings += [f"for a level against {listing(baselines, MOST_COLUMNS)}"] * bool(factors)
    meaning = f"Each effect is a ratio of mean degree, with the other terms held fixed: {'; '.join(meanings)}."
    return ModelMatrix(rows, *_coded(terms, kept | factors), list(dict.fromkeys([meaning, *notes])))
