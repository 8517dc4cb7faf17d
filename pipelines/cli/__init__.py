"""The `bonita` command."""

import atexit
import errno
import gc
import io
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from pipelines import FEWEST_NEW_OBJECTS, UsageError, __version__
from pipelines.cli.commands import alerting, backing_up, evaluating, exporting, loading, querying, registers, serving
from pipelines.cli.terminal import say

_PURPOSES = {
    "Load and score": ("run", "schedule", "sync", "health"),
    "Watch and look up": ("serve", "alerts", "report", "explain", "what-if", "check", "groups", "sql"),
    "Hand on": ("export", "dashboard"),
    "Mend the inputs": ("status", "inspect", "review", "retry", "withdraw"),
    "Keep safe": ("backup", "restore"),
    "Judge the models": ("models", "backtest", "fit"),
}
_BROKEN_PIPE = 141  # as a shell reports it


class _ByPurpose(TyperGroup):
    """Lists the commands in the help under the headings of _PURPOSES."""

    def format_commands(self, _context: Any, formatter: Any) -> None:
        for purpose, names in _PURPOSES.items():
            with formatter.section(purpose):
                formatter.write_dl([(name.ljust(9), self.commands[name].get_short_help_str(105)) for name in names])


app = typer.Typer(
    cls=_ByPurpose,
    help="Bankruptcy risk scores for a whole registry of companies, from their filed statements.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # the rich help shows every flag as if it took a value
    context_settings={"max_content_width": 120, "help_option_names": ["--help", "-h"]},
)
for group in (serving, loading, querying, registers, alerting, exporting, evaluating, backing_up):
    app.add_typer(group.app)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"bonita {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Runs the command line, and turns errors into messages and exit statuses."""
    from warehouse import WarehouseError

    # Polars hands freed memory back after half a second, and a large run then spends a tenth of its time asking again.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:3000")
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")  # or its idle threads spin for a tenth of a second
    gc.set_threshold(FEWEST_NEW_OBJECTS)
    atexit.register(gc.freeze)  # a last collection would only delay the exit
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a locale may have no Czech letters
    try:
        try:
            app(prog_name="bonita")
        finally:
            sys.stdout.flush()
    except BrokenPipeError:  # the reader has seen enough
        os._exit(_BROKEN_PIPE)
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
