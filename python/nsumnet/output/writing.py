"""Writing a file so that it is either whole or as it was, and no more open to others than it was."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from nsumnet.errors import InputError
from nsumnet.output.paths import expand

__all__ = ["check_writable", "write_atomically"]


def _replaceable(path: str | os.PathLike[str]) -> os.stat_result | None:
    """The file that is there already, if any. Renaming would replace a device or a read-only file just as well."""
    try:
        old = expand(path).stat()
    except FileNotFoundError:
        old = None
    if os.fspath(path).endswith(("/", os.sep)) or (old and not stat.S_ISREG(old.st_mode)):
        raise InputError(f"Cannot write {path}: it is not an ordinary file. Name a file.")
    if old and not (old.st_mode & 0o222 and os.access(expand(path), os.W_OK)):
        raise InputError(f"Cannot write {path}: it is read-only. Make it writable, or name another file.")
    if old:
        _check_unlocked(path)
    return old


def _check_unlocked(path: str | os.PathLike[str]) -> None:
    """On Windows, a program that has a file open can refuse others its opening, its renaming or both.

    Neither trial changes the file.
    """
    target = os.path.realpath(expand(path))
    try:
        open(target, "ab").close()
        os.replace(target, target)
    except PermissionError as error:
        raise InputError(
            f"Cannot write {path}: it is locked, or open in another program such as Excel. "
            "Close it there, or name another file."
        ) from error


def _inherit(draft: Path, target: Path, old: os.stat_result) -> None:
    """Owner, group and permissions, as far as the system allows."""
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, owner, group)
    with suppress(OSError):
        shutil.copystat(target, draft)


@contextmanager
def _draft(path: str | os.PathLike[str]) -> Iterator[tuple[IO[bytes], Path]]:
    """A new file beside the target, and the target. The new file is removed unless it is renamed."""
    target = Path(os.path.realpath(expand(path)))
    draft = target.parent / f".nsumnet-{secrets.token_hex(6)}.part"
    try:
        old = _replaceable(path)
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {path}: its folder does not exist. Create it, or name another file.")
        try:
            with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600 if old else 0o666)) as file:
                if old:
                    _inherit(draft, target, old)
                yield file, target
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Name a file in a folder that you can write to."
        ) from error


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse now what `write_atomically` would refuse after long work. Only trying tells, on a full or remote disk."""
    with _draft(path) as (file, _):
        file.write(b"\0")


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside the target, then rename over it."""
    with _draft(path) as (file, target):
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
        file.close()
        os.replace(file.name, target)
