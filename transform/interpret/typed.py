"""Statements from tables, through the same gate as printed ones."""

from collections.abc import Mapping

from extract.findings import Finding
from extract.reading import AMOUNT_COLUMNS, Reading
from transform.interpret.codes import StatementCode
from transform.interpret.lists import choose_form, share_micro_form
from transform.lexicon.names import is_no_amount, lines_to_add
from transform.prove.credits import turn_credits
from transform.prove.gate import admit
from transform.prove.proving import mend
from transform.prove.signs import leave_out_unsigned_change, turn_plain_costs
from transform.prove.statement_check import StatementCheck, checks_of


def admit_tables(reading: Reading, names: Mapping[str, str]) -> None:
    for statement in reading.statements:
        choose_form(statement)
    share_micro_form(reading.statements)
    turn_credits(reading)
    for statement in reading.statements:
        mend(statement)
        turn_plain_costs(statement)
        leave_out_unsigned_change(statement, reading)
    if unknown := admit(reading):
        reading.add(how_to_map(unknown, names))
    for check in checks_of(statement for statement in reading.statements if statement.kind != "cash_flow"):
        _blank_ratios(check)


def _blank_ratios(check: StatementCheck) -> None:
    """The rows of ratios and counts are left out, or the unit would make amounts of them."""
    lines = check.statement.lines
    for index in (index for index in check.unknown_lines if is_no_amount(lines[index].label or "")):
        lines[index] = lines[index]._replace(**dict.fromkeys(AMOUNT_COLUMNS))


def how_to_map(headings: list[str], names: Mapping[str, str]) -> Finding:
    return Finding(StatementCode.HOW_TO_MAP, parameters={"lines": lines_to_add(headings, names)})
