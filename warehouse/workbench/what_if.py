"""A what-if from a form: a few figures, each with a new amount or a change."""

from collections.abc import Mapping

from warehouse.query.lineage import OF_COMPANY
from warehouse.query.typed_changes import UnclearChangeError, new_amounts
from warehouse.query.what_if import what_if_of
from warehouse.reports.company import heading_content
from warehouse.reports.company_rows import CompanyRows
from warehouse.workbench import RefusalError, Row
from warehouse.workbench.marts import Marts

# What the rating and the limit read, and the rows that most often move those.
ITEMS = (
    *("total_assets", "current_assets", "cash", "equity", "liabilities", "current_liabilities"),
    *("sales", "depreciation", "ebt", "net_income"),
)
_SHOWN = (*ITEMS, "total_equity_and_liabilities", "working_capital")  # of the many that follow a change
WAYS = {"to": "=", "more": "+=", "less": "-="}
_AMOUNTS = f"SELECT {', '.join(ITEMS)} FROM financials WHERE {OF_COMPANY} AND period_end = $period_end"


def what_if_content(marts: Marts, company: Row, typed: Mapping[str, str]) -> Row:
    """The values for the template company_what_if.html. `typed` has each item's text, and its way as `ITEM:how`."""
    rows = CompanyRows(marts.cursor(), company)
    if not (content := heading_content(rows))["risk"]:
        return content
    amounts = rows.query(_AMOUNTS, period_end=rows.latest["period_end"]).row(0, named=True)
    changes, refusals = [], {}
    for item in (item for item in ITEMS if typed.get(item, "").strip()):
        try:
            changes.append(_change(item, typed[item], typed.get(f"{item}:how", "to"), amounts))
        except RefusalError as refusal:
            refusals[item] = refusal
    result = what_if_of(rows.connection, marts.published, company, changes) if changes and not refusals else None
    content["following"] = [move for move in result.following_amounts if move.name in _SHOWN] if result else []
    return content | {"amounts": amounts, "ways": list(WAYS), "refusals": refusals, "result": result}


def _change(item: str, text: str, way: str, amounts: Row) -> str:
    """The change as the command line would take it. Raises a RefusalError if it is unclear."""
    number = text.strip().replace("−", "-")
    is_signed = number.startswith(("+", "-"))
    if way not in WAYS or (is_signed and way != "to"):
        raise RefusalError("no_direction")
    change = f"{item}{WAYS[way]}{number}"
    try:
        amount = new_amounts([change], amounts)[item]
    except UnclearChangeError as error:
        raise RefusalError(error.cause) from error
    # To the command line, a sign before an amount that cannot be negative is a step. Here that has its own control.
    if is_signed and not number.endswith("%") and amount >= 0:
        raise RefusalError("no_direction")
    return change
