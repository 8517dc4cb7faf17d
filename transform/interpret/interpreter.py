"""The steps that every table of statements goes through, from a page or from a sheet."""

from collections.abc import Sequence

from extract.options import Option
from transform.interpret.amounts import read_amounts
from transform.interpret.analyses import leave_out_analyses
from transform.interpret.columns import assign_roles
from transform.interpret.interim import leave_out_parts_of_years
from transform.interpret.periods import Series, series_of
from transform.interpret.table import Table


def settle_columns(tables: Sequence[Table], decimal_mark: Option[str | None] | None = None) -> None:
    """Gives each table its amounts and its periods' columns, or the cause for which it is no statement."""
    read_amounts(tables, decimal_mark)
    for table in tables:
        assign_roles(table)
    leave_out_analyses(tables)


def settle_periods(tables: Sequence[Table]) -> list[Series]:
    """The statements in the tables of one file that close a period, each with its columns and its date."""
    leave_out_parts_of_years(tables)
    return series_of(tables)
