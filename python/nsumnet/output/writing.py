"""Writing a file so that it is either whole or as it was."""

import os
import secrets
from pathlib import Path

from nsumnet.errors import InputError


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside the target, then rename over it."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    draft = target.parent / f".nsumnet-{secrets.token_hex(6)}.part"
    try:
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Name a file in a folder that you can write to."
        ) from error
