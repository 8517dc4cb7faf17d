"""The sums of a filing's columns, with the figures that a person has typed in place of those that were read."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from extract.reading import Heading, Line, Statement
from transform.forms.listed import every_form
from transform.mapping.evidence import TWINS
from transform.mapping.identities import tolerance
from transform.mapping.matching import UNMATCHED, Match
from transform.prove.statement_check import StatementCheck, check_columns

Figure = tuple[str, str]  # a kind of statement, and a row of its form


class TypedColumn(NamedTuple):
    """One year of one statement."""

    form: str
    method: str
    lines: Sequence[tuple[str | None, float | None]]  # each with its row of the form, if it has one, and its amount


class Sum(NamedTuple):
    """A total against its terms, or against the same figure in another statement."""

    total: Figure
    terms: list[Figure]
    found: float
    expected: float
    holds: bool

    @property
    def is_across_statements(self) -> bool:
        return self.terms[0][0] != self.total[0]


def sums_of_a_period(columns: Mapping[str, TypedColumn], is_consolidated: bool) -> Iterator[Sum]:
    """Every sum that can be checked in these columns, which are by the kind of their statement."""
    # A printed IFRS statement has sums of its own, of which its form knows only a few.
    checks = {kind: _check(kind, column) for kind, column in columns.items() if not column.form.startswith("ifrs_")}
    for kind, check in checks.items():
        yield from _sums_within(kind, check)
    for one, other in TWINS:
        found, expected = (
            checks[kind].amount(item, "current") if kind in checks else None for kind, item in (one, other)
        )
        if found is not None and expected is not None:
            holds = bool(abs(found - expected) <= tolerance(1))
            if holds or not (is_consolidated and other[0] == "income"):  # the minorities' share may be the difference
                yield Sum(one, [other], found, expected, holds)


def _check(kind: str, column: TypedColumn) -> StatementCheck:
    form = every_form()[column.form]
    match = Match(form, tuple(form.position.get(item or "", UNMATCHED) for item, _ in column.lines))
    amounts = np.array([[amount for _, amount in column.lines]], float)
    statement = Statement(kind, column.method, Heading(), [Line(current=amount) for _, amount in column.lines])
    return StatementCheck(statement, match, check_columns(match, amounts, is_whole=column.method != "table"), [])


def _sums_within(kind: str, check: StatementCheck) -> Iterator[Sum]:
    rows, checked = check.match.form.rows, check.checked
    for identity, gap, fails in zip(check.match.form.identities, checked.gaps[0], checked.fails[0], strict=True):
        if not np.isnan(gap + (found := checked.values[0, identity.total])):
            terms = [(kind, rows[term].item) for term in check.terms_of(identity, "current")]
            yield Sum((kind, rows[identity.total].item), terms, float(found), float(found - gap), not fails)
