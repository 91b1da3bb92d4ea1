"""The objects in an R file, as the rdata package parses them. Nothing in the file is run.

A workspace may hold anything beside the survey, and must be parsed through to reach it. rdata lacks a few of R's types,
fails on some compiled functions, is slow on long columns of text, and on Python 3.10 lacks R's native binary form.
So its private parser is extended here, and pyproject.toml caps its version at the one that was tested.
"""

import re
import struct
from collections.abc import Iterator
from itertools import islice
from typing import Any, Literal

import numpy as np
from rdata.parser import CharFlags, RObject, RObjectInfo, RObjectType
from rdata.parser._xdr import ParserXDR

_PAIRLIST, _STRINGS, _BYTE_CODE, _WEAK_REFERENCE, _RAW = 2, 16, 21, 23, 24
_NAMED_ENVIRONMENTS, _BASE_NAMESPACE, _UNBOUND = (247, 248, 249), 250, 252
_ADDED = (_PAIRLIST, _STRINGS, _BYTE_CODE, _WEAK_REFERENCE, _RAW, _BASE_NAMESPACE, _UNBOUND, *_NAMED_ENVIRONMENTS)
# Within byte code, calls have forms of their own.
_CALLS, _CALLS_WITH_ATTRIBUTES, _REPEAT, _FIRST_OF_REPEATS = (2, 6), (239, 240), 243, 244
_INTEGER_NA = -(2**31)
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10


def _object(kind: RObjectType, value: Any, attributes: RObject | None = None, flags: int = 0) -> RObject:
    return RObject(RObjectInfo(kind, False, attributes is not None, False, flags >> 12, 0), value, attributes)


class _Parser(ParserXDR):
    """For R's usual form. The other two differ only in how numbers and texts are spelt."""

    order: Literal["<", ">"] = ">"

    def parse_int(self) -> int:
        return int(struct.unpack(self.order + "i", self.file.read(4))[0])

    def _parse_array_values(self, dtype: Any, length: int) -> Any:
        stored = np.dtype(dtype).newbyteorder(self.order)
        return np.frombuffer(self.file.read(length * stored.itemsize), stored).astype(dtype)

    def _skip_raw(self, length: int) -> None:
        self.file.seek(length, 1)

    def _peek(self) -> int:
        start, flags = self.file.tell(), self.parse_int()
        self.file.seek(start)
        return flags

    def _strings(self) -> list[RObject]:
        """Equal texts share one object."""
        seen, strings = {}, []
        for _ in range(self.parse_int()):
            flags, length = self.parse_int(), self.parse_int()
            key = flags, self.parse_string(length) if length >= 0 else None
            if key not in seen:
                seen[key] = _object(RObjectType.CHAR, key[1], flags=flags)
            strings.append(seen[key])
        return strings

    def _pairlist(self, references: list[RObject]) -> RObject:
        """In a loop, since a workspace of many objects is too deep for recursion."""
        cells = []
        while self._peek() & 255 == _PAIRLIST:
            flags = self.parse_int()
            attributes = self.parse_R_object(references) if flags & _HAS_ATTRIBUTES else None
            tag = self.parse_R_object(references) if flags & _HAS_TAG else None
            cells.append((attributes, tag, self.parse_R_object(references)))
        rest = self.parse_R_object(references)
        for attributes, tag, first in reversed(cells):
            rest = _object(RObjectType.LIST, (first, rest), attributes)
            rest.tag = tag
        return rest

    def _skip_byte_code(self, references: list[RObject]) -> None:
        """A compiled function: its instructions, then its constants, which are functions, calls or ordinary objects."""
        self.parse_R_object(references)
        pending = self.parse_int()
        while pending > 0:
            kind, pending = self.parse_int(), pending - 1
            if kind == _FIRST_OF_REPEATS:
                _, kind = self.parse_int(), self.parse_int()
            if kind == _REPEAT:
                self.parse_int()
            elif kind == _BYTE_CODE:
                self._skip_byte_code(references)
            else:
                if kind in _CALLS_WITH_ATTRIBUTES:
                    self.parse_R_object(references)
                self.parse_R_object(references)
                # What was just read of a call is its tag. Its head and its tail follow.
                pending += 2 if kind in (*_CALLS, *_CALLS_WITH_ATTRIBUTES) else 0

    def parse_R_object(self, reference_list: Any = None, *_: Any, **__: Any) -> RObject:
        references = [] if reference_list is None else reference_list
        kind = self._peek() & 255
        if kind not in _ADDED:
            return super().parse_R_object(references)
        if kind == _PAIRLIST:
            return self._pairlist(references)
        flags = self.parse_int()
        found = _object(RObjectType.STR, self._strings()) if kind == _STRINGS else _object(RObjectType.ANY, None)
        if kind == _RAW:
            self._skip_raw(max(self.parse_int(), 0))
        elif kind == _BYTE_CODE:
            self.parse_int()
            self._skip_byte_code(references)
        elif kind in _NAMED_ENVIRONMENTS:
            self.parse_int()
            self._strings()
        if kind in (_WEAK_REFERENCE, *_NAMED_ENVIRONMENTS):
            references.append(found)
        if flags & _HAS_ATTRIBUTES:
            found.attributes = self.parse_R_object(references)
        return found


class _NativeParser(_Parser):
    order = "<"


class _TextParser(_Parser):
    """For `ascii = TRUE` or `NA`: a line for each number or text."""

    def parse_int(self) -> int:
        line = self.file.readline()
        return _INTEGER_NA if line.startswith(b"NA") else int(line)

    def _parse_real(self) -> float:
        line = self.file.readline().decode()
        return np.nan if line.startswith("NA") else float.fromhex(line) if "x" in line else float(line)

    def _parse_array_values(self, dtype: Any, length: int) -> Any:
        if np.issubdtype(dtype, np.integer):
            return np.array([self.parse_int() for _ in range(length)], dtype)
        reals = length * np.dtype(dtype).itemsize // 8
        return np.array([self._parse_real() for _ in range(reals)]).view(dtype)

    def parse_string(self, length: int) -> bytes:
        escaped = re.sub(rb"\\(.)", lambda pair: b"?" if pair[1] == b"?" else pair[0], self.file.readline())
        return escaped.rstrip(b"\r\n").decode("unicode_escape").encode("latin-1")

    def _skip_raw(self, length: int) -> None:
        next(islice(self.file, length, length), None)


def _resolved(found: Any) -> Any:
    return found.referenced_object or found


def _text(found: RObject) -> str | None:
    """One character for each byte, of UTF-8 where R knew the encoding."""
    content = found.value
    if content is not None and found.info.gp & CharFlags.LATIN1:
        content = content.decode("cp1252", "backslashreplace").encode()
    return None if content is None else content.decode("latin-1")


def _tagged(pairlist: Any) -> Iterator[tuple[str, "Value"]]:
    while pairlist is not None and pairlist.info.type is RObjectType.LIST:
        if pairlist.tag is not None:
            yield _text(_resolved(pairlist.tag).value) or "", Value(pairlist.value[0])
        pairlist = pairlist.value[1]


class Value:
    """An R object. Its content is worked out only on demand, since most of a workspace is never looked at."""

    def __init__(self, found: RObject) -> None:
        self.found = _resolved(found)
        is_compact = self.found.info.type is RObjectType.ALTREP
        self.attributes = dict(_tagged(self.found.value[2] if is_compact else self.found.attributes))

    def attribute(self, name: str) -> list[Any]:
        """The elements of an attribute; none if it is absent."""
        content = self.attributes[name].content() if name in self.attributes else None
        return [] if content is None else list(content)

    def content(self) -> Any:
        """An array for a vector, with NaN or None for NA; a list of values for a list; None for anything else."""
        kind, value = self.found.info.type, self.found.value
        if kind is RObjectType.ALTREP:
            return self._expanded(_text(_resolved(value[0].value[0]).value) or "", value[1])
        if kind is RObjectType.VEC:
            return [Value(element) for element in value]
        if kind is RObjectType.STR:
            texts = {key: _text(element) for key, element in {id(element): element for element in value}.items()}
            return np.array([texts[id(element)] for element in value], object)
        if np.ma.is_masked(value):
            return np.ma.filled(value.astype(object if kind is RObjectType.LGL else float), np.nan)
        return np.asarray(value) if isinstance(value, np.ndarray) else None

    @staticmethod
    def _expanded(form: str, stored: RObject) -> Any:
        """R stores 1:n, as.character(numbers) and sorted vectors in short forms. arrow wraps a whole vector."""
        state = stored.value
        if form.startswith("arrow::"):
            return Value(stored).content()
        if form.startswith("compact_"):
            length, first, step = state
            return (first + step * np.arange(int(length))).astype(np.int32 if form == "compact_intseq" else float)
        if form == "deferred_string":
            return np.array([None if np.isnan(x) else f"{x:.15g}" for x in Value(state[0]).content()], object)
        return Value(state[0]).content() if form.startswith("wrap_") else None


def parse(content: bytes) -> tuple[dict[str, Value], str | None]:
    """A workspace's objects by name, or an rds file's one object under "", and the encoding that the file declares."""
    workspace = re.match(rb"RD[XAB][23]\r?\n", content)
    start = workspace.end() if workspace else 0
    form = {b"A": _TextParser, b"B": _NativeParser}.get(content[start : start + 1], _Parser)
    # Given bytes and not a view of them, the parser makes no copy.
    parser = form(content, expand_altrep=False, altrep_constructor_dict={})  # type: ignore[arg-type]
    parser.file.seek(start)
    parser.file.readline()
    parsed = parser.parse_all()
    return dict(_tagged(parsed.object)) if workspace else {"": Value(parsed.object)}, parsed.extra.encoding
