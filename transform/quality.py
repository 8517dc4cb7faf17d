"""Checks across statements and on tables, and the wording of every quality issue."""

from collections.abc import Iterable, Iterator
from itertools import compress
from typing import NamedTuple

import polars as pl

from transform.choosing.precedence import KEY
from transform.forms.layouts import forms


class Issue(NamedTuple):
    severity: str
    message: str  # {item}, {found}, {expected} and {detail} are filled in


ISSUES = {
    "sum_mismatch": Issue("warning", "{item} is {found}, but its parts add up to {expected}"),
    "net_mismatch": Issue("warning", "{item} is {found} net, but gross less correction is {expected}"),
    "balance_mismatch": Issue("warning", "total assets are {found}, but equity and liabilities are {expected}"),
    "profit_mismatch": Issue(
        "warning", "the year's profit is {found} in the balance sheet and {expected} in the income statement"
    ),
    "unknown_row": Issue("warning", "the row “{detail}” ({found}) is not in the statutory form"),
    "figure_withheld": Issue("error", "{item} could not be read with confidence and is withheld"),
    "figure_repaired": Issue("info", "{item} was first read as {detail}; with {found} the sums hold"),
    "statement_withheld": Issue("error", "the column cannot be trusted, and is withheld: the file's reason says why"),
    "suspect_column": Issue("error", "withheld: {detail}"),
    "conflict": Issue(
        "error", "{item} is {found} here and {expected} in {detail}; neither is known to be later, so it is withheld"
    ),
    "other_currency": Issue("error", "not used: the period's other figures are not in {detail}"),
    "other_scope": Issue("warning", "row {detail} is not used: a company's own accounts and its group's never mix"),
    "other_period": Issue(
        "error", "row {detail} is not used: it seems to be of another period than the statement. State its dates"
    ),
    "other_scale": Issue(
        "error",
        "row {detail} is not used: its figures are not of the statement's scale, as {item} is {found} "
        "against {expected}. Check its unit",
    ),
    "unknown_scale": Issue(
        "error",
        "row {detail} is not used: it states no unit, and shares no figure with the statement that would show it",
    ),
    "row_contradicts": Issue(
        "error", "{item} of row {detail} is not used: {found} does not fit the statement's figures"
    ),
    "row_outranked": Issue("info", "row {detail} is not used: the proved statement has all its figures"),
    "correction_withheld": Issue(
        "error", "the correction of {item} is withheld: {detail} held, and its sides would be {found} and {expected}"
    ),
    "stray_correction": Issue(
        "error", "a correction is not used: the company's period of that year ends on another day"
    ),
    "negative_assets": Issue("warning", "total assets are {found}, so no model gives a score"),
    "repeated_row": Issue("warning", "row {detail} repeats a company and period of the same table"),
    "repeated_record": Issue("warning", "the table repeats {detail}"),
    "unknown_register_code": Issue("warning", "{item} gave {detail}, which is not known (records: {found})"),
    "costs_negative": Issue("info", "costs are written as negatives; their signs were turned"),
    "manifest_overrides": Issue("info", "the manifest overrides the document's {detail}"),
    "unmapped_concepts": Issue("info", "XBRL concepts with no item ({found}): {detail}"),
    "check_digit": Issue("warning", "the IČO fails its check digit"),
    "company_conflict": Issue("warning", "sources of equal standing give another {item}: {detail}"),
    "snapshot_refused": Issue("error", "{detail}"),
    "portfolio_unknown": Issue("error", "{detail}"),
    "file_warning": Issue("warning", "{detail}"),
}
UNUSED_LEDGER = ("snapshot_refused", "portfolio_unknown")  # of a ledger that was read whole, and does not count
_FIELDS = {
    **dict.fromkeys(("country", "company_id", "file", "other_file", "code", "item", "detail"), pl.String),
    **{"period_end": pl.Date, "page": pl.Int32, "found": pl.Float64, "expected": pl.Float64},
}


def with_messages(frames: list[pl.DataFrame]) -> pl.DataFrame:
    """The rows of the `quality_issues` mart."""
    issues = pl.concat([pl.DataFrame(schema=_FIELDS), *frames], how="diagonal_relaxed")
    parts = {name: pl.col(name).round(2).cast(pl.String).str.strip_suffix(".0") for name in ("found", "expected")}
    parts |= {name: pl.col(name).fill_null("") for name in ("item", "detail")}
    pieces = [issues.clear().with_columns(severity=pl.lit(""), message=pl.lit(""))]
    for (code,), own in issues.partition_by("code", as_dict=True).items():
        severity, message = ISSUES[str(code)]
        texts = message.replace("}", "{").split("{")
        text = pl.concat_str(parts[piece] if i % 2 else pl.lit(piece) for i, piece in enumerate(texts))
        pieces.append(own.with_columns(severity=pl.lit(severity), message=text))
    issues = pl.concat(pieces).with_columns(fiscal_year=pl.col("period_end").dt.year())
    return issues.sort(*KEY, "file", "code", "item", "message")


class _Sum(NamedTuple):
    """An item that must be the sum of others, and the issue if it is not."""

    code: str
    total: str
    signs: dict[str, int]  # by item

    @property
    def expected(self) -> pl.Expr:
        return pl.sum_horizontal((pl.col(item) * sign for item, sign in self.signs.items()), ignore_nulls=False)

    @property
    def is_off(self) -> pl.Expr:
        return (pl.col(self.total) - self.expected).abs() > pl.col("unit") * max(1, (len(self.signs) + 1) / 2) + 1e-3


def across_statements(financials: pl.DataFrame, sources: pl.DataFrame) -> list[pl.DataFrame]:
    """The issues of periods whose statements disagree, and of tables whose sums do not hold."""
    sides = _Sum("balance_mismatch", "total_assets", {"total_equity_and_liabilities": 1})
    issues = _failures(financials, [sides, _Sum("profit_mismatch", "current_year_result", {"net_income": 1})])
    if "total_assets" in financials:
        negative = financials.lazy().filter(pl.col("total_assets") < 0)
        issues.append(negative.select(*KEY, code=pl.lit("negative_assets"), found="total_assets").collect())
    # Statements were checked as they were mapped; tables only now.
    from_tables = financials.filter(pl.col("source") == "table")
    without_total = from_tables
    if "total_equity_and_liabilities" in financials:
        without_total = from_tables.filter(pl.col("total_equity_and_liabilities").is_null())
    parts = dict.fromkeys(("equity", "liabilities", "accrued_liabilities"), 1)
    issues += _failures(without_total, [sides._replace(signs=parts)])
    issues += _failures(from_tables, _sums_of_current_forms())
    place = sources.filter(pl.col("statement").is_in(["liabilities", "table"])).select(*KEY, "file", "page")
    return [
        rows.join(place.join(rows, on=KEY, how="semi").unique(KEY, keep="last"), on=KEY, how="left")
        for rows in issues
        if not rows.is_empty()
    ]


def _sums_of_current_forms() -> Iterator[_Sum]:
    for form in (forms()[name] for name in ("assets_2016", "liabilities_2016", "income_2016")):
        for total, terms, signs in form.identities:
            parts = {form.rows[t].item: sign for t, sign in zip(terms, signs, strict=True) if not form.rows[t].years}
            yield _Sum("sum_mismatch", form.rows[total].item, parts)


def _failures(financials: pl.DataFrame, sums: Iterable[_Sum]) -> list[pl.DataFrame]:
    """The rows that break each sum. Most sums hold in every row, which one query tells of all."""
    given = set(financials.columns)
    checked = [each for each in sums if each.signs and {each.total, *each.signs} <= given]
    if financials.is_empty() or not checked:
        return []
    are_broken = financials.select(each.is_off.any().alias(str(place)) for place, each in enumerate(checked)).row(0)
    return [
        financials.lazy()
        .filter(each.is_off)
        .select(*KEY, code=pl.lit(each.code), item=pl.lit(each.total), found=each.total, expected=each.expected)
        .collect()
        for each in compress(checked, are_broken)
    ]


def check_digit_issues(companies: pl.DataFrame) -> pl.DataFrame:
    digits = [pl.col("company_id").str.slice(i, 1).cast(pl.Int32, strict=False) for i in range(8)]
    weighted = pl.sum_horizontal(digit * weight for digit, weight in zip(digits, range(8, 1, -1), strict=False))
    icos = companies.filter(pl.col("country").is_in(["CZ", "SK"]), pl.col("company_id").str.contains(r"^\d{8}$"))
    return icos.filter((11 - weighted % 11) % 10 != digits[7]).select(
        "country", "company_id", code=pl.lit("check_digit")
    )
