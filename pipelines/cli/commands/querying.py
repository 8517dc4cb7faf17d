"""Commands that only read the marts."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipelines import UsageError
from pipelines.cli.commands import DEFAULT_DATA, Data, Format, Out, OutputFormat
from pipelines.cli.commands.output import deliver, show_blocks
from pipelines.cli.terminal import say, show_rows

app = typer.Typer()

Company = Annotated[str, typer.Argument(help="Its id, country:id, or a part of its name.")]
AsOf = Annotated[
    datetime | None,
    typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="Show what was known at the end of that day."),
]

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
    company: Company,
    model: Annotated[
        str | None, typer.Option(help="Show the terms and amounts of this model, or of the rating.")
    ] = None,
    year: Annotated[int | None, typer.Option(help="Fiscal year; by default the latest.")] = None,
    as_of: AsOf = None,
    data: Data = DEFAULT_DATA,
) -> None:
    """Explain a rating, pd and limit, or a score, down to the file and page of each amount."""
    from warehouse.query.as_of import known_on
    from warehouse.query.explain import explain_company
    from warehouse.query.explain_as_of import known_in_words
    from warehouse.query.views import open_marts
    from warehouse.release.published import read_state

    if as_of is None:
        show_blocks(explain_company(open_marts(data), company, model, year, read_state(data)))
    elif model is None and year is None:
        show_blocks(known_in_words(known_on(data, company, as_of.date())))
    else:
        raise UsageError("--as-of goes with neither --model nor --year: the history keeps verdicts, and no scores")


@app.command()
def what_if(
    company: Company,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="ITEM=VALUE", help="An item of financials, in whole units. Repeatable."),
    ] = None,
    data: Data = DEFAULT_DATA,
) -> None:
    """Rate a company on changed figures, and store nothing.

    \b
    equity=1200000, equity=-500000   a new amount; '1 200 000' and 1,200,000 work too
    equity+=500000, equity-=500000   more or less by an amount
    sales=+10%, sales=-10%           more or less by a share
    cash=+500000, cash=-500000       more or less, for an item that cannot be negative"""
    from warehouse.query import what_if as scenario
    from warehouse.query.explain_what_if import what_if_in_words
    from warehouse.query.queries import QuestionError

    try:
        show_blocks(what_if_in_words(scenario.what_if(data, company, changes or [])))
    except QuestionError as error:
        raise UsageError(str(error)) from error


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
    as_of: AsOf = None,
    data: Data = DEFAULT_DATA,
) -> None:
    """Write a self-contained HTML report on a company, your portfolios or the registry."""
    from warehouse.reports.pages import as_of_page, portfolio_page, report_page

    if as_of is None:
        page = (portfolio_page if portfolio else report_page)(data, company, language.value)
    elif company is not None and not portfolio:
        page = as_of_page(data, company, as_of.date(), language.value)
    else:
        raise UsageError(
            "--as-of is for the report on one company, since past positions and totals are not kept. "
            "The marts risk_history and exposure_history have every company's past, for bonita sql"
        )
    out.write_text(page, "utf-8")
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
