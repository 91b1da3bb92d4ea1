"""How a command fails: with one line on standard error, and no traceback."""

import errno
import os
import sys
from contextlib import suppress
from typing import Any

import click

from nsumnet.errors import InputError, MissingExtraError
from nsumnet.output.escaping import printable, printable_lines
from nsumnet.tables import limits


def _discard_output() -> None:
    """Python would try once more on leaving to write what could not be written."""
    with suppress(AttributeError, OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, MissingExtraError) as error:
            raise click.ClickException(printable(str(error).replace("\n", " "))) from error
        except MemoryError as error:
            raise click.ClickException(
                "Out of memory. Keep only the rows and columns in use: near the limits of "
                f"{limits.MAX_ROWS:,} rows, {limits.MAX_CELLS:,} cells or a file of {limits.MAX_BYTES / 1e9:g} GB, "
                "several GB are needed."
            ) from error
        except click.ClickException as error:
            vars(error).update(message=printable_lines(error.message))
            raise

    def main(self, *arguments: Any, **options: Any) -> Any:
        """Files name themselves in their own errors, so one that gets here without a name is a standard stream."""
        try:
            return super().main(*arguments, **options)
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EBADF, errno.EIO) or error.filename:
                raise
            _discard_output()
            with suppress(OSError):
                click.ClickException(
                    f"Cannot write to standard output: {error.strerror}. Send it elsewhere, or name a file in --output."
                ).show()
            sys.exit(1)
