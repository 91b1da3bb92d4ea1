"""A study's keys, checked once as they are read."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from nsumnet.errors import InputError
from nsumnet.output.wording import quote
from nsumnet.study.keys import ANALYSES, EVERY_KEY, OF_SURVEY, SURVEY_FILE, check_keys
from nsumnet.study.syntax import as_key, read_toml
from nsumnet.tables.names import one_or_many

__all__ = ["MEMBERS", "is_measured", "read_keys"]

MEMBERS = "measure_visibility"


def is_measured(visibility: Any) -> bool:
    """Whether a group's visibility is given by the keywords of `measure_visibility`."""
    return isinstance(visibility, Mapping) and not visibility.keys().isdisjoint({"members", "contacts", "aware"})


def _rejoined(table: Any, groups: Collection[str] | None) -> Any:
    """To TOML, sex.workers = 5 is a table `sex`. Without `groups`, every such name is taken for a group's."""
    if not isinstance(table, Mapping):
        return table
    joined: dict[str, Any] = {}
    for name, value in table.items():
        is_start = groups is None or (name not in groups and any(one.startswith(f"{name}.") for one in groups))
        if is_start and isinstance(value, Mapping):
            joined |= _rejoined({f"{name}.{rest}": inner for rest, inner in value.items()}, groups)
        else:
            joined[name] = value
    return joined


def _check_members(keys: Mapping[str, Any], place: str) -> None:
    """A study is handed on, and printed in the report, so it holds nobody's answers."""
    for key in keys.keys() & {"members", "public"}:
        if isinstance(keys[key], Mapping | list):
            raise InputError(
                f'In {place}, {key} must name a file, as in {key} = "{key}.csv". A study holds no answers.'
            )


def _check_whose(keys: Mapping[str, Any], path: Path) -> None:
    """A group's members do not take keys from the top of the file, so one left there would be lost."""
    shared = OF_SURVEY.keys() | ANALYSES["estimate"]
    own = [key for key in keys if key in ANALYSES[MEMBERS].keys() - shared] + list(keys.get(MEMBERS, ()))
    if own and "members" not in own:
        raise InputError(f"In {path}, {quote(own[0])} is about members. Put it beside the key that names their file.")


def _check_visibility(by_group: Any, path: Path) -> None:
    if is_measured(by_group):
        raise InputError(f"In {path}, [visibility] does not say whose members these are. Write [visibility.GROUP].")
    for group, given in by_group.items() if isinstance(by_group, Mapping) else ():
        place = f"[visibility.{as_key(group)}] of {path}"
        if is_measured(given):
            check_keys(given, ANALYSES[MEMBERS], place)
            _check_members(given, place)
        elif isinstance(given, Mapping):
            # A factor may have any name, so a stray `level = 0.9` would multiply the visibility.
            check_keys(given, given.keys() - EVERY_KEY, place)


def _checked(keys: Mapping[str, Any], hidden: Collection[str], path: Path) -> dict[str, Any]:
    keys = {key: _rejoined(value, None if key == "known" else hidden) for key, value in keys.items()}
    _check_members(keys, str(path))
    _check_visibility(keys.get("visibility"), path)
    return keys


def _check_survey(keys: Mapping[str, Any], path: Path) -> None:
    if keys.keys() >= set(SURVEY_FILE):
        raise InputError(f"In {path}, survey and path both name the survey's file. Keep one; the report's is --output.")
    if not isinstance(keys.get("survey", keys.get("path", "")), str):
        raise InputError(f'In {path}, survey must name a file, as in survey = "survey.dta", with its keys beside it.')
    others = {key for keywords in ANALYSES.values() for key in keywords}
    if keys.keys().isdisjoint(SURVEY_FILE) and (stray := [key for key in keys if key in OF_SURVEY.keys() - others]):
        raise InputError(f'{path} has {quote(stray[0])}, but names no survey. Add its file: survey = "survey.dta".')


def read_keys(path: Path) -> dict[str, Any]:
    """With the keys for one analysis alone in a table under its name."""
    keys = {"break_down" if key == "break-down" else key: value for key, value in read_toml(path).items()}
    check_keys(keys, {*EVERY_KEY, *ANALYSES}, str(path))
    _check_survey(keys, path)
    hidden = [str(name) for name in one_or_many(keys.get("hidden"))]
    for heading in keys.keys() & ANALYSES:
        if not isinstance(keys[heading], Mapping):
            raise InputError(f"In {path}, {heading} is not a key but a heading, [{heading}]. Correct or remove it.")
        check_keys(keys[heading], ANALYSES[heading], f"[{heading}] of {path}")
        keys[heading] = _checked(keys[heading], hidden, path)
    _check_whose(keys, path)
    return _checked(keys, hidden, path)
