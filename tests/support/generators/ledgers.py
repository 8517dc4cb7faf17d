"""Ledgers of receivables with known totals, in random shapes, and how well each is read."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import polars as pl

from extract.options import Options
from extract.reading import Reading, UnreadableError
from pipelines.options import reader_options
from pipelines.settings import Settings
from tests.support.generators.ledger_books import Book, invent_book
from tests.support.generators.ledger_shapes import Shape, draw_shape
from tests.support.generators.ledger_sheets import Printer, first_day
from tests.support.generators.saving import Sheet, saved
from transform.interpret.files import read_checked

Record = dict[str, Any]
Sums = dict[tuple[str, int], float]  # by currency and days overdue


class Ledger(NamedTuple):
    name: str
    content: bytes
    book: Book
    shape: Shape
    sheets: list[Sheet]


class Verdict(NamedTuple):
    outcome: str  # right, set aside, silent or wrong
    cause: str = ""


def ledger(seed: int) -> Ledger:
    chance = Random(seed)
    book = invent_book(chance)
    shape = draw_shape(book, chance)
    sheets = Printer(book, shape, chance).sheets()
    name = f"{seed}_{shape.style}_{shape.language}.{shape.file_format}"
    return Ledger(name, saved(sheets, shape.file_format, chance), book, shape, sheets)


def true_records(case: Ledger, in_home_currency: bool) -> list[Record]:
    """What a faultless reader gives for the sound ledger."""
    book, shape = case.book, case.shape
    records = []
    for document in book.documents:
        days = book.days_overdue(document)
        told_days = first_day(shape, days) if shape.first_days else days if "days" in shape.columns else None
        records.append(
            {
                "country": document.customer.country,
                "company_id": document.customer.company_id,
                "name": document.customer.name,
                "exposure": document.amounts(in_home_currency)[2] / 100,
                "currency": book.currency if in_home_currency else document.currency,
                "due_date": document.due if "due" in shape.columns else None,
                "days_overdue": told_days,
                "as_of": book.as_of if shape.as_of_place else None,
            }
        )
    return records


def _by_customer(records: list[Record], book: Book, with_days: bool) -> dict[str, Sums]:
    """Sums that are not nil. A foreigner goes by name, even if its VAT number was kept as an id."""
    sums: dict[str, Sums] = defaultdict(lambda: defaultdict(float))
    for record in records:
        has_id = record.get("company_id") and record.get("country") in ("CZ", "SK", None)
        customer = f"{record.get('country') or 'CZ'} {record['company_id']}" if has_id else str(record.get("name"))
        days = (book.as_of - record["due_date"]).days if record.get("due_date") else record.get("days_overdue") or 0
        sums[customer][str(record.get("currency")), max(days, 0) if with_days else 0] += record.get("exposure") or 0
    return {
        customer: {key: round(amount, 2) for key, amount in amounts.items() if abs(amount) >= 0.005}
        for customer, amounts in sums.items()
    }


def _agree(read: Sums, true: Sums) -> bool:
    return all(abs(read.get(key, 0) - true.get(key, 0)) < 0.5 for key in read | true)


def _differences(case: Ledger, records: list[Record], with_days: bool) -> list[tuple[str, Sums, Sums]]:
    """Each customer whose sums are right in none of the printed currencies, as read and as they are."""
    choices = {"home": (True,), "document": (False,), "both": (True, False)}[case.shape.currencies]
    truths = [_by_customer(true_records(case, choice), case.book, with_days) for choice in choices]
    read = _by_customer(records, case.book, with_days)
    return [
        (customer, read.get(customer, {}), truths[0].get(customer, {}))
        for customer in read | truths[0]
        if not any(_agree(read.get(customer, {}), truth.get(customer, {})) for truth in truths)
    ]


def _misreading(case: Ledger, records: list[Record]) -> Verdict | None:
    """Silent if something is only missing, and wrong if another value stands for it."""
    if differences := _differences(case, records, with_days=False):
        is_missing = all(not read for _, read, _ in differences)
        return Verdict("silent" if is_missing else "wrong", "sum of {}: {}, not {}".format(*differences[0]))
    if differences := _differences(case, records, with_days=True):
        is_missing = not any(record.get("due_date") or record.get("days_overdue") for record in records)
        return Verdict("silent" if is_missing else "wrong", "overdue of {}: {}, not {}".format(*differences[0]))
    days = {record.get("as_of") for record in records}
    if other_days := days - {case.book.as_of, None}:
        return Verdict("wrong", f"as of {other_days.pop()}, not {case.book.as_of}")
    if None in days and case.shape.as_of_place:
        return Verdict("silent", f"the date in the {case.shape.as_of_place} is not read")
    return None


def judge(case: Ledger, records: list[Record], status: str | None) -> Verdict:
    """A spoilt ledger is right if it needs review and is marked unproved."""
    if not records:
        return Verdict("set aside" if status else "silent", "no positions")
    is_unproved = all(record.get("is_unproved") for record in records)
    if case.shape.fault:
        if is_unproved and status == "needs_review":
            return Verdict("right")
        return Verdict("wrong" if status else "silent", f"{case.shape.fault} is not both reviewed and unproved")
    if is_unproved:
        return Verdict("set aside" if status else "silent", "unproved")
    if misreading := _misreading(case, records):
        return misreading._replace(outcome="set aside") if status and misreading.outcome == "silent" else misreading
    return Verdict("set aside", "its sums are right") if status else Verdict("right")


def _positions(reading: Reading) -> list[Record]:
    return [row for kind, data in reading.tables if kind == "portfolio" for row in pl.read_parquet(data).to_dicts()]


def verdict(case: Ledger, options: Options) -> Verdict:
    try:
        reading = read_checked(case.content, options)
    except UnreadableError as error:
        return Verdict("set aside", str(error))
    if reading.statements:
        return Verdict("wrong", "it is taken for a statement")
    outcome, cause = judge(case, _positions(reading), reading.status)
    return Verdict(outcome, f"{cause}; {reading.reason}" if reading.reason else cause)


def play(seeds: Iterable[int], folder: Path) -> dict[str, Verdict]:
    options = reader_options(Settings(), folder)
    return {case.name: verdict(case, options) for case in map(ledger, seeds)}
