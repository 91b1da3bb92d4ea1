"""A survey, declared once: its answers, the sizes of its known groups, and how it was sampled."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from nsumnet.errors import InputError
from nsumnet.formats.source import Source
from nsumnet.output.escaping import encodable
from nsumnet.output.wording import counted, listing, quote
from nsumnet.sampling.sample import Sample
from nsumnet.survey.assembly import build_sample
from nsumnet.survey.keywords import (
    KEYWORDS,
    Keywords,
    ValueLabels,
    degree_name,
    keywords_among,
    position_of,
    read_keywords,
)
from nsumnet.survey.responses import Responses, read_responses
from nsumnet.tables import limits
from nsumnet.tables.columns import refuse_long_form
from nsumnet.tables.frames import as_pandas
from nsumnet.tables.names import Names, one_or_many

__all__ = [
    "Survey",
    "column_names",
    "column_of",
    "declaration_of",
    "group_labels",
    "guessed_encoding",
    "hidden_labels",
    "known_names",
    "labelled_survey",
    "origin_of",
    "reading_of",
    "redeclared",
    "responses_of",
    "rows_of",
    "sample_of",
    "with_origin",
]

_SAME_COLUMNS = {"top_code", "missing_codes", "alike", "blank_is_zero", "incomplete", "labels", "denominators"}
_COPY_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(Keywords):
    """Answers to "how many X do you know?", checked and ready for every estimator. It cannot be changed.

    Args:
        frame: one row per respondent, one column of counts per group, from pandas, polars or Arrow. It is copied.
        known: each known group's size in people, by column name: a mapping, a Series, or a table of names and sizes.
        hidden: the columns of the groups whose sizes are wanted.
        population: the number of people in the whole population.
        weights, cluster, strata: the columns of the sampling design. Clusters are nested in strata.
        top_code: counts above it are lowered to it; one number, or a mapping by column.
        missing_codes: values of a count that stand for no answer.
        alike: True, or hidden groups' names, to state that they are reported like the known groups. `field` then
            never widens their intervals.
        bands: where answers are codes for ranges of counts: each code's limits, as in {1: (0, 0), 2: (1, 4),
            3: (5, None)}; "labels", to read them from value labels or from text such as "2-5"; or either by column.
        blank_is_zero: read a blank count as 0, unless the respondent left every count blank.
        incomplete: "drop" respondents who lack an answer about a known group, or "keep" those who answered about at
            least half of them.
        replicate_weights: their columns, or the prefix that those share, in place of `cluster` and `strata`. They are
            full weights, not multipliers.
        replicate_scale: in variance = sum of scale * (replicate - estimate)^2; one number, or one for each replicate.
            By default, 1 over the number of replicates.
        labels: what people call each group, hidden or known, as in {"msm": "men who have sex with men"}. Printed
            tables, plots and the report use them; tables for programs keep the columns' names.
        denominators: by hidden group, the people of whom it is a part, as in {"msm": (2_800_000, "adult men")}, or
            their number alone. Sizes are then given as proportions too.
        degree: the column, or the columns to add up, in which respondents state how many people they know. `known`
            may then be left out. With both, the known groups set the scale.

    `notes` says what was dropped, capped or assumed. Those that start with "Warning: " call for a look at the data.
    """

    notes: tuple[str, ...]
    _data: pd.DataFrame
    _keywords: Keywords
    _sample: Sample
    _origin: tuple[str, ...] = ()
    _reading: Mapping[str, str | None] | None = None
    _source: Source | None = None
    _labels: ValueLabels | None = None
    _owns_frame: bool = False

    def __init__(
        self,
        frame: pd.DataFrame,
        *,
        known: Mapping[str, float] | pd.Series | pd.DataFrame | None = None,
        hidden: str | Iterable[str],
        population: float,
        weights: str | None = None,
        cluster: str | None = None,
        strata: str | None = None,
        top_code: float | Mapping[str, float] | None = None,
        missing_codes: float | str | Iterable[float | str] = (),
        alike: bool | str | Iterable[str] = False,
        bands: str | Mapping[Any, Any] | None = None,
        blank_is_zero: bool = False,
        incomplete: str = "drop",
        replicate_weights: str | Iterable[str] | None = None,
        replicate_scale: float | Iterable[float] | None = None,
        labels: Mapping[str, str] | None = None,
        denominators: Mapping[str, float | tuple[float, str | None]] | None = None,
        degree: str | Iterable[str] | None = None,
    ) -> None:
        given, frame = keywords_among(locals()), as_pandas(frame)
        _check_frame(frame)
        given["hidden"] = one_or_many(hidden)
        refuse_long_form(frame, [*(known.keys() if isinstance(known, Mapping | pd.Series) else ()), *given["hidden"]])
        keywords, notes = read_keywords(given, Names(frame.columns))
        sample, more = build_sample(frame, keywords, self._labels or {})
        # Copied last, when the working arrays are gone, to keep the peak of memory down.
        data = frame if self._owns_frame else _copy(frame)
        vars(self).update(_keywords=keywords, _sample=sample, notes=(*notes, *more), _data=data)

    @property
    def data(self) -> pd.DataFrame:
        """Every row and column of the frame, as it was given."""
        return (self._source.whole(self._data) if self._source else self._data).copy(deep=not _COPY_ON_WRITE)

    def __str__(self) -> str:
        return encodable(repr(self))

    def __repr__(self) -> str:
        scale = counted(len(self.known), "known group") if self.known else "stated degrees"
        return (
            f"<Survey: {counted(self._sample.sampling.respondents, 'respondent')}, "
            f"{scale}, hidden {listing(map(quote, self.hidden)) or 'none'}, "
            f"population {self.population:,.12g}>"
        )


def _lent(name: str) -> property:
    """A keyword as an attribute. A mapping is copied, since it could be changed in place."""

    def value_of(survey: Survey) -> Any:
        value = getattr(survey._keywords, name)
        return copy.deepcopy(value) if isinstance(value, dict) else value

    return property(value_of)


for _name in KEYWORDS:
    setattr(Survey, _name, _lent(_name))


def sample_of(survey: Any) -> Sample:
    """A survey as the bare arrays that every estimator reads."""
    if not isinstance(survey, Survey):
        raise InputError(
            f"Expected a Survey, not {type(survey).__name__}. Declare one with nsumnet.Survey(frame, ...)."
        )
    return survey._sample


def known_names(survey: Survey) -> list[str]:
    """A name for each row of the sample's `known`: the known groups', or else the stated degree's."""
    return list(survey.known) or [degree_name(survey._keywords)]


def group_labels(survey: Survey) -> dict[str, str]:
    """What people are shown for every group: its label, or else its name. No two are the same."""
    return {group: group for group in (*survey.hidden, *known_names(survey))} | (survey.labels or {})


def origin_of(survey: Survey) -> tuple[str, ...]:
    """The notes on where a survey came from, which outlast a change to its declaration."""
    return survey._origin


def hidden_labels(survey: Survey) -> dict[str, str]:
    labels = group_labels(survey)
    return {group: labels[group] for group in survey.hidden}


def reading_of(survey: Survey) -> dict[str, str | None]:
    """The `encoding` and `decimal` with which its file was read, for the tables that come with it."""
    return dict(survey._reading or {})


def with_origin(
    survey: Survey, *notes: str, reading: Mapping[str, str | None] | None = None, source: Source | None = None
) -> Survey:
    """The same survey, with notes on where it came from."""
    noted = copy.copy(survey)
    vars(noted).update(notes=(*notes, *survey.notes), _origin=(*notes, *survey._origin))
    vars(noted).update(_reading=reading or survey._reading, _source=source or survey._source)
    return noted


def declaration_of(survey: Survey) -> dict[str, Any]:
    """The keywords that declare a survey again, as plain Python values."""
    return asdict(survey._keywords)


def responses_of(survey: Survey) -> Responses:
    """Every row's answers, read afresh: the sample does not hold those of a dropped respondent."""
    return read_responses(survey._data, survey._keywords, survey._labels or {})


def redeclared(survey: Survey, **changes: Any) -> Survey:
    """The same data under a declaration that differs in some keywords."""
    hidden, known = Names(one_or_many(changes.get("hidden", survey.hidden))), changes.get("known", survey.known)
    # What was said of a group leaves with it.
    remaining = {
        "labels": {name: label for name, label in (survey.labels or {}).items() if name in hidden or name in known},
        "denominators": {name: one for name, one in (survey.denominators or {}).items() if name in hidden},
    }
    # A change may name a column of a large file that has not been read yet.
    frame, source = survey._data, survey._source
    if source and source.unread and changes.keys() - _SAME_COLUMNS:
        frame, source = source.whole(frame), replace(source, unread={})
    changed = labelled_survey(frame, survey._labels, owned=True, **declaration_of(survey) | remaining | changes)
    return with_origin(changed, *survey._origin, reading=survey._reading, source=source)


def labelled_survey(
    frame: pd.DataFrame, value_labels: ValueLabels | None, *, owned: bool = False, **declaration: Any
) -> Survey:
    """`Survey(frame, ...)` for a frame that came with value labels, as Stata's, SPSS's and haven's do.

    An `owned` frame is one that nobody will change, and is not copied.
    """
    survey = Survey.__new__(Survey)
    vars(survey).update(_owns_frame=owned)
    vars(survey).update(_labels={str(name): dict(named) for name, named in (value_labels or {}).items() if named})
    Survey.__init__(survey, frame, **declaration)
    return survey


def column_names(survey: Survey) -> Names:
    return Names(survey._source.names if survey._source else survey._data.columns)


def rows_of(survey: Survey) -> pd.Index:
    return survey._data.index


def guessed_encoding(survey: Survey) -> str | None:
    return survey._source.guessed_encoding if survey._source else None


def column_of(survey: Survey, name: Any, keyword: str) -> tuple[pd.Series, Mapping[Any, str]]:
    """The column that a keyword names, in the frame's order, and its value labels."""
    at = position_of(name, column_names(survey), keyword)
    column = survey._source.column(survey._data, at) if survey._source else survey._data.iloc[:, at]
    return column, (survey._labels or {}).get(str(column.name), {})


def _copy(frame: pd.DataFrame) -> pd.DataFrame:
    """`DataFrame.copy` also merges the copied columns into blocks, which takes as much memory again."""
    columns = {at: frame.iloc[:, at].reset_index(drop=True).copy() for at in range(frame.shape[1])}
    copied = pd.DataFrame(columns, copy=False)
    copied.index, copied.columns = frame.index.copy(deep=True), frame.columns.copy(deep=True)
    return copied


def _check_frame(frame: Any) -> None:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"The survey must be a data frame, not {type(frame).__name__}. To read a file, use read_survey."
        )
    if not len(frame):
        raise InputError("The survey has no respondents. Give it one row for each.")
    limits.check_shape(len(frame), frame.shape[1], "The survey")
