"""A study's keys as the values that the Python functions take: its survey, and the keywords of each analysis."""

import functools
import os
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd

from nsumnet.errors import InputError
from nsumnet.members.measurement import measure_visibility
from nsumnet.output.paths import expand
from nsumnet.output.wording import listing, quote
from nsumnet.reporting.repeating import Declared, declared_in
from nsumnet.study.checking import MEMBERS, is_measured, read_keys
from nsumnet.study.keys import ANALYSES, FILES, OF_SURVEY, SURVEY_FILE, check_complete, check_keys
from nsumnet.study.syntax import as_key, as_toml
from nsumnet.survey import reading
from nsumnet.survey.declaration import Survey

__all__ = ["Study", "is_study", "read_study", "read_survey"]


def is_study(path: Any) -> bool:
    """Notepad adds .txt to a name unless it is told not to."""
    return isinstance(path, str | os.PathLike) and os.fspath(path).lower().endswith((".toml", ".toml.txt"))


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list):
        for inner in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(inner)


@dataclass(frozen=True)
class Study:
    path: Path
    keys: Mapping[str, Any]  # as the file has them
    overrides: Mapping[str, Any] = field(default_factory=dict)  # of the survey's keywords, by flags or the caller

    @property
    def survey_file(self) -> str | None:
        return self.keys.get("survey", self.keys.get("path"))

    @property
    def inputs(self) -> list[Path]:
        """The study, and every file that it names, whichever analysis reads it."""
        return [self.path, *filter(os.path.isfile, map(self._beside, _texts(self.keys)))]

    @functools.cached_property
    def survey(self) -> Survey:
        if self.survey_file is None:
            raise InputError(f'{self.path} names no survey. Add its file: survey = "survey.dta".')
        stated = {key: value for key, value in self.keys.items() if key in OF_SURVEY and key not in self.overrides}
        keywords = {"hidden": (), **self._values(stated), **self.overrides}
        check_complete(keywords, OF_SURVEY, str(self.path))
        return reading.read_survey(self._file("survey", self.survey_file), **keywords)

    def declaration(self) -> dict[str, Any]:
        return {key: value for key, value in self.keys.items() if key in (*SURVEY_FILE, *OF_SURVEY)}

    def options(self, analysis: str) -> dict[str, Any]:
        """As the file has them. A key that a survey also takes, such as `weights`, is the survey's if there is one."""
        free = ANALYSES[analysis] if self.survey_file is None else ()
        taken = {*ANALYSES, *self.declaration()}.difference(free)
        return {key: value for key, value in self.keys.items() if key not in taken} | self.keys.get(analysis, {})

    def text(self, analysis: str, used: Collection[str]) -> str:
        """A study of the survey and of those options alone. Comments are left out."""
        return as_toml(
            self.declaration() | {key: value for key, value in self.options(analysis).items() if key in used}
        )

    def members_of(self, group: str | None) -> dict[str, Any]:
        """The options of one survey of members: that of a group's visibility, or one that stands by itself."""
        options, by_group = self.options(MEMBERS), self.keys.get("visibility")
        if group is None and "members" in options:
            return options
        groups = [name for name in by_group if is_measured(by_group[name])] if isinstance(by_group, Mapping) else []
        if not groups:
            raise InputError(f'{self.path} has no survey of members. Under [visibility.GROUP], add members = "FILE".')
        if group not in groups and (group is not None or len(groups) > 1):
            raise InputError(
                f"{self.path} has surveys of members for {listing(map(quote, groups))}. Give one as --group."
            )
        shared = {key: value for key, value in options.items() if key in ("level", "seed")}
        return shared | self.keys["visibility"][group or groups[0]]

    def keywords(self, options: Mapping[str, Any], seed: Any) -> dict[str, Any]:
        """Options as Python takes them: with paths from the study's folder, and visibilities measured."""
        keywords = self._values(options)
        if isinstance(by_group := options.get("visibility"), Mapping):
            keywords["visibility"] = {group: self._visibility(group, given, seed) for group, given in by_group.items()}
        return keywords

    def _visibility(self, group: str, given: Any, seed: Any) -> Any:
        if is_measured(given):
            check_complete(given, ANALYSES[MEMBERS], f"[visibility.{as_key(group)}] of {self.path}")
            return measure_visibility(**{"seed": seed, **self._values(given)})
        if isinstance(given, Mapping):
            return {name: self._value("visibility", factor) for name, factor in given.items()}
        return self._value("visibility", given)

    def _values(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        return {key: self._value(key, value) if key in FILES else value for key, value in keys.items()}

    def _value(self, key: str, value: Any) -> Any:
        """Of a key that may name files. A plain word that is no file, such as a model's name, stays a word."""
        if isinstance(value, list):
            is_table = value and all(isinstance(row, Mapping) for row in value)
            return pd.DataFrame(value) if is_table else [self._value(key, one) for one in value]
        if not isinstance(value, str) or (value.isidentifier() and not os.path.isfile(self._beside(value))):
            return value
        file = self._file(key, value)
        return self._public(file) if key == "public" else file

    def _public(self, file: str) -> Survey | str:
        """The study's own survey comes with its design, whether the study is named or the survey's file."""
        if os.path.realpath(file) in map(os.path.realpath, (self.path, self._beside(self.survey_file or ""))):
            return self.survey
        return read_study(file).survey if is_study(file) else file

    def _beside(self, name: str) -> Path:
        return self.path.parent / os.path.expanduser(name.replace("\\", "/").replace("\0", " "))

    def _file(self, key: str, name: str) -> str:
        if os.path.isfile(file := self._beside(name)):
            return str(file)
        if not name.isprintable():
            remedy = r"A backslash, as in \n or \t, was read as a code: write / in its place."
        elif PureWindowsPath(name).drive and os.name != "nt":
            remedy = "That is a path on a Windows computer. Put the file beside the study, and give its name alone."
        else:
            remedy = "A path is read from the study's folder."
        raise InputError(f"In {self.path}, {key} names {quote(name)}, but there is no file {quote(file)}. {remedy}")


def read_study(path: str | os.PathLike[str], **overrides: Any) -> Study:
    return Study(expand(path), read_keys(expand(path)), overrides)


@functools.wraps(reading.read_survey, assigned=())
def read_survey(path: str | os.PathLike[str], **keywords: Any) -> Survey:
    """Read a survey from its file, or as a study file declares it.

    A path that ends in .toml is a study. It needs no keywords, and any that are given override its keys. Its keys for
    the analyses, such as `visibility` and `by`, are the command's: in Python, give those to each function.
    """
    if not is_study(path):
        return reading.read_survey(path, **keywords)
    check_keys(keywords, OF_SURVEY, "The call of read_survey")
    study = read_study(path, **keywords)
    return declared_in(study.survey, Declared(study.path, as_toml(study.declaration()), keywords))


read_survey.__doc__ = f"{read_survey.__doc__}\n    {reading.read_survey.__doc__}"
