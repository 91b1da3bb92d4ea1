"""`nsumnet init`."""

import os
from pathlib import Path

import click

from nsumnet.cli.results import print_notes
from nsumnet.cli.survey_options import declaration_option
from nsumnet.errors import InputError
from nsumnet.formats.any_file import read_table
from nsumnet.output.paths import expand
from nsumnet.output.writing import check_writable, write_atomically
from nsumnet.study.reading import is_study
from nsumnet.study.start import study_start
from nsumnet.tables.table import Request, check_options


def _check_new(output: str) -> None:
    if os.path.lexists(expand(output)):
        raise InputError(f"{output} exists, and is not written over. Move it, or name another file in --output.")


def _seen_from(folder: Path, file: Path) -> str:
    """With / between folders, which every system reads. On Windows, no relative path leads to another drive."""
    file = file.parent.resolve() / file.name
    return Path(os.path.relpath(file, folder.resolve()) if file.drive == folder.resolve().drive else file).as_posix()


@click.command()
@click.argument("survey")
@declaration_option("sheet")
@declaration_option("encoding")
@click.option("--output", metavar="FILE", default="study.toml", show_default=True, help="Where to write it.")
def init(survey: str, sheet: str | None, encoding: str | None, output: str) -> None:
    """Start a study file, which keeps a survey's declaration and options for every command.

    It lists the columns of SURVEY, and suggests a part for some. It never writes over a file.
    """
    if is_study(survey) or not is_study(output):
        raise InputError("Name the survey's data, and end the study's name in .toml: init survey.dta --output my.toml.")
    check_options(encoding, None)
    _check_new(output)
    check_writable(output)
    table = read_table(Request(expand(survey), sheet=sheet, encoding=encoding))
    reading = {"survey": _seen_from(expand(output).parent, expand(survey)), "sheet": sheet, "encoding": encoding}
    text = study_start(table, {key: value for key, value in reading.items() if value is not None})
    _check_new(output)
    write_atomically(output, text.encode())
    print_notes([*table.notes, f"Complete {output} in a text editor. Then run: nsumnet report {output}"])
