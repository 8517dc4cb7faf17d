"""What became of generated IFRS reports in the marts."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import NamedTuple

import polars as pl

from pipelines.request import Request
from pipelines.run import run_directly
from pipelines.settings import Settings
from tests.support.generators.ifrs_reports import Report, invent_report, printed
from tests.support.generators.ledgers import Verdict
from warehouse.release.published import scan_mart

ITEMS = (
    *("total_assets", "current_assets", "cash", "equity", "liabilities", "current_liabilities"),
    *("sales", "ebt", "net_income"),
)
# The scope that is not chosen is only in `statement_lines`, which has no derived items. Every report prints these.
_ALWAYS_PRINTED = ("cash", "ebt", "net_income")


class Figure(NamedTuple):
    company_id: str
    period_end: date
    is_consolidated: bool
    currency: str
    item: str
    amount: float


def true_figures(report: Report, is_group: bool, years: int = 2) -> set[Figure]:
    return {
        Figure(report.company_id, report.balance_date(back), is_group, report.design.currency, item, amount)
        for back in range(years)
        for item, amount in report.figures(is_group, back).items()
    }


def _described(figure: Figure) -> str:
    scope = "group" if figure.is_consolidated else "company"
    return f"{figure.item} of {scope} {figure.company_id} at {figure.period_end}: {figure.amount:.0f} {figure.currency}"


def judge(report: Report, chosen: set[Figure], lines: set[Figure], status: str, reason: str | None) -> Verdict:
    """`chosen` is from `financials`, and `lines` from `statement_lines`. A third year may be left out."""
    if report.trade != "business":
        if chosen or lines:
            return Verdict("wrong", f"the {report.trade} is loaded")
        if status != "loaded" and report.trade in (reason or ""):
            return Verdict("right")
        return Verdict("silent" if status == "loaded" else "set aside", f"{report.trade}: {status}: {reason}")
    scopes = report.design.is_group_by_scope
    truth = set().union(*(true_figures(report, is_group, years=3) for is_group in scopes))
    if false := (chosen | lines) - truth:
        figure = min(false, key=str)
        place = figure.period_end, figure.is_consolidated, figure.item
        right = [true for true in truth if (true.period_end, true.is_consolidated, true.item) == place]
        return Verdict("wrong", f"{_described(figure)}, not {_described(right[0]) if right else 'in the statements'}")
    missing = true_figures(report, is_group=all(scopes)) - chosen  # a company's own accounts beat its group's
    if len(scopes) > 1:
        missing |= {figure for figure in true_figures(report, True) if figure.item in _ALWAYS_PRINTED} - lines
    if not missing:
        return Verdict("right")
    cause = f"{len(missing)} missing, such as {_described(min(missing))}"
    return Verdict("silent", cause) if status == "loaded" or not reason else Verdict("set aside", f"{reason}; {cause}")


def _by_file(figures: pl.LazyFrame) -> dict[str, set[Figure]]:
    by_file = defaultdict(set)
    rows = figures.filter(pl.col("item").is_in(ITEMS)).drop_nulls("amount").select("file", *Figure._fields).collect()
    for file, *fields, amount in rows.iter_rows():
        by_file[Path(file).name].add(Figure(*fields, round(amount)))
    return by_file


def play(seeds: Iterable[int], folder: Path) -> dict[int, Verdict]:
    (inbox := folder / "inbox").mkdir(parents=True, exist_ok=True)
    reports = {f"{seed}.pdf": invent_report(seed) for seed in seeds}
    for name, report in reports.items():
        (inbox / name).write_bytes(printed(report))
    run_directly(Request(data := folder / "data", Settings(), [str(inbox)]))
    key = ["country", "company_id", "period_end"]
    financials = scan_mart(data, "financials").join(scan_mart(data, "sources").select(*key, "file").unique(), on=key)
    index = ["file", *Figure._fields[:4]]
    chosen = _by_file(financials.unpivot(list(ITEMS), index=index, variable_name="item", value_name="amount"))
    lines = _by_file(scan_mart(data, "statement_lines"))
    filings = scan_mart(data, "filings").select("file", "status", "reason").collect()
    outcomes = {Path(file).name: outcome for file, *outcome in filings.iter_rows()}
    return {report.seed: judge(report, chosen[name], lines[name], *outcomes[name]) for name, report in reports.items()}
