"""The user's own positions, each with the risk of its company."""

from collections.abc import Iterable

import polars as pl

from scoring.credit.loss import with_expected_loss
from scoring.credit.settings import CreditSettings
from scoring.risk.portfolio import verdicts_of_others, with_risk
from transform import quality
from transform.portfolios.stored import Portfolios
from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY, COMPANY_KEY, Mart, count, day, number, text
from warehouse.marts.registers import REGISTER, with_coverage
from warehouse.marts.risk import FITTED, GROUP
from warehouse.marts.risk import MARTS as RISK_MARTS
from warehouse.marts.waiting import FILES_WAITING, with_files_waiting
from warehouse.release.parts import part
from warehouse.release.tables import Table

_RISK = RISK_MARTS["company_risk"].columns
_OF_THE_COMPANY = (
    *("risk_grade", "grade_order", "rating", "risk_score", "previous_rating", "trend", "statement_age_months"),
    *("model_rating", "pd", "pd_basis"),
    *("is_statement_overdue", "nace_section", "main_reasons", "main_reasons_cs", "rating_reasons", "rating_reasons_cs"),
)
_LONGEST_NAME = 55  # bytes, so that with a suffix PostgreSQL still takes it whole
PORTFOLIO = text("As a manifest or the table gives it, or else the name of its file without the date.")
CUSTOMER_NAME = text("The company's name, or else the one in the ledger.")
CURRENCY = text("Currency of the exposure. Nothing is converted, so never add across currencies.")
AS_OF = day("The snapshot's day.")

MARTS = {
    "portfolio_risk": Mart(
        "One row per position of the snapshots in force, known company or not. Your other columns follow, as text.",
        (),
        {
            "portfolio": PORTFOLIO,
            **COMPANY,
            "name": CUSTOMER_NAME,
            "exposure": number("What is still open, in whole units. Null where its cell is blank or unreadable."),
            "currency": CURRENCY,
            "as_of": AS_OF,
            "due_date": day("When it was due, if the ledger says."),
            "days_overdue": count(
                "Days from due_date to as_of, and 0 if not yet due. For a bucket of an ageing report, its first day."
            ),
            "own_limit": number("Your own limit for the customer, if the ledger has one."),
            "coverage": text("current, overdue (statements), not_rated (too few figures), no_statements or no_id."),
            "period_end": day("The balance date of the company's latest statements."),
            "files_waiting": FILES_WAITING,
            **{name: _RISK[name] for name in _OF_THE_COMPANY},
            **REGISTER,
            **GROUP,
            "probability": number(
                "Of failure within the fitted model's horizon; 1 if it has failed. Null with no fit."
            ),
            "expected_loss": number("The larger of the losses by pd and by days overdue. Null if neither is known."),
            "file": d.FILE,
            "sheet": text("The sheet of a workbook."),
            "row": count("The position's row in its table."),
        },
        has_more_columns=True,
    ),
}


@part(writes=["positions", "held_ledgers", "quality_issues"], reads=["portfolios"])
def positions(portfolios: Portfolios) -> dict[str, pl.DataFrame]:
    """The positions of the snapshots in force, with what there is to say of whole ledgers."""
    if not portfolios.series and not portfolios.findings:
        return {}
    tables = {"quality_issues": quality.with_messages([portfolios.issues()])}
    if portfolios.series:
        tables["positions"] = portfolios.positions()
    if (held := portfolios.held_sums()) is not None:
        tables["held_ledgers"] = held
    return tables


@part(
    writes=["portfolio_risk", "customer_limits", "quality_issues"],
    reads=[
        *("positions", "company_risk", "register_status", "related_groups", "covering", "companies", "latest"),
        *("overrides", "waiting_files", "loss_given_default"),
    ],
    settings="credit",
)
def portfolio_risk(
    positions: Table,
    company_risk: Table,
    register_status: Table,
    related_groups: Table,
    covering: Table,
    companies: Table,
    latest: Table,
    overrides: Table,
    waiting_files: Table,
    loss_given_default: float,
    settings: CreditSettings,
) -> dict[str, pl.DataFrame]:
    """Each position with its company's risk and its expected loss, and each customer's limits."""
    if positions.is_empty:
        return {}
    held = positions.scan().collect()
    customers = held.lazy().select(COMPANY_KEY).unique()
    rated = company_risk.scan().join(customers, on=COMPANY_KEY, how="semi").collect().lazy()
    others = customers.join(rated, on=COMPANY_KEY, how="anti")
    others = verdicts_of_others(others, register_status.scan(), related_groups.scan(), overrides.scan(), settings)
    others = others.join(companies.scan().select(*COMPANY_KEY, "name", "nace_section"), on=COMPANY_KEY, how="left")
    known = pl.concat([rated.drop("company_key", "files_waiting"), others], how="diagonal_relaxed")
    verdicts = with_files_waiting(with_coverage(_with_fitted(known, latest), covering), waiting_files).collect()
    mart = MARTS["portfolio_risk"]
    shown = verdicts.lazy().select(name for name in mart.columns if name in verdicts and name != "currency")
    rows = with_expected_loss(with_risk(held.lazy().drop("other_columns"), shown), settings, loss_given_default)
    position_rows = mart.conform(rows.collect(engine="in-memory"))  # streamed, the ordered join is five times slower
    limits = verdicts.select(*COMPANY_KEY, "credit_limit", "limit_basis", limit_currency="currency").sort(COMPANY_KEY)
    # A mistyped IČO would otherwise look like a customer that has filed nothing.
    unmatched = position_rows.filter(coverage="no_statements").select(COMPANY_KEY).unique()
    return {
        "portfolio_risk": position_rows.hstack(_user_columns(held["other_columns"], mart.columns)),
        "customer_limits": limits,
        "quality_issues": quality.with_messages([quality.check_digit_issues(unmatched)]),
    }


def _with_fitted(verdicts: pl.LazyFrame, latest: Table) -> pl.LazyFrame:
    """Adds `probability`: a fitted model's, over its own horizon."""
    if latest.is_empty or FITTED not in latest.scan().collect_schema():
        return verdicts
    verdicts = verdicts.join(latest.scan().select(*COMPANY_KEY, FITTED), on=COMPANY_KEY, how="left")
    fitted = pl.when(pl.col("rating").is_not_null()).then(FITTED)
    has_failed = (pl.col("pd_basis") == "insolvent") & fitted.is_not_null()
    return verdicts.with_columns(probability=pl.when(has_failed).then(1.0).otherwise(fitted))


def _user_columns(encoded: pl.Series, taken: Iterable[str]) -> list[pl.Series]:
    """The other columns of the user's table, under headings that a database can tell apart."""
    if not encoded.count():
        return []
    records = encoded.str.json_decode(infer_schema_length=None).struct
    used = {*taken, "version"}  # the analysts' database reads the version of the marts as a column
    columns = []
    for heading, values in zip(records.fields, records.unnest(), strict=True):
        plain = "".join(filter(str.isprintable, heading)).lstrip("^*") or "column"  # Polars takes those for patterns
        name = stem = plain.encode()[:_LONGEST_NAME].decode(errors="ignore")
        for repeat in range(2, len(used) + 2):
            name = f"{stem}_{repeat}" if name.lower() in used else name
        used.add(name.lower())
        columns.append(values.alias(name).cast(pl.String))
    return columns
