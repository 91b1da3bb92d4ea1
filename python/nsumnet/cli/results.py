"""Results go to standard output or to a file, and notes to standard error. No input is ever written over."""

import errno
import functools
import json
import math
import os
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nsumnet.drawing.saving import as_bytes
from nsumnet.errors import InputError
from nsumnet.output.escaping import printable, printable_json, printable_lines
from nsumnet.output.paths import expand
from nsumnet.output.writing import check_writable, write_atomically

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_FORMATS = ("table", "csv", "json")
_FIGURES = ("png", "pdf", "svg")
# Endings that promise a format which nsumnet does not write its results in. Any other, such as txt or log, gets text.
_OTHER_FORMATS = {
    *("xlsx", "xlsm", "xlsb", "xls", "ods", "numbers", "tsv", "tab", "dta", "sav", "zsav", "por", "sas7bdat", "xpt"),
    *("rds", "rda", "rdata", "parquet", "feather", "arrow", "pkl", "pickle", "npy", "npz", "h5", "mat", "sqlite", "db"),
    *("dbf", "html", "htm", "xml", "yaml", "yml", "jsonl", "ndjson", "tex", "doc", "docx", "odt", "rtf", "pptx"),
    *("gz", "bz2", "xz", "zst", "zip", "7z", "tar", "jpg", "jpeg", *_FIGURES),
}


def chosen_format(form: str | None, output: str | None) -> str:
    ending = Path(output or "").suffix[1:].lower()
    if form is None and ending in _OTHER_FORMATS:
        raise InputError(
            f"Cannot write {output}: results are not written as {ending}. "
            "End the name in .csv, which spreadsheets open, or in .json or .txt."
        )
    return form or (ending if ending in _FORMATS else "table")


format_option = click.option(
    "--format",
    "form",
    type=click.Choice(_FORMATS, case_sensitive=False),
    help="Form of the results.  [default: table, or what the ending of --output says]",
)
output_option = click.option("--output", metavar="FILE", help="Write the results to a file, not to standard output.")


def _figure_kind(path: str) -> str:
    if (kind := Path(path).suffix[1:].lower()) not in _FIGURES:
        raise InputError(f"Cannot tell what kind of figure {path} is to be. End its name in .png, .pdf or .svg.")
    return kind


def _plot(_context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        _figure_kind(path)
    return path


plot_option = click.option("--plot", metavar="FILE", callback=_plot, help="Save a figure, as png, pdf or svg.")


def _inputs() -> list[str | Path]:
    return click.get_current_context().meta.setdefault("nsumnet.inputs", [])


def protect(*paths: str | Path) -> None:
    """Mark files as inputs of the running command."""
    _inputs().extend(paths)


def input_file(_context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
    """The callback of an option or argument that names a file to read."""
    if path is not None:
        protect(path)
    return path


def _same_file(first: str | Path, second: str | Path) -> bool:
    first, second = expand(first), expand(second)
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def check_outputs(*paths: str | None) -> None:
    """Refuse what could not or should not be written. Call it before long work, too."""
    named = [path for path in paths if path is not None]
    for position, path in enumerate(named):
        if any(_same_file(path, source) for source in _inputs()):
            raise InputError(f"{path} is an input of this command, and is not written over. Name another file.")
        if any(_same_file(path, other) for other in named[:position]):
            raise InputError(f"{path} is named for two outputs. Give each its own file.")
        check_writable(path)
    if "form" in (options := click.get_current_context().params):
        chosen_format(options["form"], options.get("output"))


def _as_text(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    risky = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")))
    return "'" + cell if risky else cell


def to_csv(table: "pd.DataFrame") -> str:
    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        safe[name] = table[name].astype(object).map(_as_text)
    # The writer quotes a cell for a carriage return only if rows end with one.
    text = safe.rename(columns=_as_text).to_csv(index=False, lineterminator="\r\n")
    return re.sub(r'("[^"]*")|\r\n', lambda found: found[1] or "\n", text)


def to_json(table: "pd.DataFrame") -> str:
    """One object per row. JSON has no NaN or infinity, so those are null."""
    rows = [
        {name: None if isinstance(cell, float) and not math.isfinite(cell) else cell for name, cell in row.items()}
        for row in table.astype(object).where(table.notna(), None).to_dict("records")
    ]
    return json.dumps(rows, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def write_table(table: "pd.DataFrame", readable: Callable[[], str], form: str | None, output: str | None) -> None:
    """Print or save `table` as CSV or JSON, or else the text that `readable` gives."""
    form = chosen_format(form, output)
    text = to_csv(table) if form == "csv" else to_json(table) if form == "json" else readable().rstrip("\n") + "\n"
    write_text(text, form, output)


def write_text(text: str, form: str, output: str | None) -> None:
    text = printable_json(text) if form == "json" else text
    if output is not None:
        check_outputs(output)
        write_atomically(output, text.encode("utf-8", "backslashreplace"))
        return
    if sys.stdout is None or sys.stdout.closed:
        raise OSError(errno.EBADF, "it is closed")
    # Programs get names as they are and in UTF-8, and people get what their console can safely show.
    text = printable_lines(text) if sys.stdout.isatty() else text
    encoding = "utf-8" if form in ("csv", "json") else sys.stdout.encoding or "utf-8"
    click.echo(text.encode(encoding, "backslashreplace"), nl=False)


@dataclass(frozen=True)
class Outputs:
    """Where a command's results go: its --format, --output and --plot."""

    form: str | None
    output: str | None
    plot: str | None

    def give(
        self, result: Any, table: "pd.DataFrame", readable: Callable[[], str] | None = None, **plot_keywords: Any
    ) -> None:
        """Write `table` for programs, or the result's own text for people; then its notes, and its figure."""
        write_table(table, readable or result.to_string, self.form, self.output)
        print_notes(result.notes)
        if self.plot is not None:
            save_figure(result.plot(**plot_keywords), self.plot)


def result_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command --format, --output and --plot. It is called with them as `outputs`, once they are checked."""

    @functools.wraps(command)
    def with_outputs(form: str | None, output: str | None, plot: str | None, **options: Any) -> Any:
        check_outputs(output, plot)
        return command(outputs=Outputs(form, output, plot), **options)

    return format_option(output_option(plot_option(with_outputs)))


def print_notes(notes: Iterable[str]) -> None:
    for note in map(printable, notes):
        click.echo(note if note.startswith("Warning: ") else f"Note: {note}", err=True)


def save_figure(figure: "Figure", path: str) -> None:
    from nsumnet.drawing.fonts import undrawable
    from nsumnet.output.wording import listing, quote

    check_outputs(path)
    write_atomically(path, as_bytes(figure, _figure_kind(path)))
    if names := listing(map(quote, undrawable(figure))):
        print_notes([f"No installed font has all the characters of {names}, so {path} shows boxes. Install one."])
