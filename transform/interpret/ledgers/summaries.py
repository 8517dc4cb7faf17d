"""Tables of one file that restate others: a summary by customer, an ageing report, or an extract. They count once."""

from datetime import date

import polars as pl

from extract.reading import Reading
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.ledgers.positions import Ledger
from transform.portfolios.names import read_name

_ANY_LATE_DAY = date(2099, 12, 31)  # for a sheet's name with no year, which is only compared with others


def without_restatements(ledgers: list[Ledger], reading: Reading) -> list[Ledger]:
    """The ledgers that count. One that disagrees with its summary is no longer proved."""
    kept = [ledger for ledger in ledgers if len(ledger.positions)]
    filled = [ledger for ledger in kept if not ledger.is_nil]
    kept = [each for each in kept if not each.is_nil or not any(_are_of_one_day(each, other) for other in filled)]
    for ledger in sorted(kept, key=lambda each: (not each.is_by_document, _detail(each))) if kept[1:] else ():
        others = [other for other in kept if other is not ledger and _are_of_one_day(ledger, other)]
        fuller = [other for other in others if _detail(other) >= _detail(ledger) or not ledger.is_by_document]
        choices = [fuller, *([other] for other in fuller if fuller[1:])] if fuller else []
        compared = [(sources, _compared(ledger, sources)) for sources in choices]
        restated = next((sources for sources, rows in compared if _restates(ledger, sources, rows)), None)
        if restated:
            reading.report(LedgerCode.RESTATED, ledger.place)
        elif compared and _should_restate(ledger, *compared[0]):
            restated, rows = compared[0]
            name, printed, computed = rows.filter(~pl.col("agrees")).select("name", "printed", "computed").row(0)
            figures = {"printed": printed or 0, "computed": computed or 0}
            reading.report(LedgerCode.SUMMARY_DIFFERS, ledger.place, customer=name, **figures)
            reading.report(LedgerCode.EXPORT_AGAIN)
            ledger.is_proved = False
        if restated:
            kept = [other for other in kept if other is not ledger]
            for source in restated:
                _take_over(source, ledger)
    return kept


def _detail(ledger: Ledger) -> tuple[bool, bool, bool, int]:
    """Of two tables with the same money, the one with the greater is kept."""
    positions = ledger.positions
    is_aged = bool(positions["due_date"].count() or positions["days_overdue"].count())
    return ledger.is_by_document, "summary" not in ledger.title.words, is_aged, len(positions)


def _are_of_one_day(first: Ledger, second: Ledger) -> bool:
    stated = [ledger.positions["as_of"].max() for ledger in (first, second)]
    named = [read_name(ledger.place.sheet or "", _ANY_LATE_DAY) for ledger in (first, second)]
    if all(name.day for name in named) and named[0].day != named[1].day:
        return False
    portfolios = [set(ledger.positions["portfolio"].drop_nulls().unique()) for ledger in (first, second)]
    is_apart = all(portfolios) and portfolios[0].isdisjoint(portfolios[1])
    return not is_apart and (None in stated or stated[0] == stated[1])


def _compared(summary: Ledger, sources: list[Ledger]) -> pl.DataFrame:
    """For each customer what the summary has `printed`, what is `computed` from the sources, and if that `agrees`."""
    columns = ["company_id", "name", "key", "currency", "exposure", "document", "due_date"]
    sides = [summary.positions.select(columns), pl.concat(source.positions.select(columns) for source in sources)]
    rows = pl.concat(side.with_columns(is_summary=not index) for index, side in enumerate(sides))
    by_name = pl.when(pl.col("name").is_not_null()).then(pl.col("company_id").drop_nulls().first().over("name"))
    keys = [pl.coalesce("company_id", by_name, "key").alias("key")]
    if summary.is_by_document:
        keys += [pl.col(name) for name in ("document", "due_date") if all(side[name].count() for side in sides)]
    printed, computed = (pl.col("exposure").filter(pl.col("is_summary") == side) for side in (True, False))
    rows = rows.group_by(keys, maintain_order=True).agg(
        pl.coalesce("name", "key").first(),
        printed=pl.when(printed.len() > 0).then(printed.sum()),
        computed=pl.when(computed.len() > 0).then(computed.sum()),
        is_converted=pl.col("currency").n_unique() > pl.col("currency").filter("is_summary").n_unique().clip(1),
        has_id=pl.col("company_id").count() > 0,
    )
    tolerance = max(ledger.unit for ledger in (summary, *sources)) + 0.005
    is_equal = (pl.col("printed").fill_null(0) - pl.col("computed").fill_null(0)).abs() <= tolerance
    return rows.with_columns(agrees=is_equal | pl.col("is_converted"), is_equal=is_equal)


def _restates(summary: Ledger, sources: list[Ledger], rows: pl.DataFrame) -> bool:
    listed = rows.drop_nulls("printed")
    evidence = listed.filter("is_equal", pl.col("printed") != 0).height
    is_summary = "summary" in summary.title.words
    is_coarser = any(source.is_by_document for source in sources) and not summary.is_by_document
    if summary.is_by_document:
        return listed["agrees"].all() and evidence > (0 if summary.positions["document"].count() else 2)
    is_extract = "extract" in summary.title.words or (not is_summary and evidence > 2)
    must_agree = listed if is_extract else rows
    is_telling = evidence > (0 if is_summary or is_coarser else 1)
    if not is_telling or not must_agree["agrees"].all():
        # Customers with no id may be summed under one name.
        unknown = rows.filter(~pl.col("has_id"))
        is_lumped = abs(unknown.select(pl.sum("printed") - pl.sum("computed")).item()) <= summary.unit
        return is_telling and is_lumped and rows.filter("has_id")["agrees"].all()
    return True


def _should_restate(summary: Ledger, sources: list[Ledger], rows: pl.DataFrame) -> bool:
    """Whether a table that disagrees with the others is their summary all the same."""
    shared = rows.drop_nulls(["printed", "computed"]).filter(pl.col("printed") != 0)
    if shared.is_empty() or rows["agrees"].all():
        return False
    is_coarser = any(source.is_by_document for source in sources) and not summary.is_by_document
    is_named = "summary" in summary.title.words and any("summary" not in source.title.words for source in sources)
    mostly_agrees = 2 * shared["is_equal"].sum() >= len(shared)
    has_documents = summary.is_by_document and summary.positions["document"].count() > 0
    return (
        is_named or (mostly_agrees and is_coarser) or (mostly_agrees and has_documents and 2 * len(shared) > len(rows))
    )


def _take_over(source: Ledger, summary: Ledger) -> None:
    """Gives a ledger what only its summary says: the day, the limits, the ids, and that the proof has failed."""
    source.is_proved &= summary.is_proved
    positions, told = source.positions, summary.positions
    ids = told.drop_nulls(["name", "company_id"]).select("name", "company_id", "country").unique()
    ids = ids.filter(pl.col("name").is_unique())
    if not positions["company_id"].count() and len(ids):
        positions, source.profiles = positions.update(ids, on="name"), summary.profiles
    limits = told.drop_nulls("own_limit").unique(["company_id", "currency"], keep="first")
    if not positions["own_limit"].count():
        positions = positions.update(limits["company_id", "currency", "own_limit"], on=["company_id", "currency"])
    source.positions = positions.with_columns(pl.col("as_of").fill_null(pl.lit(told["as_of"].max(), pl.Date)))
