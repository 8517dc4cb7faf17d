"""Marts of what the registers say today."""

from datetime import date

import polars as pl

from scoring.risk import register_signals
from scoring.risk.register_signals import SIGNAL_OF, SPELLS, with_register_grade
from warehouse.marts.definition import COMPANY, COMPANY_KEY, Mart, day, flag, text
from warehouse.release.parts import part
from warehouse.release.tables import Table

_CHECKS = ("ares_checked_on", "isir_checked_on", "is_missing_from_ares")
REGISTER = {
    "is_insolvent": flag("An insolvency is declared and not ended, in the events that are loaded."),
    **{
        name: day(f"The company is {spell.label_en.format('this day')}.".replace("is insolvency", "has an insolvency"))
        for name, spell in SPELLS.items()
    },
    "failed_on": day("An insolvency case ended in failure on this day, and no later period has been filed."),
    "past_insolvency_on": day("When its latest insolvency ended, however it did."),
    "signal_sources": text("For each live signal: its source, its file number and the day up to which it is known."),
    "ares_checked_on": day("As of when ARES was checked for the company. Null is not checked."),
    "isir_checked_on": day("As of when the insolvency register was checked. Null is not checked."),
    "vat_checked_on": day("As of when the list of unreliable VAT payers was checked. Null is not checked."),
    "is_missing_from_ares": flag("ARES did not know the company when last asked, as is usual once it is struck off."),
}

MARTS = {
    "register_status": Mart(
        "One row per company with a live signal, a past insolvency or a check of its own, with or without figures.",
        COMPANY_KEY,
        {**COMPANY, **REGISTER},
    ),
    "register_signals": Mart(
        "One row per insolvency case, register entry or other signal, live or ended.",
        (),
        {
            **COMPANY,
            "signal": text(f"One of {', '.join(SIGNAL_OF.values())}."),
            "since": day("When it began."),
            "ended_on": day("When it ended, or the later period that outlived a failure. Null is live."),
            "source": text("table, ares, dataor, isir, vat, tax_return, or profile for a company's own record."),
            "reference": text("The court's case number, or the register's entry."),
            "known_on": day("The day up to which its source is known."),
        },
    ),
    "register_coverage": Mart(
        "One row per register that has been synced.",
        ("register",),
        {
            "register": text("ares, isir, vat or ruz."),
            "complete_on": day("When a sync last ran to its end."),
            "covers_all_on": day("As of when it covers every Czech company, even those never looked up."),
            "problem": text("Why the last sync stopped early, if it did."),
        },
    ),
}


@part(writes=["register_coverage"], reads=["syncs", "covering"])
def register_coverage(syncs: list[tuple], covering: Table) -> dict[str, pl.DataFrame]:
    """How each register's last sync ended, and as of when it covers every company."""
    rows = pl.DataFrame(syncs, dict.fromkeys(("register", "complete_on", "problem"), pl.String), orient="row")
    covers_all_on = pl.col("register").replace_strict(_days(covering), default=None, return_dtype=pl.Date)
    return {
        "register_coverage": rows.with_columns(pl.col("complete_on").str.to_date("%F"), covers_all_on=covers_all_on)
    }


@part(
    writes=["register_status", "register_signals"],
    reads=["case_signals", "plain_events", "companies", "latest", "checks", "covering"],
    depends_on_day=True,
)
def register_status(
    case_signals: Table,
    plain_events: Table,
    companies: Table,
    latest: Table,
    checks: Table,
    covering: Table,
    today: date,
) -> dict[str, pl.DataFrame]:
    """Every register signal up to today, and each company's live ones with the days of its checks."""
    is_none_dissolved = companies.scan().select(pl.col("dissolved").is_null().all()).collect().item()
    if is_none_dissolved and all(table.is_empty for table in (case_signals, plain_events, checks)):
        return {}
    no_checks = pl.LazyFrame(schema=MARTS["register_status"].schema).select(*COMPANY_KEY, *_CHECKS)
    checked = no_checks if checks.is_empty else checks.scan()
    events = companies.scan().select(
        *COMPANY_KEY, source=pl.lit("profile"), event=pl.lit("dissolved"), date="dissolved"
    )
    if not plain_events.is_empty:
        events = pl.concat([plain_events.scan(), events], how="diagonal")
    events = events.drop_nulls("date").unique([*COMPANY_KEY, "source", "event", "date"])
    signal_frames = [
        pl.LazyFrame(schema=MARTS["register_signals"].schema),
        register_signals.event_signals(events, today),
    ]
    if not case_signals.is_empty:
        signal_frames.append(case_signals.scan().filter(pl.col("since") <= today))
    signals = pl.concat(signal_frames, how="diagonal").drop("company_key").collect().lazy()
    if not latest.is_empty:
        last_periods = latest.narrowed_to(signals.select(COMPANY_KEY).collect())
        signals = register_signals.with_failures_outlived(signals, last_periods.scan().filter(~pl.col("is_thin")))
    signals = _with_known_on(signals, checked, covering).sort(pl.all()).collect().lazy()
    status = register_signals.company_status(signals).join(checked, on=COMPANY_KEY, how="full", coalesce=True)
    graded = with_register_grade(with_coverage(status, covering).with_columns(grade_order=0))
    return {"register_status": graded.sort(COMPANY_KEY).collect(), "register_signals": signals.collect()}


def _with_known_on(signals: pl.LazyFrame, checked: pl.LazyFrame, covering: Table) -> pl.LazyFrame:
    """Adds the day up to which each signal is known: a synced register's last check, or a file's last change."""
    days = (pl.when(pl.col("source") == name).then(f"{name}_checked_on") for name in ("ares", "isir", "vat"))
    known = with_coverage(signals.join(checked, on=COMPANY_KEY, how="left"), covering)
    return known.with_columns(known_on=pl.coalesce(*days, "known_on")).select(signals.collect_schema().names())


def with_coverage(companies: pl.LazyFrame, covering: Table) -> pl.LazyFrame:
    """Adds the days on which ISIR and the VAT list were checked, counting syncs that cover every company."""
    days = _days(covering)
    isir, vat = (pl.when(pl.col("country") == "CZ").then(pl.lit(days.get(name), pl.Date)) for name in ("isir", "vat"))
    return companies.with_columns(isir_checked_on=pl.max_horizontal("isir_checked_on", isir), vat_checked_on=vat)


def _days(covering: Table) -> dict[str, date]:
    """The day as of which each register covers every company."""
    return {} if covering.is_empty else dict(covering.scan().collect().rows())
