"""Results go to standard output or to a file, and notes to standard error. No input is ever written over."""

import errno
import functools
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import pandas as pd

from nsumnet.drawing.saving import as_bytes
from nsumnet.errors import InputError
from nsumnet.output.escaping import encodable, printable, printable_lines
from nsumnet.output.paths import expand
from nsumnet.output.table_files import records, to_csv, to_json, to_workbook
from nsumnet.output.writing import check_writable, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RESULTS = "results"  # the name of a command's only table
_FORMATS = ("table", "csv", "json", "xlsx")
_FIGURES = ("png", "pdf", "svg")
# Endings that promise a format which nsumnet does not write its results in. Any other, such as txt or log, gets text.
_OTHER_FORMATS = {
    *("xlsm", "xlsb", "xls", "ods", "numbers", "tsv", "tab", "dta", "sav", "zsav", "por", "sas7bdat", "xpt"),
    *("rds", "rda", "rdata", "parquet", "feather", "arrow", "pkl", "pickle", "npy", "npz", "h5", "mat", "sqlite", "db"),
    *("dbf", "html", "htm", "xml", "yaml", "yml", "jsonl", "ndjson", "tex", "doc", "docx", "odt", "rtf", "pptx"),
    *("gz", "bz2", "xz", "zst", "zip", "7z", "tar", "jpg", "jpeg", *_FIGURES),
}


def chosen_format(form: str | None, output: str | None) -> str:
    ending = Path(output or "").suffix[1:].lower()
    if form is None and ending in _OTHER_FORMATS:
        raise InputError(
            f"Cannot write {output}: results are not written as {ending}. "
            "End the name in .xlsx for a spreadsheet, or in .csv, .json or .txt."
        )
    if form == "xlsx" and output is None:
        raise InputError("A workbook cannot be printed. Name a file, as in --output results.xlsx.")
    return form or (ending if ending in _FORMATS else "table")


format_option = click.option(
    "--format",
    "form",
    type=click.Choice(_FORMATS, case_sensitive=False),
    help="Form of the results.  [default: table, or what the ending of --output says]",
)
output_option = click.option(
    "--output", metavar="FILE", help="Write the results to a file, not to standard output. For Excel, end it in .xlsx."
)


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


def _print(text: str, for_programs: bool) -> None:
    """Programs get names as they are and in UTF-8, and people get what their console can safely show."""
    if sys.stdout is None or sys.stdout.closed:
        raise OSError(errno.EBADF, "it is closed")
    text = printable_lines(text) if sys.stdout.isatty() else text
    encoding = "utf-8" if for_programs else sys.stdout.encoding or "utf-8"
    click.echo(text.encode(encoding, "backslashreplace"), nl=False)
    if not for_programs and encodable(text) != text:
        print_notes([f"The output's encoding, {encoding}, lacks some letters. To keep them, name a file in --output."])


@dataclass(frozen=True)
class Outputs:
    """Where a command's results go: its --format, --output and --plot."""

    form: str
    output: str | None
    plot: str | None

    def write(self, tables: Mapping[str, pd.DataFrame], readable: Callable[[], str], notes: Sequence[str]) -> None:
        """The tables, or the text that `readable` gives; and then the notes. CSV holds one table."""
        check_outputs(self.output)
        if self.form == "xlsx":
            write_atomically(str(self.output), to_workbook({**tables, "notes": pd.DataFrame({"note": notes})}))
        elif self.output is not None:
            write_atomically(self.output, self._text(tables, readable).encode("utf-8", "backslashreplace"))
        else:
            _print(self._text(tables, readable), for_programs=self.form != "table")
        print_notes(notes)

    def _text(self, tables: Mapping[str, pd.DataFrame], readable: Callable[[], str]) -> str:
        if self.form == "csv":
            return to_csv(tables[_RESULTS])
        if self.form == "json":
            rows = {name: records(table) for name, table in tables.items()}
            return to_json(rows.get(_RESULTS, rows))
        return readable().rstrip("\n") + "\n"

    def give(
        self, result: Any, table: pd.DataFrame, readable: Callable[[], str] | None = None, **plot_keywords: Any
    ) -> None:
        """Write `table` for programs, or the result's own text for people; then its notes, and its figure."""
        self.write({_RESULTS: table}, readable or result.to_string, result.notes)
        if self.plot is not None:
            save_figure(result.plot(**plot_keywords), self.plot)


def result_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command --format, --output and --plot. It is called with them as `outputs`, once they are checked."""

    @functools.wraps(command)
    def with_outputs(form: str | None, output: str | None, plot: str | None, **options: Any) -> Any:
        check_outputs(output, plot)
        return command(outputs=Outputs(chosen_format(form, output), output, plot), **options)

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
