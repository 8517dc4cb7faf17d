"""What the report on the portfolios shows. Its lists are cut short, and no sum crosses currencies."""

from collections.abc import Callable, Iterator
from typing import Any

import duckdb
import polars as pl

from scoring.risk.lateness import BUCKETS
from scoring.risk.register_signals import SPELLS
from warehouse import WarehouseError
from warehouse.query.changes import changes_where
from warehouse.query.queries import frame
from warehouse.query.view import AT_RISK, WATCHED
from warehouse.reports import charts
from warehouse.reports.roll_table import roll_tables
from warehouse.reports.wording import Wording

Row = dict[str, Any]
_MOST_ROWS, _MOST_BARS, _MOST_CHARTS, _RECENT_DAYS, _CHARTED_MONTHS = 25, 11, 6, 30, 24
_CHOSEN = "portfolio = coalesce($portfolio, portfolio)"
_IN_CURRENCY = f"{_CHOSEN} AND currency IS NOT DISTINCT FROM $currency"
_TOTALS = f"""
    SELECT
        currency, count(*) AS positions, count(*) - count(exposure) AS unknown, coalesce(sum(exposure), 0) AS exposure,
        coalesce(sum(exposure) FILTER (risk_grade = 'F'), 0) AS insolvent,
        coalesce(sum(exposure) FILTER ({AT_RISK} AND risk_grade <> 'F'), 0) AS high_risk,
        coalesce(sum(exposure) FILTER (coverage <> 'current'), 0) AS not_covered,
        sum(expected_loss) AS expected_loss, sum(exposure) FILTER (expected_loss IS NULL) AS without_loss
    FROM portfolio_risk WHERE {_CHOSEN} GROUP BY 1 ORDER BY positions DESC, 1
"""
_SNAPSHOTS = f"""
    SELECT
        portfolio, as_of, file, count(*) AS positions, (SELECT max(day) FROM runs) - as_of AS age_days
    FROM portfolio_risk WHERE {_CHOSEN} GROUP BY portfolio, as_of, file ORDER BY as_of, portfolio, file
"""
_HELD = f"""(
    SELECT
        country, company_id, name, currency, rating, risk_grade, grade_order, main_reasons, main_reasons_cs,
        coalesce({", ".join(SPELLS)}) IS NOT NULL AS has_signal, sum(exposure) AS exposure
    FROM portfolio_risk WHERE {_CHOSEN} GROUP BY ALL
)"""
_WORST_FIRST = "rating DESC NULLS LAST, currency, exposure DESC, company_id, name"
_IS_HELD = "company_key IN (SELECT company_key FROM portfolio_risk)"
_CHANGES = f"""
    SELECT c.*, name, currency, exposure FROM ({changes_where(_IS_HELD)}) c
    JOIN (SELECT country, company_id, name, currency, exposure FROM {_HELD}) USING (country, company_id)
    WHERE cause <> 'start' AND valid_from > (SELECT max(published_at) FROM runs) - INTERVAL {_RECENT_DAYS} DAYS
        AND (cause <> 'new_filing' OR rating IS DISTINCT FROM previous_rating)
    ORDER BY valid_from DESC, {_WORST_FIRST}
"""
_CUSTOMERS = f"FROM customer_risk WHERE {_CHOSEN}"
_LISTS = {
    "changes": _CHANGES,
    "signalled": f"FROM {_HELD} WHERE has_signal ORDER BY {_WORST_FIRST}",
    "at_risk": f"FROM {_HELD} WHERE {WATCHED} AND NOT has_signal ORDER BY {_WORST_FIRST}",
    "late": f"{_CUSTOMERS} AND overdue > 0 ORDER BY max_days_overdue DESC, {_WORST_FIRST}",
    "over_limit": f"{_CUSTOMERS} AND (is_over_limit OR is_over_own_limit) ORDER BY {_WORST_FIRST}",
}
_AGEING = f"""
    SELECT
        rating, grouping(rating) = 1 AS is_total, {", ".join(f"sum({name}) AS {name}" for name in BUCKETS)},
        round(sum(exposure - coalesce({" + ".join(BUCKETS)}, 0)), 2) AS undated,
        sum(exposure) AS exposure, sum(overdue) AS overdue, sum(expected_loss) AS expected_loss
    FROM customer_risk WHERE {_IN_CURRENCY} GROUP BY ROLLUP (rating) ORDER BY is_total, rating DESC NULLS LAST
"""
# A snapshot in which nothing is owed in the currency is a zero, and no gap.
_OVER_TIME = f"""
    SELECT
        portfolio, as_of, coalesce(sum(exposure) FILTER ({_IN_CURRENCY}), 0) AS exposure,
        CASE WHEN count(overdue) > 0 THEN coalesce(sum(overdue) FILTER ({_IN_CURRENCY}), 0) END AS overdue
    FROM exposure_history WHERE {_CHOSEN} GROUP BY portfolio, as_of
    QUALIFY as_of >= max(as_of) OVER (PARTITION BY portfolio) - INTERVAL {_CHARTED_MONTHS} MONTHS
    ORDER BY portfolio, as_of
"""


def portfolio_content(connection: duckdb.DuckDBPyConnection, portfolio: str | None, words: Wording) -> Row:
    """The values for the template portfolio.html."""
    names = frame(connection, "SELECT DISTINCT portfolio FROM portfolio_risk ORDER BY 1")["portfolio"].to_list()
    if not names:
        raise WarehouseError(
            "no portfolio is loaded: put a ledger, or a table of company_id and exposure, in the inbox"
        )
    if portfolio and portfolio not in names:
        raise WarehouseError(f"no portfolio {portfolio!r}; there are: {', '.join(names[:_MOST_ROWS])}")

    def first(query: str) -> Row:
        rows = frame(connection, query, portfolio=portfolio)
        return {"rows": rows.head(_MOST_ROWS).to_dicts(), "total": len(rows)}

    rolls = roll_tables(connection, portfolio)

    def with_details(total: Row) -> Row:
        def rows_of(query: str) -> pl.DataFrame:
            return frame(connection, query, portfolio=portfolio, currency=total["currency"])

        ageing = rows_of(_AGEING).to_dicts()
        return total | {
            "overdue": ageing[-1]["overdue"],
            "ageing": ageing,
            "rolls": rolls.get(total["currency"]),
            "over_time": list(_over_time(rows_of(_OVER_TIME), words))[:_MOST_CHARTS],
            "cuts": _cuts(rows_of, total["exposure"], words),
        }

    return {
        "names": [portfolio] if portfolio else names,
        "totals": [with_details(total) for total in frame(connection, _TOTALS, portfolio=portfolio).to_dicts()],
        "snapshots": first(_SNAPSHOTS),
        "recent_days": _RECENT_DAYS,
        "buckets": list(BUCKETS),
        **{name: first(query) for name, query in _LISTS.items()},
    }


def _over_time(sums: pl.DataFrame, words: Wording) -> Iterator[tuple[str, str]]:
    """A chart for each portfolio that has a history. Their days differ, so they are not added up."""
    for snapshots in sums.partition_by("portfolio"):
        if len(snapshots) > 1 and (snapshots["exposure"] != 0).any():
            title = words("exposure_over_time", snapshots["portfolio"][0])
            yield title, charts.exposure_over_time(title, snapshots, words)


def _cuts(rows_of: Callable[[str], pl.DataFrame], total: float, words: Wording) -> dict[str, list[Row]]:
    """One currency's exposure as bars, in each of the ways to divide it that gives more than one."""

    def cut(view: str, key: str, order: str = "exposure DESC", also: str = "") -> pl.DataFrame:
        return rows_of(f"""
            SELECT {key} AS key, sum(positions)::INT AS positions, coalesce(sum(exposure), 0) AS exposure {also}
            FROM {view} WHERE {_IN_CURRENCY} GROUP BY 1 ORDER BY {order}, 1
        """)

    def bars(rows: pl.DataFrame, label: Callable[[Row], str]) -> list[Row]:
        shown: list[Row] = [row | {"label": label(row)} for row in rows.head(_MOST_BARS).to_dicts()]
        if len(rest := rows[_MOST_BARS:]):
            shown.append(rest.select("positions", "exposure").sum().row(0, named=True) | {"label": words("the_others")})
        return [row | {"share": 100 * row["exposure"] / total if total else 0} for row in shown]

    def name(row: Row) -> str:
        named = row["name"] or row["key"] or words.code("known", "no_id")
        return words("group_of", named) if row.get("companies", 1) > 1 else named

    of_groups = ", arg_max(name, exposure) AS name, max(companies) AS companies, max(worst_rating) AS rating"
    groups = cut("exposure_by_group", "group_key", also=of_groups)
    customers = cut("customer_risk", "coalesce(company_key, name)", also=", min(name) AS name, max(rating) AS rating")
    ratings = cut("exposure_by_rating", "rating", "key DESC NULLS LAST", ", max(rating) AS rating")
    sectors = cut("exposure_by_sector", f"label_{words.language}")
    cuts = {
        "by_customer": bars(customers, name),
        "by_group": bars(groups, name) if len(groups) != len(customers) else [],
        "by_rating": bars(ratings, lambda row: "" if row["key"] else words("no_rating").lower()),
        "by_sector_name": bars(sectors, lambda row: row["key"] or words("unknown_sector")),
        "by_coverage": bars(cut("exposure_by_coverage", "coverage"), lambda row: words.code("known", row["key"])),
        "by_portfolio": bars(cut("exposure_by_coverage", "portfolio"), lambda row: row["key"]),
        "by_grade": bars(cut("exposure_by_grade", "risk_grade", "key"), lambda row: row["key"] or "NR"),
    }
    return {title: rows for title, rows in cuts.items() if len(rows) > 1 or title == "by_rating"}
