"""Commands that change the warehouse."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipelines.commands import DEFAULT_DATA, Data
from pipelines.settings import UsageError, load_settings
from pipelines.terminal import say, show_table

if TYPE_CHECKING:
    from pipelines.summary import Summary

app = typer.Typer()

Sources = Annotated[list[str] | None, typer.Argument(help="Files, folders, zips or s3:// URLs.", show_default=False)]


@app.command()
def run(
    sources: Sources = None,
    data: Data = DEFAULT_DATA,
    direct: Annotated[bool, typer.Option("--direct", help="Run the same steps with no Prefect server.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 3 if a file was set aside.")] = False,
    allow_shrink: Annotated[bool, typer.Option("--allow-shrink", help="Publish even far fewer companies.")] = False,
) -> None:
    """Read what is new, score it and publish the marts. With no source, recompute from what is stored."""
    from pipelines.run import Request, exclusive, run_directly

    if not sources:
        _require_store(data, "name a file, folder or zip to read")
    request = Request(data, load_settings(data), _checked(sources or []), may_shrink=allow_shrink)
    if direct:
        summary = run_directly(request)
    else:
        from pipelines.server import prefect_server

        with exclusive(data), prefect_server(data):
            from pipelines.flow import configured

            summary = configured(request.settings.workers)(request.sources, str(data), allow_shrink)
    _show_summary(summary)
    if strict and summary.set_aside_count:
        raise typer.Exit(3)


def _checked(sources: list[str]) -> list[str]:
    for source in sources:
        if "://" not in source and not Path(source).exists():
            raise UsageError(f"{source} does not exist")
    return [source if "://" in source else str(Path(source).resolve()) for source in sources]


def _require_store(data: Path, advice: str = "start with bonita run") -> None:
    from warehouse.store import STORE_NAME

    if not (data / STORE_NAME).exists():
        raise UsageError(f"nothing is stored in {data} yet: {advice}")


def _show_summary(summary: "Summary") -> None:
    for line in summary.lines:
        say(line)
    if summary.riskiest:
        say("Riskiest:")
        show_table(("company", "name", "year", "grade", "why"), summary.riskiest, stderr=True)
    say(f"Marts: {summary.marts}")
