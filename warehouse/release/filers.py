"""The companies that the registers are asked about. The published version answers for the files that are unchanged."""

from contextlib import closing
from datetime import date

import polars as pl

from transform.placing.placement import Placement
from transform.portfolios.stored import Portfolios
from transform.registers.records import named_companies
from warehouse.marts.definition import COMPANY_KEY
from warehouse.release.differences import NO_COMPANIES
from warehouse.release.published import Published
from warehouse.store.database import Store


def czech_companies(store: Store, today: date) -> tuple[list[str], list[str]]:
    """The IČOs of all known Czech companies, and of those in the portfolios."""
    with closing(Placement(store.connection, today)) as placement:
        changed, companies = _changed_files_and_other_filers(placement.file_ledger(), Published(store.data))
        companies = pl.concat([companies, named_companies(placement.of_files(changed))])
        has_ico = (pl.col("country") == "CZ") & pl.col("company_id").str.contains(r"^[0-9]{8}$")
        customers = Portfolios(store.connection).companies("CZ")
        return sorted({*companies.filter(has_ico)["company_id"], *customers}), customers


def _changed_files_and_other_filers(ledger: pl.DataFrame, published: Published) -> tuple[pl.DataFrame, pl.DataFrame]:
    files, periods = published.table("file_ledger"), published.table("period_ledger")
    if not files or not periods:
        return ledger, NO_COMPANIES
    changed = ledger.lazy().join(files.scan(), on="digest", how="anti")
    outdated = files.scan().join(ledger.lazy(), on="digest", how="anti").select("file")
    filers = periods.scan().join(outdated, on="file", how="anti").select(COMPANY_KEY)
    return changed.collect(), filers.collect(engine="streaming")
