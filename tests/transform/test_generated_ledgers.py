"""Ledgers in random shapes are read to the crown, and their judge tells when they are not."""

from datetime import date
from itertools import count

import pytest

from tests.support.generators.ledgers import judge, ledger, play, true_records


def test_generated_ledgers_are_read(tmp_path):
    verdicts = play(range(1, 16), tmp_path)
    assert {name: verdict for name, verdict in verdicts.items() if verdict.outcome != "right"} == {}


def first_ledger(is_spoilt):
    return next(
        case
        for case in map(ledger, count())
        if bool(case.shape.fault) == is_spoilt and case.shape.currencies == "home" and "due" in case.shape.columns
    )


@pytest.mark.parametrize(
    ("change", "status", "outcome"),
    [
        ({}, None, "right"),
        ({}, "needs_review", "set aside"),
        ({"exposure": 1.0}, "needs_review", "wrong"),
        ({"exposure": 1.0, "is_unproved": True}, "needs_review", "set aside"),
        ({"exposure": None}, None, "silent"),
        ({"currency": "GBP"}, None, "wrong"),
        ({"due_date": date(2001, 1, 1)}, None, "wrong"),
        ({"due_date": None, "days_overdue": None}, None, "silent"),
        ({"as_of": date(2001, 1, 1)}, None, "wrong"),
    ],
)
def test_a_misread_ledger_is_not_judged_right(change, status, outcome):
    case = first_ledger(is_spoilt=False)
    records = [record | change for record in true_records(case, in_home_currency=True)]
    assert judge(case, records, status).outcome == outcome


@pytest.mark.parametrize(
    ("is_unproved", "status", "outcome"),
    [(True, "needs_review", "right"), (False, "needs_review", "wrong"), (False, None, "silent")],
)
def test_a_spoilt_ledger_must_be_reviewed_and_unproved(is_unproved, status, outcome):
    case = first_ledger(is_spoilt=True)
    records = [record | {"is_unproved": is_unproved} for record in true_records(case, in_home_currency=True)]
    assert judge(case, records, status).outcome == outcome
