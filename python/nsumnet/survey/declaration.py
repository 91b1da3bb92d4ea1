"""A survey, declared once: its answers, the sizes of its known groups, and how it was sampled."""

import copy
import inspect
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.files import limits
from nsumnet.files.names import Names, one_or_many, split_lists
from nsumnet.output.wording import counted, listing, option, quote, row
from nsumnet.survey import cautions
from nsumnet.survey.columns import lonely_strata, nest, read_labels, read_weights
from nsumnet.survey.counts import CountReader, caps_by_position, read_codes, read_top_code
from nsumnet.survey.known_groups import check_sizes, read_population, read_sizes
from nsumnet.survey.sample import Ranges, Sample

__all__ = ["Survey", "column_of", "labelled_survey", "origin_of", "redeclared", "sample_of", "with_origin"]

ValueLabels = Mapping[str, Mapping[Any, str]]  # by column, then by stored value

_COPY_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey:
    """Answers to "how many X do you know?", checked and ready for every estimator. It cannot be changed.

    Args:
        frame: one row per respondent, one column of counts per group. It is copied.
        known: each known group's size in people, by column name: a mapping, a Series, or a table of names and sizes.
        hidden: the columns of the groups whose sizes are wanted.
        population: the number of people in the whole population.
        weights, cluster, strata: the columns of the sampling design. Clusters are nested in strata.
        top_code: counts above it are lowered to it; one number, or a mapping by column.
        missing_codes: values of a count that stand for no answer.
        alike: True, or hidden groups' names, to state that they are reported like the known groups. `field` then
            never widens their intervals.

    `notes` says what was dropped, capped or assumed. Those that start with "Warning: " call for a look at the data.
    """

    hidden: tuple[str, ...]
    population: float
    weights: str | None
    cluster: str | None
    strata: str | None
    missing_codes: tuple[float | str, ...]
    alike: bool | tuple[str, ...]
    bands: Any
    notes: tuple[str, ...]
    _data: pd.DataFrame
    _known: dict[str, float]
    _top_code: float | dict[str, float] | None
    _sample: Sample
    _origin: tuple[str, ...] = ()
    _labels: ValueLabels | None = None

    def __init__(
        self,
        frame: pd.DataFrame,
        *,
        known: Mapping[str, float] | pd.Series | pd.DataFrame,
        hidden: str | Iterable[str],
        population: float,
        weights: str | None = None,
        cluster: str | None = None,
        strata: str | None = None,
        top_code: float | Mapping[str, float] | None = None,
        missing_codes: float | str | Iterable[float | str] = (),
        alike: bool | str | Iterable[str] = False,
        bands: Mapping[Any, Any] | None = None,
    ) -> None:
        _check_frame(frame)
        columns = Names(frame.columns)
        hidden = tuple(map(str, one_or_many(hidden)))
        population = read_population(population)
        sizes, notes = read_sizes(known, columns, hidden)
        notes += check_sizes(sizes, population)
        vars(self).update(
            hidden=hidden,
            population=population,
            weights=weights,
            cluster=cluster,
            strata=strata,
            missing_codes=read_codes(missing_codes),
            alike=_read_alike(alike, hidden),
            bands=copy.deepcopy(bands),
            _known=sizes,
            _top_code=read_top_code(top_code),
        )
        sample, more = _build_sample(self, frame, columns)
        # Copied last, when the working arrays are gone, to keep the peak of memory down.
        vars(self).update(_sample=sample, notes=(*notes, *more), _data=_copy(frame))

    @property
    def data(self) -> pd.DataFrame:
        """Every row and column of the frame, as it was given."""
        return self._data.copy(deep=not _COPY_ON_WRITE)

    @property
    def known(self) -> dict[str, float]:
        """The size of each known group, in people."""
        return dict(self._known)

    @property
    def top_code(self) -> float | dict[str, float] | None:
        return copy.copy(self._top_code)

    def __repr__(self) -> str:
        return (
            f"<Survey: {counted(self._sample.sampling.respondents, 'respondent')}, "
            f"{counted(len(self._known), 'known group')}, hidden {listing(map(quote, self.hidden)) or 'none'}, "
            f"population {self.population:,.12g}>"
        )


def sample_of(survey: Any) -> Sample:
    """A survey as the bare arrays that every estimator reads."""
    if not isinstance(survey, Survey):
        raise InputError(
            f"Expected a Survey, not {type(survey).__name__}. Declare one with nsumnet.Survey(frame, ...)."
        )
    return survey._sample


def origin_of(survey: Survey) -> tuple[str, ...]:
    """The notes on where a survey came from, which outlast a change to its declaration."""
    return survey._origin


def with_origin(survey: Survey, *notes: str) -> Survey:
    """The same survey, with notes on where it came from."""
    noted = copy.copy(survey)
    vars(noted).update(notes=(*notes, *survey.notes), _origin=(*notes, *survey._origin))
    return noted


def redeclared(survey: Survey, **changes: Any) -> Survey:
    """The same data under a declaration that differs in some keywords."""
    keywords = list(inspect.signature(Survey).parameters)[1:]
    declaration = {keyword: getattr(survey, keyword) for keyword in keywords}
    return with_origin(labelled_survey(survey._data, survey._labels, **declaration | changes), *survey._origin)


def labelled_survey(frame: pd.DataFrame, labels: ValueLabels | None, **declaration: Any) -> Survey:
    """`Survey(frame, ...)` for a frame that came with value labels, as Stata's, SPSS's and haven's do."""
    survey = Survey.__new__(Survey)
    vars(survey).update(_labels={str(name): dict(named) for name, named in (labels or {}).items() if named})
    Survey.__init__(survey, frame, **declaration)
    return survey


def column_of(survey: Survey, name: Any, keyword: str) -> tuple[pd.Series, Mapping[Any, str]]:
    """The column that a keyword names, in the frame's order, and its value labels."""
    if not isinstance(name, Hashable):
        raise InputError(f"{option(keyword)} must be the name of one column of the survey, not a list of values.")
    column = survey._data.iloc[:, Names(survey._data.columns).find(name, option(keyword))]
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


def _read_alike(alike: Any, hidden: tuple[str, ...]) -> bool | tuple[str, ...]:
    """True, False, or names as `hidden` spells them."""
    if isinstance(alike, bool | np.bool_):
        return bool(alike)
    if isinstance(alike, Mapping | pd.Series) or not all(isinstance(name, str) for name in one_or_many(alike)):
        raise InputError(f"{option('alike')} is {quote(alike)}. Give True, False, or the names of hidden groups.")
    groups = Names(hidden, "hidden group")
    chosen = {groups.find(name, option("alike")) for name in split_lists(one_or_many(alike), groups)}
    return tuple(hidden[position] for position in sorted(chosen)) or False


def _count_positions(survey: Survey, columns: Names) -> list[int]:
    """Where the known and then the hidden groups are, once no column is found to play two parts."""
    if len(survey.hidden) > limits.MAX_GROUPS:
        raise InputError(f"{option('hidden')} lists more than {limits.MAX_GROUPS:,} groups, which is the limit.")
    parts: dict[int, str] = {}
    named = [(name, "known") for name in survey.known] + [(name, "hidden") for name in survey.hidden]
    named += [(name, part) for part in ("weights", "cluster", "strata") if (name := getattr(survey, part)) is not None]
    for name, part in named:
        if not isinstance(name, Hashable):
            raise InputError(f"{option(part)} must be the name of one column of the survey, not a list of values.")
        position = columns.find(name, option(part))
        earlier = parts.get(position)
        if earlier in ("known", "hidden"):
            where = f"twice in {option(part)}" if earlier == part else f"in both {option(earlier)} and {option(part)}"
            raise InputError(f"Column {quote(name)} is named {where}. Remove one of the two.")
        parts[position] = part
    return [position for position, part in parts.items() if part in ("known", "hidden")]


def _check_usable(known: Mapping[str, Array], weights: Array, index: pd.Index) -> None:
    if not weights.any():
        gaps = {name: np.count_nonzero(np.isnan(counts)) for name, counts in known.items()}
        worst = listing(quote(name) for name in sorted(gaps, key=lambda name: -gaps[name]) if gaps[name])
        raise InputError(
            f"No respondents are left: each has weight zero or lacks an answer about a known group ({worst}). "
            f"Fill in the answers, or remove those groups from {option('known')}."
        )
    if not any(weights[counts > 0].any() for counts in known.values()):
        raise InputError(
            f"No respondent in use reports a tie to a known group ({listing(map(quote, known))}), so degrees cannot "
            f"be estimated. Check the columns in {option('known')}."
        )
    last = np.array([counts[-1] for counts in known.values()])
    beyond_chance = len(weights) > 5 and np.count_nonzero(last) > 1 and last.sum() >= 30
    if beyond_chance and weights[-1] and np.allclose(last, [np.nansum(counts[:-1]) for counts in known.values()]):
        raise InputError(
            f"The last row ({row(index, len(index) - 1)}) holds the totals of the rows above it in "
            f"{listing(map(quote, known))}, so it is not a respondent. Remove it."
        )


def _build_sample(survey: Survey, frame: pd.DataFrame, columns: Names) -> tuple[Sample, list[str]]:
    def column(name: str, part: str) -> pd.Series:
        return frame.iloc[:, columns.find(name, option(part))].rename(name)

    sizes = survey.known
    positions = _count_positions(survey, columns)
    caps = caps_by_position(survey.top_code, columns, positions)
    reader = CountReader(survey.population, survey.missing_codes)
    names = [*sizes, *survey.hidden]
    table = np.empty((len(names), len(frame)))
    for values, name, position in zip(table, names, positions, strict=True):
        values[:] = reader.read(frame.iloc[:, position].rename(name), caps[position])
    lower, upper = _band_limits(table, survey.bands) if survey.bands else (table, table)
    if survey.bands:
        table = np.where(np.isinf(upper), 1.5 * lower, (lower + upper) / 2).astype(float)
    counts = dict(zip(names, table, strict=True))
    known, hidden = {name: counts[name] for name in sizes}, {name: counts[name] for name in survey.hidden}

    given = np.ones(len(frame)) if survey.weights is None else read_weights(column(survey.weights, "weights"))
    cluster, strata = (
        None if name is None else read_labels(column(name, part), part)
        for name, part in ((survey.cluster, "cluster"), (survey.strata, "strata"))
    )
    nested, nesting = nest(cluster, strata)
    incomplete = np.isnan(table[: len(sizes)].sum(axis=0))
    weights = np.where(incomplete, 0.0, given)
    _check_usable(known, weights, frame.index)

    notes = [
        *cautions.dropped(known, incomplete, given),
        *reader.notes(counts, weights),
        *cautions.thin_groups(hidden, weights),
        *cautions.dominant(counts, weights, frame.index),
        *cautions.implausible(known, sizes, weights, survey.population),
        *(note for labels in (cluster, strata) if labels for note in labels.notes),
        *nesting,
        *lonely_strata(nested, strata, weights),
    ]
    table[: len(sizes), incomplete] = 0
    prevalence = np.array(list(sizes.values()), float) / survey.population
    stratum = None if strata is None else strata.codes
    sample = Sample.arrange(table[: len(sizes)], table[len(sizes) :], prevalence, weights, nested, stratum)
    if survey.bands and sample.rows is not None:
        lower[: len(sizes), incomplete] = upper[: len(sizes), incomplete] = 0
        sample = replace(sample, ranges=Ranges(lower, upper, np.full(len(names), np.inf)).take(sample.rows))
    return sample, notes


def _band_limits(codes: Array, bands: Mapping[float, tuple[float, float | None]]) -> tuple[Array, Array]:
    lower, upper = np.full((2, *codes.shape), np.nan, np.float32)
    for code, (least, most) in bands.items():
        lower[codes == code], upper[codes == code] = least, np.inf if most is None else most
    if len(stray := np.unique(codes[np.isnan(lower) & ~np.isnan(codes)])):
        raise InputError(f"The codes {listing(map(quote, stray))} are not in {option('bands')}. Declare them.")
    return lower, upper
