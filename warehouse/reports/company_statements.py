"""What the report on a company shows of its statements, and where they come from."""

from collections.abc import Iterator
from datetime import date
from operator import itemgetter

import polars as pl

from warehouse.marts.dimensions import item_labels
from warehouse.query.lineage import OF_COMPANY, printed_lines
from warehouse.reports.company_rows import CompanyRows, Row
from warehouse.reports.wording import Wording

_EVIDENCE_MARKS = {"unchecked": "?", "as_printed": "!"}
_STATEMENTS = ("assets", "liabilities", "income", "cash_flow")
_TOTALS = (
    *("total_assets", "fixed_assets", "current_assets", "total_equity_and_liabilities", "equity", "liabilities"),
    *("operating_result", "financial_result", "ebt", "net_income"),
)
_OF_THE_PERIOD = f"FROM financials WHERE {OF_COMPANY} AND period_end = $period_end"


def statements_content(rows: CompanyRows, period_end: date, words: Wording) -> Row:
    """The values for the template company_statements.html, with the statements of one period."""
    sources = rows.of_periods("sources").with_columns(name=pl.col("file").str.split("/").list.last())
    period = rows.query(_OF_THE_PERIOD, period_end=period_end).row(0, named=True)
    return {
        "currency": period["currency"],
        "totals": _TOTALS,
        "statements": list(_statements(sources, rows.of("statement_lines"), period, words)),
        "sources": _by_file(sources),
    }


def _statements(sources: pl.DataFrame, lines: pl.DataFrame, period: Row, words: Wording) -> Iterator[Row]:
    """Each printed statement with its own comparative column, then the amounts that tables gave."""
    end = period["period_end"]
    used = sources.filter(period_end=end).rows_by_key("statement", named=True, include_key=True)
    corrections = {
        item: source
        for source in used.get("table", [])
        if source["role"] == "correction"
        for item in (source["items"] or "").split(",")
    }
    for source in (used[kind][0] for kind in _STATEMENTS if kind in used):
        of_file = lines.filter(pl.col("period_end") <= end, file=pl.lit(source["file"]))
        by_period = {
            day: printed_lines(period_lines.to_dicts(), source, period["is_consolidated"])
            for (day,), period_lines in of_file.partition_by("period_end", as_dict=True).items()
        }
        ends = sorted((day for day, printed in by_period.items() if printed), reverse=True)[:2]
        rows: dict[tuple, Row] = {}
        for line in sorted((line for day in ends for line in by_period[day]), key=itemgetter("line", "period_end")):
            row = rows.setdefault((line["form_row"], line["label"]), line | {"amounts": {}, "doubts": {}})
            row["amounts"][line["period_end"]] = line["amount"]
            row["doubts"][line["period_end"]] = _EVIDENCE_MARKS.get(line.get("evidence", ""))
            row["page"], row["top"] = line["page"], line["top"]
        for row in (row for row in rows.values() if row["item"] in corrections):
            row["amounts"][end], row["doubts"][end] = period[row["item"]], None
            row["correction"] = corrections[row["item"]]
        yield source | {"ends": ends, "rows": [row for row in rows.values() if any(row["amounts"].values())]}
    for source in used.get("table", []):
        items = source["items"].split(",") if source["items"] else item_labels()
        given = [item for item in items if period.get(item)]
        table = [{"label": words.item(item), "item": item, "amounts": {end: period[item]}} for item in given]
        yield source | {"ends": [end], "rows": [{"mark": None, "page": None, "row": None} | row for row in table]}


def _by_file(sources: pl.DataFrame) -> list[Row]:
    return (
        sources.group_by("period_end", "file", "name", "role", "note")
        .agg(pl.col("page", "row").drop_nulls().unique().sort())
        .sort("period_end", "file", descending=[True, False])
        .to_dicts()
    )
