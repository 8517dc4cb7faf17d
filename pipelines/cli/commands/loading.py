"""Commands that change the warehouse."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from pipelines import UsageError, uncollected
from pipelines.cli.commands import DEFAULT_DATA, Data, Format, OutputFormat, Verbose, load_settings, require_store
from pipelines.cli.commands.output import show_summary
from pipelines.cli.terminal import say, show, show_rows

app = typer.Typer()

Sources = Annotated[list[str] | None, typer.Argument(help="Files, folders, zips or s3:// URLs.", show_default=False)]
Dask = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Read the files on this Dask cluster.")]


@app.command()
def run(
    sources: Sources = None,
    data: Data = DEFAULT_DATA,
    direct: Annotated[bool, typer.Option("--direct", help="Run the same steps with no Prefect server.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 3 if input or an alert was missed.")] = False,
    allow_shrink: Annotated[bool, typer.Option("--allow-shrink", help="Publish even far fewer companies.")] = False,
    dask: Dask = None,
    budget: Annotated[
        float | None, typer.Option(metavar="MINUTES", min=1e-6, help="End in about this time; the next run reads on.")
    ] = None,
    verbose: Verbose = False,
) -> None:
    """Read what is new, score it and publish the marts.

    With no source, recompute from what is stored."""
    from pipelines.head_start import head_start

    with head_start(sources, data, reads_here=not dask) if sources and direct else nullcontext() as walker:
        with uncollected():
            from pipelines.alerting import alerting_failure, settings_of_a_night
            from pipelines.launching import run_as_flow
            from pipelines.request import Request
            from pipelines.run import run_directly
            from warehouse.without_pandas import keep_pandas_out

        keep_pandas_out()
        if not sources:
            require_store(data, "name a file, folder or zip to read")
        settings = settings_of_a_night(data) if sources else load_settings(data)
        with alerting_failure(data, settings.alerts):
            request = Request(
                data,
                settings,
                _checked(sources or [], direct),
                may_shrink=allow_shrink,
                dask=dask,
                budget_minutes=budget,
                is_verbose=verbose,
                walker=walker,
            )
            summary = run_directly(request) if direct else run_as_flow(request)
    show_summary(summary)
    if strict and summary.shortfalls:
        raise typer.Exit(3)


@app.command()
def schedule(
    sources: Annotated[list[str], typer.Argument(help="Files, folders, zips or s3:// URLs.")],
    data: Data = DEFAULT_DATA,
    cron: Annotated[str, typer.Option(help="When to run, as a cron expression.")] = "30 2 * * *",
    timezone: Annotated[str, typer.Option(help="The time zone of the cron expression.")] = "Europe/Prague",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="For the server that is started if none is configured.")
    ] = 4200,
    dask: Dask = None,
) -> None:
    """Serve the nightly Prefect deployment, until stopped."""
    from pipelines.schedule import serve

    load_settings(data)
    serve(_checked(sources), data, cron, timezone, port, dask)


@app.command()
def status(data: Data = DEFAULT_DATA, output_format: OutputFormat = Format.table) -> None:
    """Say when the marts were published, and list the files that were set aside."""
    from extract.provenance import is_current
    from pipelines.options import reader_options
    from warehouse.query.summary import list_set_aside, state_lines

    in_force = reader_options(load_settings(data), data).in_force
    for line in state_lines(data, lambda provenance: is_current(provenance, in_force)):
        (show if output_format == Format.table else say)(line)
    show_rows(*list_set_aside(data), output_format)


@app.command()
def retry(
    files: Annotated[list[str] | None, typer.Argument(help="By default, every file that was set aside.")] = None,
    data: Data = DEFAULT_DATA,
    verbose: Verbose = False,
) -> None:
    """Read set-aside files again, and publish."""
    from pipelines.request import Request
    from pipelines.upkeep import read_again

    require_store(data)
    show_summary(read_again(Request(data, load_settings(data), is_verbose=verbose), files or []))


@app.command()
def withdraw(
    file: Annotated[str, typer.Argument(help="Its path, its name or its SHA-256, as in the filings mart.")],
    row: Annotated[
        str | None, typer.Option(metavar="CELLS", help="Only the event or correction that has these cells.")
    ] = None,
    portfolio: Annotated[bool, typer.Option("--portfolio", help="FILE names a portfolio: all its snapshots.")] = False,
    note: Annotated[str | None, typer.Option(help="Why.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Take it back into use.")] = False,
    data: Data = DEFAULT_DATA,
    verbose: Verbose = False,
) -> None:
    """Stop using a filing and all copies of it, even if it stays in the inbox, and publish."""
    from pipelines.request import Request
    from pipelines.upkeep import set_portfolio_withdrawn, set_row_withdrawn, set_withdrawn

    require_store(data)
    request = Request(data, load_settings(data), is_verbose=verbose)
    if portfolio and row:
        raise UsageError("give --portfolio or --row, not both")
    if portfolio:
        show_summary(set_portfolio_withdrawn(request, file, not undo, note))
    elif row is None:
        show_summary(set_withdrawn(request, file, not undo, note))
    else:
        show_summary(set_row_withdrawn(request, file, row, not undo, note))


def _checked(sources: list[str], is_direct: bool = True) -> list[str]:
    """The sources as absolute paths or URLs. A missing one is a usage error.

    With the user's Prefect server it is left to the flow, so that it shows there as a failed run.
    """
    from pipelines.workers.server import configured_server

    for source in sources:
        if "://" not in source and not Path(source).exists() and (is_direct or not configured_server()):
            raise UsageError(f"{source} does not exist")
    return [source if "://" in source else str(Path(source).resolve()) for source in sources]
