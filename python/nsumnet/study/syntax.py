"""TOML as people save it, Notepad's included, and as the report and `init` write it."""

import codecs
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from nsumnet.errors import InputError
from nsumnet.output.escaping import printable_json
from nsumnet.output.wording import quote

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

__all__ = ["as_key", "as_toml", "as_value", "read_toml"]

_QUOTED_FILE = re.compile(r'"([^"\n]*\.[A-Za-z]\w*)"')
# All that a program which writes TOML would put in a file's name.
_MEANT_ESCAPE = re.compile(r"\\(\\|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})")


def _text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        renamed = path.with_name(f"{path.name}.txt")
        remedy = f"Notepad saved it as {renamed}: rename that." if renamed.exists() else "Check its name and folder."
        raise InputError(f"Cannot read {path}: {error.strerror}. {remedy}") from error
    try:
        return content.decode("utf-16" if content[:2] in (codecs.BOM_LE, codecs.BOM_BE) else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not in UTF-8. Save it again, with UTF-8 as the encoding.") from error


def _backslashes_kept(found: re.Match[str]) -> str:
    r"""To TOML, "data\new.csv" holds a line break, and "data\survey.csv" is an error. Nobody means either."""
    is_typed = "\\" in _MEANT_ESCAPE.sub("", found[1])
    return found[0].replace("\\", "\\\\") if is_typed else found[0]


def _syntax_error(path: Path, text: str, error: Exception) -> InputError:
    number = re.search(r"line (\d+)", str(error))
    line = text.rstrip().split("\n")[: int(number[1]) if number else None][-1].strip()
    if "\\" in line:
        remedy = "Write / for each backslash, or put the text in 'single quotes'."
    elif re.search("overwrite|twice", str(error)):
        remedy = "Give each key once."
    else:
        remedy = 'Write key = value, with text in "straight quotes", numbers as 4200000 or 0.5, lists as ["a", "b"].'
    return InputError(f"Cannot read {path}: {error}. That line is {quote(line)}. {remedy}")


def read_toml(path: Path) -> dict[str, Any]:
    text = _text(path)
    try:
        return tomllib.loads(_QUOTED_FILE.sub(_backslashes_kept, text))
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(path, text, error) from error


def as_key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else as_value(name)


def as_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{as_key(key)} = {as_value(inner)}" for key, inner in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_value, value)) + "]"
    if not isinstance(value, str):
        return str(value).lower() if isinstance(value, bool) else str(value)
    # A line break is not written as \n, which in a file's name is read as it stands.
    return printable_json('"' + value.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\u000a") + '"')


def as_toml(keys: Mapping[str, Any], under: str = "") -> str:
    """One line for each value, with a dotted key if it is in a table."""
    return "\n".join(
        as_toml(value, f"{under}{as_key(key)}.")
        if isinstance(value, Mapping) and value
        else f"{under}{as_key(key)} = {as_value(value)}"
        for key, value in keys.items()
    )
