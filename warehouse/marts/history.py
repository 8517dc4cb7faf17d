"""What was published, and when. These are records: they depend on the order of events, and are only added to."""

import polars as pl

from scoring.credit.settings import CreditSettings
from scoring.risk import risk_state as rules
from scoring.risk.causes import CAUSES
from scoring.risk.lateness import late_customers, lateness_news
from scoring.risk.news import Thresholds, live_news
from scoring.risk.register_signals import SIGNAL_OF
from warehouse.marts.definition import COMPANY, COMPANY_KEY, Mart, count, day, flag, moment, text
from warehouse.marts.risk import GROUP
from warehouse.marts.risk import MARTS as RISK_MARTS
from warehouse.release.parts import by_company, part
from warehouse.release.tables import Table

_RISK = RISK_MARTS["company_risk"].columns
_HISTORY = {
    **COMPANY,
    "period_end": day("The balance date of its latest statements."),
    "risk_grade": _RISK["risk_grade"],
    "rating": _RISK["rating"],
    "signals": text(f"Each live signal with its first day, from {', '.join(SIGNAL_OF.values())}."),
    "is_statement_overdue": flag(_RISK["is_statement_overdue"].description),
    **{name: GROUP[name] for name in rules.GROUP_FACTS},
    "override": text("An analyst's rating, with its author, its end and its note."),
    "model_rating": count("While there is an override, what the rating is without it."),
    "valid_from": moment("When this was first published, in UTC."),
    "valid_to": moment("When it no longer was. Null while it is current."),
    "run_id": count("The run that first published it. It joins to runs."),
    "cause": text("; ".join(f"{cause}: {meaning}" for cause, meaning in CAUSES.items()) + "."),
    "source": text("The file, the register's entry or the group's member behind the cause."),
    **{name: _RISK[name]._replace(description="That of company_risk at valid_from.") for name in rules.DECISIONS},
}

MARTS = {
    "runs": Mart(
        "One row per publication of the marts.",
        ("run_id",),
        {
            "run_id": count("From 1."),
            "published_at": moment("When, in UTC."),
            "day": day("The day as of which ages and signals were judged."),
            "files_read": count("Files read in this run."),
            "files_set_aside": count("Files that were set aside when it ended, by it or earlier."),
            "companies": count("Rows of company_risk."),
            "positions": count("Rows of portfolio_risk."),
            "changes": count("Companies whose history gained or closed a row."),
            "news": count("Those whose change was bad news, whether or not alerts are sent."),
            "release": text("A fingerprint of Bonita's code."),
            "settings": text("A fingerprint of the settings and models that bear on the figures."),
        },
    ),
    "risk_history": Mart(
        "What company_risk has shown: one row per company and stretch of time in which its verdict stayed the same, "
        f"and its pd and limit within {rules.LEAST_MOVE:.0%}.",
        (*COMPANY_KEY, "valid_from"),
        _HISTORY,
    ),
    "signal_history": Mart(
        "The same for companies with no statements, while they have a signal, an override or trouble in their group.",
        (*COMPANY_KEY, "valid_from"),
        _HISTORY,
    ),
}


@part(
    writes=["standing"],
    settings="credit",
    division=by_company("company_risk", "register_status", "related_groups", "overrides"),
)
def standing(
    company_risk: Table, register_status: Table, related_groups: Table, overrides: Table, settings: CreditSettings
) -> dict[str, pl.DataFrame]:
    """Each company's risk state. Published versions know this part and its table by the name `standing`."""
    risk, status, groups = (table.scan() for table in (company_risk, register_status, related_groups))
    return {"standing": rules.risk_states(risk, status, groups, overrides.scan(), settings).collect()}


@part(writes=["runs"], reads=["stored_runs"])
def runs(stored_runs: pl.DataFrame) -> dict[str, pl.DataFrame]:
    return {"runs": stored_runs}


@part(writes=["risk_history", "signal_history"], reads=["stored_history"])
def history(stored_history: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The stored history, split into companies with statements and those without."""
    has_statements = pl.col("period_end").is_not_null()
    return {
        "risk_history": stored_history.filter(has_statements),
        "signal_history": stored_history.filter(~has_statements),
    }


@part(
    writes=["news"],
    reads=["risk_history", "signal_history", "company_risk", "customer_risk", "late_now", "late_ever"],
    settings="alerts",
)
def news(
    risk_history: Table,
    signal_history: Table,
    company_risk: Table,
    customer_risk: Table,
    late_now: Table,
    late_ever: Table,
    settings: Thresholds,
) -> dict[str, pl.DataFrame]:
    """The bad news that is live about the portfolios' companies, or with no portfolio about all."""
    watched = None if customer_risk.is_empty else customer_risk.scan()
    rows = pl.concat([risk_history.scan(), signal_history.scan()])
    items = live_news(rows, company_risk.scan(), watched, settings)
    if not late_now.is_empty:
        late = lateness_news(
            *(late_customers(table.scan(), settings.overdue_amount) for table in (late_now, late_ever))
        )
        today = rows.filter(pl.col("valid_to").is_null()).select(*COMPANY_KEY, *rules.FACTS)
        late_items = late.join(today, on=COMPANY_KEY, how="left").sort("news_id").collect()
        items = pl.concat([items, late_items], how="diagonal")
    return {"news": items}
