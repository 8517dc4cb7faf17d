"""Settled columns to statements. Each amount of a table is used, left out for a known cause, or named."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from extract.findings import Finding, Severity, column_letters
from extract.reading import Heading, Reading, Statement
from transform.interpret.assembly import BALANCE_SHEET
from transform.interpret.codes import StatementCode
from transform.interpret.periods import Series, dated
from transform.interpret.table import Column, PeriodColumn, Table
from transform.lexicon import lexicon
from transform.lexicon.heading import is_other_name
from transform.mapping.identities import PERIODS
from transform.prove.accounting import Account
from transform.prove.withholding import name_of, withhold

_AMOUNT_AND_SHARE = re.compile(r".*\d[-)]? [-(]?\d{1,2}[.,]\d.*")  # no group of thousands is so short
_Key = tuple[Column, int]


def statements_of(tables: Sequence[Table], everything: list[Series], reading: Reading) -> list[Statement]:
    """Those of the series that close a period of a known company."""
    account = Account(reading)
    for table in tables:
        _enter(table, account)
    statements = []
    flow_ends = {series.heading.period_end for series in everything if series.kind == "income"}
    names = {series.heading.name for series in everything if series.heading.company_id and series.heading.name}
    first_places = {series.heading.name: series.table.place_of(0) for series in reversed(everything)}
    for series in everything:
        heading, periods = series.heading, [*series.columns, *series.earlier]
        if series.kind in BALANCE_SHEET and _is_opening(heading, flow_ends):
            periods = series.table.periods
            account.report(_keys(series, periods), StatementCode.OPENING, series.table.place_of(0))
        elif heading.company_id and _is_no_id(heading.company_id):
            place, cell = series.table.place_of(min(series.part.lines)), heading.company_id
            account.report(_keys(series, series.table.periods), StatementCode.NO_USABLE_ID, place, cell=cell)
        elif _is_of_other_company(heading, names):
            place = first_places[heading.name]
            code = StatementCode.OTHER_COMPANY if place.page else StatementCode.OTHER_COMPANY_IN_SHEET
            account.report(_keys(series, series.table.periods), code, place, name=heading.name)
        else:
            statements += _statements(series, reading)
            account.use(_keys(series, series.table.periods if series.doubt else periods))
    for table in tables:
        _explain_the_rest(table, account, reading)
    account.close()
    return statements


def _is_no_id(company_id: str) -> bool:
    """Whether it is a spreadsheet's error or a code for "missing"."""
    return company_id.startswith("#") or lexicon().meaning(company_id, "missing") is not None


def explain_emptiness(reading: Reading) -> None:
    """A file that gives nothing has the gravest of its findings for a reason."""
    gravest = max(
        reading.findings, key=lambda finding: finding.code.severity, default=Finding(StatementCode.NO_AMOUNTS)
    )
    if not reading.statements and not reading.tables and gravest.code.severity <= Severity.WARNING:
        reading.report(StatementCode.NOTHING_READ, cause=gravest)


def _enter(table: Table, account: Account) -> None:
    """Enters a table's amounts. On a page, a cell that cannot be read may be one."""
    for column in table.columns:
        amounts, is_typed = column.amounts.tolist(), table.is_typed
        for row, cell in column.cells.items():
            if amounts[row] != 0 and not (is_typed and math.isnan(amounts[row])):
                account.enter((column, row), table.place_of(row, column), cell.text)


def _keys(series: Series, periods: Iterable[PeriodColumn]) -> Iterator[_Key]:
    return ((column, row) for period in periods for column in period.columns for row in series.part.lines)


def _is_opening(heading: Heading, flow_ends: set[date | None]) -> bool:
    end = heading.period_end
    return bool(heading.is_opening or (end and end == date(end.year, 1, 1) and end not in flow_ends))


def _is_of_other_company(heading: Heading, names_with_ids: set[str]) -> bool:
    """It has no IČO, and the file is of a company with another name."""
    is_unknown = not heading.company_id and not heading.is_consolidated and bool(names_with_ids)
    return is_unknown and all(is_other_name(heading.name, name) for name in names_with_ids)


def _explain_the_rest(table: Table, account: Account, reading: Reading) -> None:
    lines = {row: line for part in table.parts for row, line in part.lines.items()}
    for column in table.columns:
        keys = [(column, row) for row in column.cells]
        if table.cause:
            account.report(keys, table.cause, table.place_of(0))
        elif cause := table.left_out.get(column):
            account.use(keys)
            whole_column = table.place_of(0, column)._replace(**{"column" if column.source_row else "row": None})
            place = table.grid.place if cause is StatementCode.RIVAL_COLUMNS else whole_column
            reading.report(cause, place, heading=f" ({column.heading})" if column.heading else "", text=column.heading)
        for row, unit in table.unknown_units.items():
            account.report([(column, row)], StatementCode.UNKNOWN_UNIT, table.place_of(row), unit=unit[:40])
        account.report(((column, row) for row in column.cells if row not in lines), StatementCode.NO_ROW_OF_A_STATEMENT)
        if table.method == "ocr":
            account.report(
                ((column, r) for r, cell in column.cells.items() if _is_speck(cell.text)), StatementCode.SPECK
            )
        if table.is_typed:
            unknown = (row for row, line in lines.items() if not line.code and not line.mark)
            account.report(((column, row) for row in unknown), StatementCode.SIDE_NOTE)
            code = StatementCode.NO_PERIOD_IN_HEADING if column.heading else StatementCode.NO_HEADING
            account.report(keys, code, heading=column.heading[:40])


def _is_speck(text: str) -> bool:
    """What OCR makes of a stamp, a signature or a rule."""
    return sum(map(str.isdecimal, text)) < 3 or not text.lstrip("-").replace(" ", "").isdecimal()


def _statements(series: Series, reading: Reading) -> list[Statement]:
    """The statement of a period with its comparative, and one for each earlier year."""
    table, current = series.table, series.current
    statements = [statement := _statement(series, series.heading, current, series.prior, reading)]
    statement.has_blank_prior = series.prior is None and table.has_blank_prior
    for years_back, column in enumerate(series.earlier, start=2):
        heading = dated(replace(series.heading, prior_period_end=None), column.caption)
        statements.append(replace(_statement(series, heading, column, None, reading), years_back=years_back))
    if doubt := series.doubt or _doubt_about_digits(series):
        for doubted in statements:
            withhold(reading, doubted, PERIODS, doubt.code, **doubt.parameters)
        if table.is_typed and table.is_scale_unknown:
            reading.report(StatementCode.SET_DECIMAL_MARK)
    elif current is None or (series.kind == "assets" and current.is_gross_only and not series.partners):
        withhold(reading, statement, ["current"], StatementCode.NO_NET_COLUMN)
    if series.is_overruled and not series.doubt:
        reading.report(StatementCode.SWAPPED_HEADINGS, table.place_of(0), kind=name_of(series.kind))
    return statements


def _doubt_about_digits(series: Series) -> Finding | None:
    table, used = series.table, [period.net for period in (series.current, series.prior) if period]
    if table.is_scale_unknown:
        return Finding(StatementCode.DECIMALS_OR_THOUSANDS)
    if table.is_typed:
        return None
    shares = [column for column, cause in table.left_out.items() if cause is StatementCode.PERCENT]
    has_fused_shares = any(_AMOUNT_AND_SHARE.fullmatch(cell.text) for c in shares for cell in c.cells.values())
    if has_fused_shares or any(column.is_fused for column in used):
        return Finding(StatementCode.FUSED_COLUMNS)
    periods = [period for owner in (series, *series.siblings) for period in (*owner.columns, *owner.earlier)]
    unused = set(table.columns) - set(table.left_out) - {c for period in periods for c in period.columns}
    return Finding(StatementCode.SPLIT_AMOUNTS) if any(_abut(one, other) for one in unused for other in used) else None


def _abut(one: Column, other: Column) -> bool:
    """Whether the cells of two columns stand no further apart than groups of digits."""
    pairs = [(one.cells[row].box, other.cells[row].box) for row in one.cells.keys() & other.cells.keys()]
    gaps = [max(a[0] - b[2], b[0] - a[2]) / (a[3] - a[1]) for a, b in pairs if a and b]
    return len(gaps) > 2 and max(gaps) < 1


def _statement(
    series: Series, heading: Heading, current: PeriodColumn | None, prior: PeriodColumn | None, reading: Reading
) -> Statement:
    table, part = series.table, series.part
    columns: dict[str, Column] = {}
    if current:
        if current.gross and (current.correction or np.array_equal(current.gross.amounts, current.net.amounts, True)):
            columns = {"gross": current.gross} | ({"correction": current.correction} if current.correction else {})
        columns["current"] = current.net
        if current.net.stated.unit and not part.heading.unit:
            heading.unit, heading.currency = current.net.stated.unit, current.net.stated.currency or heading.currency
    columns |= {"prior": prior.net} if prior else {}
    statement = Statement(part.kind, table.method, heading, sheet=table.grid.name)
    if table.is_typed:
        statement.columns = {
            role: f"column {column_letters(column.position)} ({column.heading or 'no heading'})"
            for role, column in columns.items()
        }
    net_unit, is_typed = current.net.stated.unit if current else None, table.is_typed
    for index, (row, line) in enumerate(part.lines.items()):
        amounts, doubtful = {}, []
        for role, column in columns.items():
            cell, amount = column.cells.get(row), column.amounts.item(row)
            unit = is_typed and (part.units.get(row) or column.stated.unit or net_unit or table.title.unit)
            scale = unit / heading.unit if unit and heading.unit else 1
            amounts[role] = None if math.isnan(amount) else amount * scale
            is_unread = cell is not None and math.isnan(amount) and bool(line.code or line.mark or line.page)
            if cell and (is_unread or not cell.is_sure):
                doubtful.append(role)
            if cell and is_unread and is_typed:
                reading.report(StatementCode.NOT_A_NUMBER, table.place_of(row, column), text=cell.text[:40])
            if row in column.crops:
                statement.cell_boxes[index, role] = column.crops[row]
        number = (current and current.net.source_row) or line.row
        statement.lines.append(line._replace(**amounts, row=number, doubtful=" ".join(doubtful) or None))
    return statement
