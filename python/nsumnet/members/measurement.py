"""`measure_visibility`: from a table of members to the factors of the generalised scale-up."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.answers.counts import read_codes
from nsumnet.arguments import checked_level, checked_seed
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.members.chains import read_chains
from nsumnet.members.interviews import given_weights, inverse_sizes, read_answers
from nsumnet.members.measured import MeasuredVisibility
from nsumnet.members.public import public_mean
from nsumnet.members.ratios import Ratios
from nsumnet.output.wording import counted, option, quote
from nsumnet.side_tables import read_columns
from nsumnet.survey.declaration import Survey
from nsumnet.tables.names import Names, one_or_many, split_lists
from nsumnet.threads import one_blas_thread

__all__ = ["measure_visibility"]

REPLICATES = 2000

Columns = dict[str, list[pd.Series]]  # by the keyword that names them

NO_POPULARITY = (
    f"Without {option('public')}, popularity is not measured: visibility takes members to know as many people as "
    "anyone does."
)
ASSUMPTIONS = (
    "This takes the groups asked about to be typical of the people whom the public's survey samples. It cannot show "
    "whether members are right about who knows, or whether those who know will say."
)


def _check_keywords(named: Mapping[str, tuple[Any, ...]]) -> None:
    for keyword in ("network_size", "weights", "id", "recruiter"):
        if len(named[keyword]) > 1:
            raise InputError(f"{option(keyword)} takes the name of one column.")
    for one, other in (("network_size", "weights"), ("recruiter", "coupons")):
        if named[one] and named[other]:
            raise InputError(f"{option(one)} and {option(other)} are two ways to say one thing. Give only one.")
    for keyword, meaning in (("recruiter", "each member's own id"), ("coupons", "the coupon that each one brought")):
        if named[keyword] and not named["id"]:
            raise InputError(f"{option(keyword)} needs {option('id')}: the column with {meaning}.")


def _columns(frame: pd.DataFrame, named: Mapping[str, tuple[Any, ...]]) -> Columns:
    if len(frame) < 2:
        raise InputError(f"The members' table has {counted(len(frame), 'row')}. Give it one for each member.")
    names = Names(frame.columns, owner="The members' table")
    positions = {key: [names.find(name, option(key)) for name in split_lists(named[key], names)] for key in named}
    contacts, aware = positions["contacts"], positions["aware"]
    if not contacts or len(contacts) != len(aware):
        raise InputError(
            f"{option('contacts')} names {counted(len(contacts), 'column')}, and {option('aware')} {len(aware)}. "
            "Give each a column for every group that members were asked about, in the same order."
        )
    for position, times in Counter([*contacts, *aware]).items():
        if times > 1:
            name = quote(names.names[position])
            raise InputError(f"{name} is named twice in {option('contacts')} and {option('aware')}. Name it once.")
    return {key: [frame.iloc[:, at].rename(names.names[at]) for at in found] for key, found in positions.items()}


def _weights(columns: Columns, missing_codes: Any) -> tuple[Array, list[str]]:
    if columns["network_size"]:
        return inverse_sizes(columns["network_size"][0], missing_codes)
    if columns["weights"]:
        return given_weights(columns["weights"][0], missing_codes)
    note = f"Members are weighted equally, for want of {option('network_size')} or {option('weights')}."
    if columns["recruiter"] or columns["coupons"]:
        note = f"Warning: recruiting by chains favours those with large networks, who may be better known. {note}"
    return np.ones(len(columns["contacts"][0])), [note]


def _recruiters(columns: Columns, missing_codes: Any) -> tuple[Array | None, list[str]]:
    notes: list[str] = []
    recruiters = None
    if columns["id"]:
        recruiter = next(iter(columns["recruiter"]), None)
        recruiters, notes = read_chains(columns["id"][0], recruiter, columns["coupons"], missing_codes)
    if recruiters is None:
        notes = [
            "The intervals are from resampling members. If they recruited one another, that is too narrow: give "
            f"{option('id')} with {option('recruiter')} or {option('coupons')}."
        ]
    return recruiters, notes


def _on_result(estimates: Array, limits: Array) -> list[str]:
    transmission, _, visibility = estimates
    if transmission == 0:
        return ["Warning: no member has a contact who is aware, so this visibility cannot correct a size."]
    if limits[-1, 0] == 0:
        return ["Warning: so few contacts are aware that the interval reaches 0, and sets no upper limit on a size."]
    if np.isclose(limits[0, 0], limits[0, 1]):
        return ["Warning: every member has the same share of aware contacts, so transmission's interval has no width."]
    if visibility > 1:
        return ["The visibility is above 1, since members know more people than the public does. It lowers the size."]
    return []


@one_blas_thread
def measure_visibility(
    members: pd.DataFrame | str | os.PathLike[str],
    contacts: str | Iterable[str] | Mapping[str, str | Iterable[str]],
    aware: str | Iterable[str],
    network_size: str | None = None,
    weights: str | None = None,
    id: str | None = None,
    recruiter: str | None = None,
    coupons: str | Iterable[str] | None = None,
    public: Survey | pd.DataFrame | str | os.PathLike[str] | float | Mapping[str, float] | None = None,
    top_code: float | Mapping[str, float] | None = None,
    missing_codes: float | str | Iterable[float | str] | None = None,
    level: float = 0.95,
    seed: int = 0,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> MeasuredVisibility:
    """Measure a hidden group's visibility, from a survey of its own members.

    members: a table or a file of any format, with a row for each member.
    contacts: the columns of how many people a member knows in some groups of known size. Where their names are not
        those of the public's groups, map each to its group, or to the groups that it adds up.
    aware: the columns, in the same order, of how many of those know that the member is one.
    network_size: how many members each one knows, in respondent-driven sampling. The weight is 1 over it.
    weights: the column of weights, in any other design.
    id, recruiter: each member's id, and their recruiter's. They give the chains, for the tree bootstrap.
    coupons: in place of `recruiter`, the columns of the coupons handed out. `id` is then the coupon brought.
    public: the public's `Survey`, for popularity; or a table of a simple random sample; or their mean contacts,
        in all or by group.
    top_code, missing_codes: as in `Survey`. The codes also apply to network sizes, and may mark the seeds.
    level, seed: of the bootstrap's intervals.
    sheet, encoding, decimal: of the members' file, as in `read_survey`.
    """
    level, seed, codes = checked_level(level), checked_seed(seed), read_codes(missing_codes)
    groups = [name for one in contacts.values() for name in one_or_many(one)] if isinstance(contacts, Mapping) else None
    numeric: dict[str, Any] = {"contacts": contacts if groups is None else list(contacts), "aware": aware}
    numeric |= {"network_size": network_size, "weights": weights}
    written = {"id": id, "recruiter": recruiter, "coupons": coupons}
    named = {keyword: one_or_many(names) for keyword, names in (numeric | written).items()}
    _check_keywords(named)
    as_written, as_numbers = ([name for keyword in kind for name in named[keyword]] for kind in (written, numeric))
    table = read_columns(members, "members", as_written, as_numbers, sheet=sheet, encoding=encoding, decimal=decimal)
    columns = _columns(table.frame, named)
    asked, knowing = ([str(column.name) for column in columns[keyword]] for keyword in ("contacts", "aware"))

    u, on_weights = _weights(columns, codes)
    answers, on_answers = read_answers(table.frame, asked, knowing, u, codes, top_code)
    recruiters, on_chains = _recruiters(columns, codes)
    mean = None if public is None else public_mean(public, groups or asked, codes, top_code, REPLICATES, seed)

    ratios = Ratios(answers, u, mean)
    estimates, (limits, on_limits) = ratios.estimates(), ratios.limits(recruiters, level, REPLICATES, seed)
    notes = [*table.notes, *on_weights, *on_answers, *on_chains, *on_limits]
    notes += [*(mean.notes if mean else [NO_POPULARITY]), *_on_result(estimates, limits), ASSUMPTIONS]
    return MeasuredVisibility(estimates, limits, level, int(np.count_nonzero(u)), notes)
