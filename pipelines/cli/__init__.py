"""The `bonita` command."""

import errno
import io
import os
import sys

import typer

from pipelines.cli.commands import alerting, evaluating, loading, querying, registers
from pipelines.cli.terminal import say

app = typer.Typer(
    help="Bankruptcy risk scores for a whole registry of companies, from their filed statements.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # the rich help shows every flag as if it took a value
    context_settings={"max_content_width": 120},
)
for group in (loading, querying, registers, alerting, evaluating):
    app.add_typer(group.app)


def main() -> None:
    from pipelines.settings import UsageError
    from warehouse import WarehouseError

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a locale may have no Czech letters
    try:
        app(prog_name="bonita")
    except UsageError as error:
        say(f"bonita: {error}")
        sys.exit(2)
    except Exception as error:
        if os.environ.get("BONITA_DEBUG"):
            raise
        is_expected = isinstance(error, WarehouseError | OSError) or os.strerror(errno.ENOSPC) in str(error)
        say(
            f"bonita: {error}"
            if is_expected
            else f"bonita: {type(error).__name__}: {error} (BONITA_DEBUG=1 shows where)"
        )
        sys.exit(1)
