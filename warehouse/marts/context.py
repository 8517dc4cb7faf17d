"""What scoring reads besides a period's own figures. It changes only for companies that have news."""

from collections.abc import Sequence

import polars as pl

from scoring.panel.engine import ROW_KEY, Scorer
from scoring.panel.periods import annualised, history_of
from scoring.panel.ratios import ratios
from scoring.risk import verdicts
from scoring.values import Value
from warehouse.marts.definition import COMPANY_KEY, PERIOD_KEY
from warehouse.release.parts import ByPartition, part
from warehouse.release.tables import Table
from warehouse.release.writing import PartWriter

HISTORY_YEARS = 5  # Tamari looks four periods back, and a changed year-end can stretch that


@part(
    writes=["profiles"],
    reads=["financials", "companies"],
    division=ByPartition("financials", by_company=("companies",)),
)
def profiles(writer: PartWriter, financials: Table, companies: Table) -> None:
    """The company's sector and founding date beside each row of financials.

    As a table of its own, it keeps a change to other companies from rebuilding a partition.
    """
    keys = financials.scan().select(COMPANY_KEY).collect()
    facts = companies.narrowed_to(keys).scan().select(*COMPANY_KEY, "nace_section", "nace_division", "founded")
    rows = keys.lazy().join(facts, on=COMPANY_KEY, how="left", maintain_order="left")
    writer.write_beside("profiles", rows.drop(COMPANY_KEY).collect(), financials)


@part(
    writes=["context"],
    reads=["financials", "profiles", "unread_incomes", "scorer"],
    division=ByPartition("financials", history=HISTORY_YEARS, by_company=("unread_incomes",)),
)
def context(writer: PartWriter, financials: Table, profiles: Table, unread_incomes: Table, scorer: Scorer) -> None:
    """The earlier years' amounts, the profile and `is_income_unread` beside each row of financials."""
    due_financials = financials.of_partitions(writer.partitions)
    periods = due_financials.scan().select(PERIOD_KEY).collect()
    earlier = financials.of_years(range(due_financials.years[-1])).without_files_of(due_financials).narrowed_to(periods)
    values = [*scorer.values, *(ratio.value for ratio in ratios().values()), *verdicts.VALUES]
    history = history_of(due_financials.scan(), [source for value in values for source in value.inputs], earlier.scan())
    unread = with_unread(periods.lazy(), unread_incomes).select("is_income_unread")
    writer.write_beside("context", history.hstack(profiles.scan().collect()).hstack(unread.collect()), due_financials)


def prepared(financials: Table, context: Table, values: Sequence[Value]) -> pl.DataFrame:
    """The annualised panel with all that `values` read, except the peers' statistics."""
    sources = {source for value in values for source in value.inputs}
    amounts = sorted({"total_assets", *(source.name for source in sources if not source.years_back)})
    figures = financials.scan().select(*ROW_KEY, "company_key", "currency", "source", *amounts)
    facts = pl.exclude("^.*_(last_year|years_ago)$")
    beside = context.scan().select(facts, *sorted(source.column for source in sources if source.years_back))
    # Polars may hold a column of equal amounts as one constant, and a quotient by that differs in its last bit.
    columns = [column for frame in pl.collect_all([figures, beside]) for column in frame.get_columns()]
    return annualised(pl.DataFrame(columns))


def with_unread(panel: pl.LazyFrame, unread_incomes: Table | None) -> pl.LazyFrame:
    """Adds `is_income_unread`: the period's income statement was filed, but could not be used."""
    if not unread_incomes or unread_incomes.is_empty:
        return panel.with_columns(is_income_unread=False)
    unread = unread_incomes.scan().select(*PERIOD_KEY, is_income_unread=True)
    return panel.join(unread, on=PERIOD_KEY, how="left", maintain_order="left").with_columns(
        pl.col("is_income_unread").fill_null(False)
    )
