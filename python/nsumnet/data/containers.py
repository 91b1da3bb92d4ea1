"""What the readers of all formats share: choosing one table of several, and reporting a file that cannot be read."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from nsumnet.errors import InputError
from nsumnet.intake.messages import listing, option, quote
from nsumnet.intake.names import Names


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """Each library has its own errors for a damaged file, and some raise built-in ones."""
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"Cannot read {path} as {kind} ({cause}). Save it again, or as CSV.") from error


def choose(path: Path, names: Sequence[str], wanted: str | None, keyword: str) -> str:
    """The table that the user named, or the only one. Another wave on another sheet must not be read by accident."""
    if wanted is not None:
        return names[Names(names, "table", str(path)).find(wanted, option(keyword))]
    if len(names) == 1:
        return names[0]
    if not names:
        raise InputError(f"{path} holds no table. Save the data as a sheet or a data frame, or as CSV.")
    raise InputError(f"{path} holds several tables: {listing(map(quote, names), 20)}. Name one in {option(keyword)}.")
