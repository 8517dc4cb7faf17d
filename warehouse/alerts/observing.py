"""The troubles that the store and the published marts show."""

from collections.abc import Collection, Mapping
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from extract.files.sources import ids_in_path
from extract.findings import Finding
from transform.quality import UNUSED_LEDGER
from warehouse.alerts.troubles import Observation, Trouble
from warehouse.marts.definition import COMPANY_KEY
from warehouse.marts.filings import SET_ASIDE
from warehouse.release.published import scan_mart
from warehouse.store import syncs
from warehouse.store.database import Store

_GIVEN_UP_AFTER = timedelta(days=7)


def add_set_aside_files(seen: Observation, data: Path, unread: Mapping[str, Finding]) -> None:
    """Adds a trouble for each file that is set aside or unread.

    A file that is set aside may hide bad news, unless it is known to be of a company that nobody watches.

    `unread` has the files that could not be read tonight, with the cause.
    """
    set_aside = scan_mart(data, "filings").filter(pl.col("status").is_in(SET_ASIDE))
    files = _with_companies_of_paths(set_aside.select(*COMPANY_KEY, "file", "reason", "reason_cs").collect(), data)
    watched = scan_mart(data, "customer_risk").select(*COMPANY_KEY, is_watched=True).unique().collect()
    files = files.join(watched.lazy(), on=COMPANY_KEY, how="left")
    matters = pl.col("is_watched").fill_null(watched.is_empty()) | pl.col("company_id").is_null()
    rows = files.select("file", pl.col("reason", "reason_cs").fill_null(""), matters).sort("file").collect().rows()
    for file, reason, reason_cs, does_matter in rows:
        (seen.troubles if does_matter else seen.harmless).append(Trouble("set_aside", file, reason, text_cs=reason_cs))
    unused = scan_mart(data, "quality_issues").filter(pl.col("code").is_in(UNUSED_LEDGER)).select("file", "message")
    seen.troubles += [Trouble("set_aside", file, message) for file, message in unused.collect().rows()]
    named = {trouble.subject for trouble in seen.troubles}
    seen.troubles += [
        Trouble("unread_file", file, cause.text(), text_cs=cause.text("cs"))
        for file, cause in unread.items()
        if file not in named
    ]


def _with_companies_of_paths(files: pl.DataFrame, data: Path) -> pl.LazyFrame:
    """Gives each file of no known company the one that its path names, if there is such a company."""
    if files.is_empty():
        return files.lazy()
    named = [ids[0] if len(ids := list(set(ids_in_path(file)))) == 1 else None for file in files["file"]]
    known = scan_mart(data, "companies").select(named="company_id", country_named="country").filter(country_named="CZ")
    rows = files.lazy().with_columns(named=pl.Series(named, dtype=pl.String)).join(known, on="named", how="left")
    is_named = pl.col("company_id").is_null() & pl.col("country_named").is_not_null()
    return rows.with_columns(
        country=pl.when(is_named).then("country_named").otherwise("country"),
        company_id=pl.when(is_named).then("named").otherwise("company_id"),
    )


def add_failed_syncs(seen: Observation, store: Store, nightly_registers: Collection[str], today: date) -> None:
    """Adds a trouble for each register whose last sync stopped early.

    It is harmless if the register is not synced every night and has not been tried for a week.
    """
    for register in syncs.REGISTERS:
        outcome = syncs.outcome(store, register)
        if problem := outcome.get("problem"):
            is_wanted = register in nightly_registers or outcome.get("tried_on", "") >= str(today - _GIVEN_UP_AFTER)
            (seen.troubles if is_wanted else seen.harmless).append(Trouble("sync", register, problem))
