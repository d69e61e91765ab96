"""The `sitewright` command. Each subcommand imports what is heavy only when it runs."""

import click

from sitewright_cli.backup import backup
from sitewright_cli.keys import keys
from sitewright_cli.migrate import migrate
from sitewright_cli.runs import cancel, result, status, submit
from sitewright_cli.serve import serve
from sitewright_cli.solve import solve
from sitewright_cli.study import study
from sitewright_cli.worker import worker


@click.group(
    commands=[solve, submit, status, result, cancel, study, serve, worker, migrate, backup, keys],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="sitewright")
def main() -> None:
    """Find where to put towers, relays, access points and sensors."""
