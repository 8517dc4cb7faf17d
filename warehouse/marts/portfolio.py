"""The user's own positions, each with the risk of its company."""

from collections.abc import Iterable

import polars as pl

from scoring.risk.portfolio import with_expected_loss, with_risk
from transform import quality
from transform.portfolios.stored import Portfolios
from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY, COMPANY_KEY, Mart, count, day, number, text
from warehouse.marts.registers import REGISTER, with_coverage
from warehouse.marts.risk import GROUP
from warehouse.marts.risk import MARTS as RISK_MARTS
from warehouse.marts.waiting import FILES_WAITING, with_files_waiting
from warehouse.release.parts import part
from warehouse.release.tables import Table

FITTED = "fitted_pd:probability"
_RISK = RISK_MARTS["company_risk"].columns
_OF_THE_COMPANY = (
    *("risk_grade", "grade_order", "rating", "risk_score", "previous_rating", "trend", "statement_age_months"),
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
            "coverage": text("current, overdue (statements), not_rated (too few figures), no_statements or no_id."),
            "period_end": day("The balance date of the company's latest statements."),
            "files_waiting": FILES_WAITING,
            **{name: _RISK[name] for name in _OF_THE_COMPANY},
            **REGISTER,
            **GROUP,
            "probability": number(
                "Of failure within the fitted model's horizon; 1 if it has failed. Null with no fit."
            ),
            "expected_loss": number("Exposure times probability times the setting loss_given_default."),
            "file": d.FILE,
            "sheet": text("The sheet of a workbook."),
            "row": count("The position's row in its table."),
        },
        has_more_columns=True,
    ),
}


@part(writes=["positions", "quality_issues"], reads=["portfolios"])
def positions(portfolios: Portfolios) -> dict[str, pl.DataFrame]:
    """The positions of the snapshots in force, with what there is to say of whole ledgers."""
    if not portfolios.series:
        return {}
    return {"positions": portfolios.positions(), "quality_issues": quality.with_messages([portfolios.issues()])}


@part(
    writes=["portfolio_risk", "quality_issues"],
    reads=[
        *("positions", "company_risk", "register_status", "related_groups", "covering", "companies", "latest"),
        "waiting_files",
    ],
    settings="loss_given_default",
)
def portfolio_risk(
    positions: Table,
    company_risk: Table,
    register_status: Table,
    related_groups: Table,
    covering: Table,
    companies: Table,
    latest: Table,
    waiting_files: Table,
    settings: float,
) -> dict[str, pl.DataFrame]:
    """Each position with its company's risk, and with an expected loss if a model is fitted."""
    if positions.is_empty:
        return {}
    held = positions.scan().collect()
    risk = company_risk.scan().drop("currency", "files_waiting")
    held_rows = held.lazy().drop("other_columns")
    rows = with_risk(held_rows, risk, register_status.scan(), related_groups.scan(), companies.scan())
    if not latest.is_empty and FITTED in latest.scan().collect_schema():
        fitted = latest.scan().select(*COMPANY_KEY, probability=FITTED)
        rows = with_expected_loss(rows.join(fitted, on=COMPANY_KEY, how="left", maintain_order="left"), settings)
    mart = MARTS["portfolio_risk"]
    position_rows = mart.conform(with_files_waiting(with_coverage(rows, covering), waiting_files).collect())
    # A mistyped IČO would otherwise look like a customer that has filed nothing.
    unmatched = position_rows.filter(coverage="no_statements").select(COMPANY_KEY).unique()
    return {
        "portfolio_risk": position_rows.hstack(_user_columns(held["other_columns"], mart.columns)),
        "quality_issues": quality.with_messages([quality.check_digit_issues(unmatched)]),
    }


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
