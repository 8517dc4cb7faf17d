"""The statements in a workbook's tables, which may go on under a repeated header and have a column for each year."""

from extract.findings import Place
from extract.options import Options
from extract.reading import Reading, Statement
from transform.interpret.assembly import share_headings, starts_again
from transform.interpret.codes import StatementCode
from transform.interpret.interpreter import settle_columns, settle_periods
from transform.interpret.statements import statements_of
from transform.interpret.table import Table


def read_statements(tables: list[Table], options: Options, reading: Reading) -> list[Statement]:
    settle_columns(tables, options.decimal_mark)
    statements = statements_of(tables, settle_periods(tables), reading)
    statements = _without_unfilled_years(_joined([statement for statement in statements if _has_cells(statement)]))
    share_headings(statements)
    latest: dict[str | None, int] = {}
    for heading in (statement.heading for statement in statements):
        latest[heading.company_id] = max(latest.get(heading.company_id, 0), heading.year or 0)
    for statement in statements:
        year = statement.heading.year
        statement.years_back = latest[statement.heading.company_id] - year if year else 0
    _report_years_of_zeros(statements, reading)
    return statements


def _has_cells(statement: Statement) -> bool:
    return bool(statement.withheld) or _has_figures(statement) or any(line.current == 0 for line in statement.lines)


def _has_figures(statement: Statement) -> bool:
    return any(line.current or line.prior or line.doubtful for line in statement.lines)


def _joined(pieces: list[Statement]) -> list[Statement]:
    """A statement goes on under a repeated header, unless its rows start again."""
    statements: list[Statement] = []
    last: dict[object, Statement] = {}
    for piece in pieces:
        heading = piece.heading
        subject = heading.company_id, heading.name, heading.period_end, heading.year, heading.is_consolidated
        key = piece.sheet, piece.kind, piece.withheld, heading.unit, subject
        if key in last and not starts_again(last[key].lines, piece.lines):
            last[key].lines += piece.lines
        else:
            statements.append(piece)
            last[key] = piece
    return statements


def _without_unfilled_years(statements: list[Statement]) -> list[Statement]:
    """Beside years with figures, one of zeros is a template that was not filled in."""
    filled = {statement.heading.year for statement in statements if statement.withheld or _has_figures(statement)}
    return [statement for statement in statements if statement.heading.year in filled or not filled]


def _report_years_of_zeros(statements: list[Statement], reading: Reading) -> None:
    """Zeros alone count only in the latest year, where they are in doubt if an earlier year has figures."""
    incomes = [statement for statement in statements if statement.kind == "income" and not statement.withheld]
    filled = {income.heading.company_id for income in incomes if _has_figures(income)}
    for income in (income for income in incomes if not _has_figures(income)):
        if income.years_back or income.heading.company_id in filled:
            code = StatementCode.YEAR_OF_ZEROS if income.years_back else StatementCode.LATEST_YEAR_OF_ZEROS
            reading.report(code, Place(sheet=income.sheet or None), year=income.heading.year)
