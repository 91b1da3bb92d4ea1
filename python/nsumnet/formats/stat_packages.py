"""Stata's, SPSS's and SAS's files, whose values may carry labels or be declared missing."""

import io
import re
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from nsumnet.formats.decoding import BYTE_FOR_BYTE, decode_table
from nsumnet.formats.stat_settings import as_dates, weight_column
from nsumnet.output.wording import listing, quote
from nsumnet.tables import limits
from nsumnet.tables.names import Names, fold
from nsumnet.tables.table import HEAD, Request, Table, reading

_FORMATS = {
    "dta": ("read_dta", "a Stata file"),
    "sav": ("read_sav", "an SPSS file"),
    "por": ("read_por", "an SPSS portable file"),
    "sas7bdat": ("read_sas7bdat", "a SAS data set"),
    "xpt": ("read_xport", "a SAS transport file"),
}
_SHORT_NAME = 8
_SAS_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB")
_SAS_PLAIN_FORMAT = re.compile(r"(BEST[DX]?|COMMAX?|NUMX?|NLNUM|[DEFZ]|\$(CHAR|F)?|)[\d.]*", re.IGNORECASE)


def _read(kind: str, request: Request, **options: Any) -> tuple[Any, Any]:
    import pyreadstat

    source = str(request.path) if request.unpacked is None else io.BytesIO(request.unpacked)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "column .* is duplicated")
        # An impossible date in a column that is not in use must not stop the reading.
        return getattr(pyreadstat, _FORMATS[kind][0])(source, disable_datetime_conversion=True, **options)


def _declared_encoding(kind: str, request: Request) -> str | None:
    """The library tells it only if the names and labels are truly in it."""
    with suppress(Exception):
        return _read(kind, request, metadataonly=True)[1].file_encoding
    return None


def _true_names(names: list[str]) -> list[str]:
    """The library renames the second of two columns of one name, which would let the first win without a word."""
    stems, taken = [re.sub(r"_duplicated\d+$", "", name) for name in names], set(names)
    return [stem if stem in taken else name for stem, name in zip(stems, names, strict=True)]


def _lengthened(table: Table, request: Request) -> Table:
    """Portable and transport files cut names to eight characters. One that begins a single expected name is that."""
    columns, longer = Names(table.frame.columns), {}
    absent = [name for name in request.expected.positions if name not in columns]
    for column in columns.names:
        fitting = [name for name in absent if name.startswith(fold(column))]
        if len(column) == _SHORT_NAME and column not in request.expected and len(fitting) == 1:
            longer[column] = request.expected.names[request.expected.positions[fitting[0]][0]]
    if not longer:
        return table
    pairs = listing((f"{quote(short)} as {quote(name)}" for short, name in longer.items()), 30)
    return replace(
        table,
        frame=table.frame.rename(columns=longer),
        labels={longer.get(name, name): named for name, named in table.labels.items()},
        variable_labels={longer.get(name, name): text for name, text in table.variable_labels.items()},
        notes=[*table.notes, f"{request.path} cuts names to {_SHORT_NAME} characters, which are read so: {pairs}."],
    )


def _sas_formats(about: Any, request: Request) -> list[str]:
    """SAS keeps value labels in a catalogue, and a data set only names them."""
    formats = [
        f"{quote(name)} ({quote(form)})"
        for name, form in about.original_variable_types.items()
        if name in request.expected and form and form != "NULL" and not _SAS_PLAIN_FORMAT.fullmatch(form)
    ]
    if not formats:
        return []
    return [
        f"Warning: columns of {request.path} have SAS formats whose labels are not read: {listing(formats)}. "
        "Check that those of counts hold numbers of people, not codes."
    ]


def read_labelled(kind: str, request: Request) -> Table:
    # A portable file carries its own table of characters.
    options: dict[str, Any] = {} if kind == "por" else {"encoding": BYTE_FOR_BYTE}
    with reading(request.path, _FORMATS[kind][1]):
        _, about = _read(kind, request, metadataonly=True, **options)
        names = about.column_names
        limits.check_shape(about.number_rows or 0, len(names), str(request.path))
        # Names that may be cut short, repeated or not yet decoded cannot be told from those that are wanted.
        are_plain = kind not in ("por", "xpt") and "".join(names).isascii() and _true_names(names) == names
        wanted = set(request.wanted(names, about.number_rows or 0) if are_plain else range(len(names)))
        if unread := {at: name for at, name in enumerate(names) if at not in wanted}:
            options["usecols"] = [names[at] for at in wanted]
        # A file need not state its length. One row too many is enough to refuse it.
        options["row_limit"] = min(limits.MAX_ROWS, limits.MAX_CELLS // max(len(names), 1)) + 1
        frame, _ = _read(kind, request, **options)
        marked = {}
        # The library reads no declarations from portable and transport files.
        if request.mark_missing and kind not in ("por", "xpt"):
            stored, _ = _read(kind, request, user_missing=True, **options)
            marked = dict(enumerate((frame.isna() & stored.notna()).to_numpy().T))
        with request.open() as file:
            weights = weight_column(kind, file, about.readstat_variable_types)
    for name, form in about.original_variable_types.items():
        if form and name in frame and (dates := as_dates(frame[name], form, kind)) is not None:
            frame[name] = dates
    frame.columns = _true_names(list(frame.columns))
    notes = _sas_formats(about, request) if kind in ("sas7bdat", "xpt") else []
    labels = about.variable_value_labels
    described = {name: text for name, text in about.column_names_to_labels.items() if text}
    table = Table(frame, notes, labels=labels, declared_missing=marked, variable_labels=described, unread=unread)
    table = decode_table(table, request, partial(_declared_encoding, kind, request)) if kind != "por" else table
    if weights in names:
        read = dict(zip(sorted(wanted), table.frame.columns, strict=True))
        table = replace(table, weighted_by=read.get(names.index(weights), weights))
    return _lengthened(table, request) if kind in ("por", "xpt") else table


def read_transport(request: Request) -> Table:
    """A transport file may hold several data sets. The library would read all but the first as rows of that one."""
    with request.open() as file:
        content = file.read()
    starts = [found.start() for found in _SAS_MEMBER.finditer(content) if found.start() % 80 == 0]
    members: dict[str, Request] = {}
    heads = {}
    for start, stop in zip(starts, [*starts[1:], None], strict=False):
        member = replace(request, unpacked=content[: starts[0]] + content[start:stop])
        with reading(request.path, _FORMATS["xpt"][1]):
            frame, about = _read("xpt", member, row_limit=HEAD, encoding=BYTE_FOR_BYTE)
        name = about.table_name or request.path.stem
        name += f" ({len(members) + 1})" if name in members else ""
        members[name], heads[name] = member, [list(frame.columns), *frame.to_numpy(object)]
    del content
    name, notes = request.choose(heads)
    table = read_labelled("xpt", members[name])
    return replace(table, notes=[*notes, *table.notes])
