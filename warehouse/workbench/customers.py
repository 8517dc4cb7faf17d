"""The list of customers, and the search for any company."""

import re
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from scoring.rating.scorecard import WARNING_RATING
from scoring.risk.lateness import BUCKETS
from scoring.settings import crowns_per_unit
from warehouse.reports.verdict import RATINGS
from warehouse.reports.wording import Wording
from warehouse.reports.workbook import write_workbook
from warehouse.workbench import Row
from warehouse.workbench.marts import Marts, once_per_version
from warehouse.workbench.paging import paged

_LATE_FILTERS = {f"late_{days}": days for days in (30, 60, 90)}
FILTERS = {
    "all": pl.lit(True),
    "at_risk": pl.col("rating") >= WARNING_RATING,
    "overdue": pl.col("overdue") > 0,
    **{name: pl.col("max_days_overdue") > days for name, days in _LATE_FILTERS.items()},
    "over_limit": pl.col("is_over_limit") | pl.col("is_over_own_limit"),
    "unrated": pl.col("rating").is_null(),
    "overridden": pl.col("has_override"),
}
# Amounts are compared in crowns, and shown in their own currencies.
ORDERS = {
    "name": pl.col("folded"),
    "rating": pl.col("rating"),
    "pd": pl.col("pd"),
    **{name: pl.col(name) * pl.col("crowns_per_unit") for name in ("exposure", "overdue")},
    "max_days_overdue": pl.col("max_days_overdue"),
    **{name: pl.col(name) * pl.col("crowns_per_unit") for name in ("credit_limit", "expected_loss")},
}
_DOWNLOADED = (
    *("company_id", "country", "name", "portfolio", "as_of", "rating", "pd", "currency", "exposure", "overdue"),
    *("max_days_overdue", *BUCKETS, "credit_limit", "own_limit", "expected_loss"),
)
_SUMMED = ("overdue", "late", "expected_loss")
_CUSTOMERS = """
    SELECT c.*, o.rating IS NOT NULL AS has_override
    FROM customer_risk c LEFT JOIN overrides o USING (country, company_id) ORDER BY portfolio, c.company_key, name
"""
_MOST_OTHERS, _LONGEST_SEARCH = 20, 100
_AN_ID = re.compile(r"(?:cz|sk)?:?([0-9]+)")


@dataclass(frozen=True)
class Selection:
    """Which customers are listed, and in what order. `show` is one of FILTERS, and `sort` one of ORDERS."""

    search: str = ""
    show: str = "all"
    portfolio: str = ""
    sort: str = "exposure"
    is_descending: bool = True


@once_per_version
def customers(marts: Marts) -> pl.DataFrame:
    """The rows of `customer_risk`, with what they are searched and sorted by."""
    return marts.query(_CUSTOMERS).with_columns(folded=_folded(pl.col("name")), crowns_per_unit=crowns_per_unit())


@once_per_version
def companies(marts: Marts) -> pl.DataFrame:
    """The id and name of each company that is no customer, in the order of their names."""
    query = "SELECT country, company_id, name FROM companies ANTI JOIN customer_risk USING (country, company_id)"
    named = marts.query(query).with_columns(folded=_folded(pl.col("name")))
    return named.sort("folded", "company_id", nulls_last=True)


@once_per_version
def owed(marts: Marts) -> pl.DataFrame:
    """What each company owes in all: its `exposures` by currency, and about that many `crowns`."""
    by_currency = customers(marts).drop_nulls("company_id").group_by("country", "company_id", "currency")
    sums = by_currency.agg(pl.col("exposure").sum(), crowns=ORDERS["exposure"].sum()).sort("currency")
    return sums.group_by("country", "company_id").agg(
        pl.col("crowns").sum(), exposures=pl.struct("currency", "exposure")
    )


def portfolio_names(marts: Marts) -> list[str]:
    return customers(marts)["portfolio"].unique().sort().to_list()


def selected(marts: Marts, selection: Selection) -> pl.DataFrame:
    """The customers, with `late`: what each has had overdue for as long as the filter asks."""
    is_held = pl.col("portfolio") == selection.portfolio if selection.portfolio else pl.lit(True)
    rows = customers(marts).filter(FILTERS[selection.show], is_held, _matches(selection.search))
    rows = rows.with_columns(late=_owed_beyond(_LATE_FILTERS.get(selection.show, 0)))
    by = ORDERS[selection.sort], ORDERS["exposure"]
    return rows.sort(by, descending=[selection.is_descending, True], nulls_last=True, maintain_order=True)


def totals_of(rows: pl.DataFrame) -> list[Row]:
    """The sums of some customers for each currency, the largest first. A sum of nothing known is None."""
    sums = {name: pl.when(pl.col(name).count() > 0).then(pl.sum(name)) for name in _SUMMED if name in rows}
    at_risk = pl.col("exposure").filter(FILTERS["at_risk"]).sum()
    totals = rows.group_by("currency").agg(pl.sum("exposure"), at_risk=at_risk, crowns=ORDERS["exposure"].sum(), **sums)
    return totals.sort("crowns", "currency", descending=True).to_dicts()


def customers_content(marts: Marts, selection: Selection, page: int) -> Row:
    """The values for the template customers.html."""
    rows = selected(marts, selection)
    others = companies(marts).filter(_matches(selection.search)) if selection.search.strip() else None
    return {
        "selection": selection,
        "filters": list(FILTERS),
        "late_days": _LATE_FILTERS.get(selection.show),
        "portfolios": portfolio_names(marts),
        "page": paged(rows, page),
        "totals": totals_of(rows),
        "others": [] if others is None else _with_ratings(marts, _likeliest(others, selection.search)),
        "other_count": 0 if others is None else len(others),
    }


def write_customers(marts: Marts, selection: Selection, words: Wording, path: Path) -> None:
    """Writes every selected customer to a workbook, in the order of the list."""
    reasons = "main_reasons" if words.language == "en" else "main_reasons_cs"
    listed = selected(marts, selection)
    rows = listed.select(*_DOWNLOADED, main_reasons=reasons)
    headings = [words.code("owed" if name in BUCKETS else "column", name) for name in rows.columns]
    if days := _LATE_FILTERS.get(selection.show):
        position = rows.columns.index("overdue") + 1
        rows.insert_column(position, listed["late"])
        headings.insert(position, words("of_it_beyond", days))
    write_workbook(path, headings, rows.iter_rows())


def _owed_beyond(days: int) -> pl.Expr:
    """Credit notes and payments count against it, as they do against what is overdue."""
    buckets = (name for name, (first_day, _) in BUCKETS.items() if first_day > days)
    return pl.sum_horizontal(buckets, ignore_nulls=False).clip(0, pl.col("overdue"))


def _folded(text: pl.Expr) -> pl.Expr:
    return text.str.normalize("NFKD").str.replace_all(r"\p{M}", "").str.to_lowercase()


def _words_of(search: str) -> list[str]:
    return pl.select(_folded(pl.lit(search[:_LONGEST_SEARCH]))).item().split()


def _matches(search: str) -> pl.Expr:
    """Whether a row's name has every word, or its id starts with the text. An IČO may lack its leading zeros."""
    if not (words := _words_of(search)):
        return pl.lit(True)
    joined = "".join(words)
    number = match[1] if (match := _AN_ID.fullmatch(joined)) else joined.upper()
    has_id = pl.col("company_id").str.starts_with(number) | pl.col("company_id").is_in(
        [number.zfill(8), search.strip()]
    )
    return has_id | pl.all_horizontal(pl.col("folded").str.contains(word, literal=True) for word in words)


def _likeliest(matches: pl.DataFrame, search: str) -> pl.DataFrame:
    """The first few of the companies that fit: the one with that very id, then those whose name starts so."""
    words = _words_of(search)
    is_exact, starts = (
        pl.col("company_id") == "".join(words).zfill(8),
        pl.col("folded").str.starts_with(" ".join(words)),
    )
    ranked = pl.concat(matches.filter(condition).head(_MOST_OTHERS) for condition in (is_exact, starts, pl.lit(True)))
    return ranked.unique(maintain_order=True).head(_MOST_OTHERS)


def _with_ratings(marts: Marts, rows: pl.DataFrame) -> list[Row]:
    query = f"SELECT country, company_id, rating FROM ({RATINGS}) WHERE company_id IN (SELECT unnest($ids::VARCHAR[]))"
    ratings = marts.query(query, ids=rows["company_id"].to_list())
    return rows.join(ratings, on=["country", "company_id"], how="left", maintain_order="left").to_dicts()
