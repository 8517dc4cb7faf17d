"""Commands about registers, groups and partners."""

from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, get_args

import typer

from pipelines import UsageError
from pipelines.cli.commands import DEFAULT_DATA, Data, Format, Out, OutputFormat, Verbose, load_settings
from pipelines.cli.commands.output import deliver, show_blocks, show_summary
from pipelines.cli.terminal import say

if TYPE_CHECKING:
    from transform.interpret.records.partners import Partners

app = typer.Typer()


@app.command()
def sync(
    registers: Annotated[
        list[str] | None, typer.Argument(help="ares, isir, vat, ruz. By default, those in bonita.toml.")
    ] = None,
    ico: Annotated[
        list[str] | None, typer.Option(help="Also fetch this company; for ruz, only such. Repeatable.")
    ] = None,
    ico_file: Annotated[Path | None, typer.Option(exists=True, dir_okay=False, help="A table of such IČOs.")] = None,
    year: Annotated[list[int] | None, typer.Option(help="For ruz, only statements of this year. Repeatable.")] = None,
    unblock: Annotated[bool, typer.Option("--unblock", help="Ask again a register that refused us.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 3 if a sync did not end, or an alert was not delivered.")
    ] = False,
    data: Data = DEFAULT_DATA,
    verbose: Verbose = False,
) -> None:
    """Fetch news from the public registers, and publish.

    No register is ever contacted unless it is named."""
    from pipelines.request import Request
    from pipelines.run import run_directly
    from pipelines.settings import Register
    from pipelines.sync import SyncRequest

    settings = load_settings(data)
    names = list(registers or settings.sync.registers)
    if not names or set(names) - set(get_args(Register)):
        raise UsageError(f"name the registers to sync, from: {', '.join(get_args(Register))}")
    companies = [company_id.zfill(8) for company_id in ico or []] + (
        _partners(ico_file, data)["company_id"].to_list() if ico_file else []
    )
    if wrong := [
        company_id
        for company_id in companies
        if not (company_id.isascii() and company_id.isdecimal() and len(company_id) == 8)
    ]:
        raise UsageError(f"{wrong[0]!r} is not an IČO")
    wanted = SyncRequest(names, companies, year or [], unblock)
    summary = run_directly(Request(data, settings, sync=wanted, is_upkeep=True, is_verbose=verbose))
    show_summary(summary)
    if strict and (summary.stale_registers.intersection(names) or summary.undelivered):
        raise typer.Exit(3)


@app.command()
def check(
    partner: Annotated[
        str,
        typer.Argument(metavar="ID|FILE", help="An IČO, country:id or DIČ, or a file with a table or list of IČOs."),
    ],
    data: Data = DEFAULT_DATA,
    output_format: OutputFormat = Format.table,
    out: Out = None,
) -> None:
    """Check one partner or a list: rating, pd, limit, register signals and group, the worst first."""
    from warehouse.query.partner_ids import could_be_an_ico, partners_with_id
    from warehouse.query.partners import PARTNER_MARTS, check_partners, partners_in_words
    from warehouse.query.queries import QuestionError
    from warehouse.query.views import open_marts
    from warehouse.release.published import read_state

    connection, path = open_marts(data, only=PARTNER_MARTS), Path(partner)
    if path.exists() and not path.is_dir():
        partners = _partners(path, data)
        if could_be_an_ico(partner):
            say(f"{partner} is a file here, and was read as a list. For the company, write its country:id.")
    else:
        try:
            partners = partners_with_id(connection, partner)
        except QuestionError as error:
            raise UsageError(f"there is no file {partner!r}, and {error}") from error
    rows = check_partners(connection, partners, read_state(data))
    if output_format == Format.table and out is None:
        show_blocks(partners_in_words(rows))
    else:
        deliver(rows.columns, rows.iter_rows(), output_format, out)


@app.command()
def groups(
    as_of: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="By default, today.")] = None,
    data: Data = DEFAULT_DATA,
    output_format: OutputFormat = Format.table,
    out: Out = None,
) -> None:
    """List the groups of related companies as they were on a day, with today's ratings, the worst first."""
    from warehouse.query.groups import group_members

    rows = group_members(data, as_of.date() if as_of else date.today(), load_settings(data).groups)
    if as_of:
        say(f"The groups are those of {as_of.date()}, and the ratings are today's.")
    deliver(rows.columns, rows.iter_rows(), output_format, out)


def _partners(path: Path, data: Path) -> "Partners":
    from extract.reading import UnreadableError
    from pipelines.options import reader_options
    from transform.interpret.records.partners import read_partners

    try:
        return read_partners(path.read_bytes(), reader_options(load_settings(data), data))
    except UnreadableError as error:
        raise UsageError(f"{path}: {error}") from error
