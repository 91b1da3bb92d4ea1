"""Paths as users write them."""

import os
from pathlib import Path

from nsumnet.errors import InputError

__all__ = ["expand"]


def expand(path: str | os.PathLike[str]) -> Path:
    """With `~` or `~user` as a home folder. A lone name such as ~survey.csv is a file's, whoever the users are."""
    text = os.fspath(path)
    if "\0" in text:
        raise InputError(f"{text!r} is not a path, since it holds a NUL character. Name another file.")
    is_lone_name = text != "~" and not os.path.dirname(text)
    return Path(text if is_lone_name else os.path.expanduser(text))
