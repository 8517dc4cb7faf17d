"""Statements from tables, through the same gate as printed ones."""

from collections.abc import Mapping

from extract.findings import Finding
from extract.reading import Reading, Statement
from transform.interpret.codes import StatementCode
from transform.interpret.lists import choose_form
from transform.lexicon.names import lines_to_add
from transform.prove.gate import admit
from transform.prove.proving import mend
from transform.prove.signs import turn_plain_costs

_MOST_OWN_ROWS = 10  # that a user would name one by one


def admit_tables(reading: Reading, names: Mapping[str, str]) -> None:
    for statement in reading.statements:
        choose_form(statement)
        mend(statement)
        turn_plain_costs(statement)
    if unknown := admit(reading):
        if len(unknown) > _MOST_OWN_ROWS and all(map(_is_slovak_form, reading.statements)):
            reading.findings.insert(0, StatementCode.SLOVAK_FORM.finding())
        else:
            reading.add(how_to_map(unknown, names))


def _is_slovak_form(statement: Statement) -> bool:
    return statement.heading.country == "SK" and any(line.mark for line in statement.lines)


def how_to_map(headings: list[str], names: Mapping[str, str]) -> Finding:
    return Finding(StatementCode.HOW_TO_MAP, parameters={"lines": lines_to_add(headings, names)})
