"""Commands that only read the marts."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.commands import DEFAULT_DATA, Data, Format, Out, OutputFormat
from pipelines.cli.commands.output import deliver, show_blocks
from pipelines.cli.terminal import say, show_rows

app = typer.Typer()

_ABOUT_THE_CATALOGUE = re.compile("duckdb_|_schema|pg_|comment", re.IGNORECASE)
_QUIT = (".quit", ".exit", "quit", "exit")


@app.command()
def sql(
    query: Annotated[str | None, typer.Argument(help="DuckDB SQL. Without it, a prompt opens.")] = None,
    data: Data = DEFAULT_DATA,
    output_format: OutputFormat = Format.table,
    out: Out = None,
) -> None:
    """Query the marts by name, read-only."""
    from warehouse import WarehouseError
    from warehouse.query.queries import select
    from warehouse.query.views import open_marts

    connection = open_marts(data, is_described=query is None or bool(_ABOUT_THE_CATALOGUE.search(query)))
    for text in _prompted() if query is None else [query]:
        try:
            deliver(*select(connection, text), output_format, out)
        except WarehouseError as error:
            if query is not None or not sys.stdin.isatty():
                raise
            say(str(error))


def _prompted() -> Iterator[str]:
    """Each query that is typed or piped in."""
    is_interactive = sys.stdin.isatty()
    if is_interactive:
        with suppress(ImportError):
            import readline  # noqa: F401 (gives input() its editing and history)
        say("End a query with a semicolon. SHOW TABLES; lists the marts, and Ctrl-D leaves.")
    text = ""
    with suppress(EOFError):
        while (line := input(("   ...> " if text else "bonita> ") * is_interactive)).strip(" ;") not in _QUIT:
            text += line + "\n"
            if text.rstrip().endswith(";") and text.count("'") % 2 == 0:
                yield text
                text = ""
    if text.strip():
        yield text


@app.command()
def models(data: Data = DEFAULT_DATA, output_format: OutputFormat = Format.table) -> None:
    """List the catalogue of models."""
    from pipelines.options import mart_settings
    from pipelines.settings import load_settings
    from warehouse.marts.dimensions import model_rows
    from warehouse.release.building import scorer_for
    from warehouse.store.fitted import load_fitted

    rows = model_rows(scorer_for(load_fitted(data), mart_settings(load_settings(data))).models)
    if output_format == Format.table:
        rows = rows.select("model", "name", "distress_edge", "safe_edge", "higher_is_worse", "evidence", "has_vote")
    show_rows(rows.columns, rows.iter_rows(), output_format)


@app.command()
def explain(
    company: Annotated[str, typer.Argument(help="Its id, country:id, or a part of its name.")],
    model: Annotated[
        str | None, typer.Option(help="Show the terms and amounts of this model, or of the rating.")
    ] = None,
    year: Annotated[int | None, typer.Option(help="Fiscal year; by default the latest.")] = None,
    data: Data = DEFAULT_DATA,
) -> None:
    """Explain a rating, pd and limit, or a score, down to the file and page of each amount."""
    from warehouse.query.explain import explain_company
    from warehouse.query.views import open_marts
    from warehouse.release.published import read_state

    show_blocks(explain_company(open_marts(data), company, model, year, read_state(data)))


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="Any file that a run takes, or one inside an archive.")],
    data: Data = DEFAULT_DATA,
) -> None:
    """Show what Bonita sees in one file, and what it would leave out. No warehouse is touched."""
    from pipelines.inspecting import inspect_file
    from pipelines.settings import load_settings

    show_blocks(inspect_file(file, load_settings(data), data))


class Language(StrEnum):
    en = "en"
    cs = "cs"


@app.command()
def report(
    out: Annotated[Path, typer.Option(dir_okay=False, help="The HTML file to write.")],
    company: Annotated[
        str | None, typer.Argument(help="Its id, country:id, or a part of its name. Without it, the whole registry.")
    ] = None,
    portfolio: Annotated[
        bool, typer.Option("--portfolio", help="On your portfolios, or the one that is named.")
    ] = False,
    language: Annotated[Language, typer.Option("--language", "--lang", help="English or Czech.")] = Language.en,
    data: Data = DEFAULT_DATA,
) -> None:
    """Write a self-contained HTML report on a company, your portfolios or the registry."""
    from warehouse.reports.pages import portfolio_page, report_page

    out.write_text((portfolio_page if portfolio else report_page)(data, company, language.value), "utf-8")
    say(f"Wrote {out}")


@app.command()
def review(
    out: Annotated[Path | None, typer.Option(help="Where to put the pictures; by default DATA/review.")] = None,
    data: Data = DEFAULT_DATA,
    output_format: OutputFormat = Format.table,
) -> None:
    """List the figures withheld as doubtful, each with a picture of its place on the page."""
    from warehouse.release.published import require_marts
    from warehouse.reports.review import write_review
    from warehouse.rights import OWNER_ONLY

    require_marts(data)
    folder = out or data / "review"
    if not out:
        folder.mkdir(OWNER_ONLY, exist_ok=True)
    doubts = write_review(data, folder)
    columns = ("company_id", "period_end", "item", "first_reading", "file", "page", "image")
    rows = [] if doubts.is_empty() else doubts.select(columns).rows()
    show_rows(columns, [(*row[:-1], row[-1] and str(folder / row[-1])) for row in rows], output_format)
    if rows:
        say(f"Open {folder / 'index.html'}, fill in {folder / 'blank_corrections.csv'} and put it in the inbox.")
    else:
        say("No figure is in doubt. bonita status lists the files that were set aside.")
