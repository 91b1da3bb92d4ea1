"""`nsumnet visibility`."""

from pathlib import Path
from typing import Any

import click

import nsumnet
from nsumnet.cli.results import Outputs, input_file, protect, result_options
from nsumnet.cli.survey_options import declaration_option, level_option, seed_option
from nsumnet.datasets.example import ASKED_OF_MEMBERS, load_example, load_example_members
from nsumnet.members.measurement import measure_visibility
from nsumnet.tables.names import CommaList


def _names(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> list[str] | None:
    return [CommaList(value) for value in values] or None


def _contacts(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> Any:
    """Columns, or pairs such as knows_teachers=teachers. A column that adds up several groups is total=a+b."""
    if not any("=" in value for value in values):
        return _names(context, option, values)
    pairs = [piece.strip().partition("=") for value in values for piece in value.split(",")]
    return {column: groups.split("+") if groups else column for column, _, groups in pairs}


def _public(_context: click.Context, _option: click.Parameter, text: str | None) -> str | float | None:
    if text is None:
        return None
    try:
        return float(text)
    except ValueError:
        protect(text)
        return text


def _example() -> dict[str, Any]:
    return {
        "members": load_example_members(),
        "contacts": ASKED_OF_MEMBERS,
        "aware": [f"{name}_aware" for name in ASKED_OF_MEMBERS],
        "network_size": "network_size",
        "id": "id",
        "recruiter": "recruiter",
        "public": load_example(),
    }


@click.command()
@click.argument("members", required=False, callback=input_file)
@click.option("--example", is_flag=True, help="Use a simulated survey of members, with the example as the public.")
@click.option(
    "--contacts",
    metavar="A,B",
    multiple=True,
    callback=_contacts,
    help="Columns of how many people a member knows in some known groups. Where the public's groups have other names, "
    "give COLUMN=GROUP for each.",
)
@click.option(
    "--aware",
    metavar="A,B",
    multiple=True,
    callback=_names,
    help="Columns, in the same order, of how many of those know that they are a member.",
)
@click.option("--network-size", metavar="COLUMN", help="How many members each one knows. The weight is 1 over it.")
@declaration_option("weights")
@click.option("--id", metavar="COLUMN", help="Each member's id, or the coupon that they brought.")
@click.option("--recruiter", metavar="COLUMN", help="The id of each member's recruiter.")
@click.option("--coupons", metavar="A,B", multiple=True, callback=_names, help="Columns of the coupons handed out.")
@click.option(
    "--public",
    metavar="FILE|N",
    callback=_public,
    help="For popularity: the study.toml of the public's survey, a table of a simple random sample, or the public's "
    "mean contacts in the same groups.",
)
@declaration_option("top_code")
@declaration_option("missing_codes")
@declaration_option("sheet")
@declaration_option("encoding")
@declaration_option("decimal")
@level_option
@seed_option
@result_options
def visibility(example: bool, outputs: Outputs, **options: Any) -> None:
    """Measure a hidden group's visibility, from a survey of its members.

    MEMBERS is a file of any format, with one row per member. Save the result with --output measured.csv, and give it to
    estimate, break-down or report as --visibility GROUP=measured.csv.
    """
    given = {keyword: value for keyword, value in options.items() if value is not None}
    if example == ("members" in given):
        raise click.UsageError("Give exactly one of a MEMBERS file and --example.")
    given = _example() | given if example else given
    if absent := [f"--{keyword}" for keyword in ("contacts", "aware") if keyword not in given]:
        raise click.UsageError(f"A MEMBERS file also needs {' and '.join(absent)}.")
    if isinstance(public := given.get("public"), str) and Path(public).suffix.lower() == ".toml":
        given["public"] = nsumnet.read_survey(public)
    measured = measure_visibility(**given)
    outputs.give(measured, measured.table)
