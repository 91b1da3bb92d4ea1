"""The `nsumnet` command."""

from typing import Any

import click

from nsumnet.cli.assess_command import assess
from nsumnet.cli.check_command import check
from nsumnet.cli.estimate_command import estimate
from nsumnet.cli.train_command import train
from nsumnet.errors import InputError, MissingExtraError

__all__ = ["main"]


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, MissingExtraError) as error:
            raise click.ClickException(" ".join(str(error).splitlines())) from error
        except MemoryError as error:
            raise click.ClickException("Out of memory. Keep only the rows and columns in use.") from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="nsumnet", prog_name="nsumnet")
def main() -> None:
    """Sizes of hidden populations from network scale-up surveys.

    To see it work, run: nsumnet estimate --example
    """


for command in (estimate, check, train, assess):
    main.add_command(command)
