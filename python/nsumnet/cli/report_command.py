"""`nsumnet report`."""

from typing import Any

import click

from nsumnet.cli.break_down_command import area_options
from nsumnet.cli.estimate_command import visibility_option
from nsumnet.cli.results import check_outputs, input_file, print_notes
from nsumnet.cli.shells import command_lines
from nsumnet.cli.studies import study_in_use
from nsumnet.cli.survey_options import seed_option, survey_options
from nsumnet.reporting.document import write_report
from nsumnet.reporting.repeating import with_study
from nsumnet.survey.declaration import Survey


class _Recorded(click.Command):
    """Keeps its arguments as they were typed, for the report to quote."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["nsumnet.typed"] = command_lines(["nsumnet", "report", *args])
        return super().parse_args(ctx, args)


@click.command(cls=_Recorded)
@survey_options(needs_hidden=False)
@area_options(required=False)
@visibility_option
@click.option(
    "--sources", metavar="FILE", callback=input_file, help="Other estimates, as for combine. The page leads with them."
)
@click.option("--title", help="The report's heading.")
@seed_option
@click.option("--output", metavar="FILE", default="report.html", show_default=True, help="Where to write it.")
def report(survey: Survey, output: str, **options: Any) -> None:
    """Write the whole analysis as one HTML file.

    It opens offline, prints well, and holds no respondent's row.
    """
    check_outputs(output)
    call = click.get_current_context().meta["nsumnet.typed"]
    if study := study_in_use():
        call = with_study(call, study.path, study.text("report", options))
    print_notes([*write_report(survey, output, options, call), f"The report is in {output}."])
