"""The `nsumnet` command."""

import click
import pandas as pd

from nsumnet.cli.assess_command import assess
from nsumnet.cli.break_down_command import break_down
from nsumnet.cli.check_command import check
from nsumnet.cli.combine_command import combine
from nsumnet.cli.degrees_command import degrees
from nsumnet.cli.estimate_command import estimate
from nsumnet.cli.failures import Commands
from nsumnet.cli.init_command import init
from nsumnet.cli.plan_command import plan
from nsumnet.cli.report_command import report
from nsumnet.cli.studies import taking_a_study
from nsumnet.cli.train_command import train
from nsumnet.cli.visibility_command import visibility

__all__ = ["main"]


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="nsumnet", prog_name="nsumnet")
def main() -> None:
    """Sizes of hidden populations from network scale-up surveys.

    To see it work, run: nsumnet estimate --example
    """
    # Arrow, in which pandas 3 would keep text, reserves 1 GB of address space at its first use.
    click.get_current_context().with_resource(pd.option_context("mode.string_storage", "python"))


for command in (estimate, break_down, degrees, check, visibility, combine, report, plan):
    main.add_command(taking_a_study(command))
for command in (init, train, assess):
    main.add_command(command)
