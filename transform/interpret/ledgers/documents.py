"""What a document's type, side and state do to its amount: credits are negative, and what is settled is 0."""

from datetime import date

import polars as pl

from transform.interpret.ledgers.body import Body
from transform.interpret.ledgers.cells import Cells
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.ledgers.exposure import INVOICED, Basis
from transform.interpret.ledgers.headings import Meaning
from transform.interpret.ledgers.layout import CUSTOMER
from transform.interpret.ledgers.words import LIKE_A_DATE, any_phrase
from transform.interpret.records.dates import read_dates
from transform.interpret.records.values import by_value, without
from transform.lexicon import lexicon
from transform.lexicon.names import values_in

# Of several that a cell names, the first counts.
_TYPES = ("payable", "cancelled", "credit_note", "mostly_credit", "payment", "invoice")
_STATES = ("partly", "open", "cancelled", "settled", "issued")
_MOST_KINDS = 500  # of a column with more distinct texts, only the first word counts


def document_types(cells: Cells) -> pl.Series:
    """Each row's type, as a value of the lexicon's `document_type`."""
    types = cells.nulls()
    for column in cells.layout.having("type"):
        named = _first_named(cells.written(column), "document_type", _TYPES)
        types = named.zip_with(types.is_null() | ((types == "invoice") & named.is_not_null()), types)
    if not types.count() and not cells.layout.having("side"):
        for column in cells.layout.having("document", "text"):  # as in "Dobropis k faktuře 26041"
            is_credit = cells.written(column).str.contains(rf"^{any_phrase('credit_note')}")
            types = types.set(is_credit.fill_null(False), "mostly_credit")
    return types


def _first_named(texts: pl.Series, tag: str, values: tuple[str, ...]) -> pl.Series:
    def named(text: str) -> str | None:
        senses = values_in(text, tag)
        return next((value for value in values if value in senses), None)

    if texts.n_unique() > _MOST_KINDS:
        texts = texts.str.extract(r"^(\p{L}+(?: \p{L}+)?)")
    return by_value(texts, named, pl.String)


def with_signs(cells: Cells, amounts: pl.Series, types: pl.Series, is_entry: pl.Series) -> pl.Series:
    """The amounts, negative in credit notes and payments. Those that the ledger has signed stay as they are."""
    is_negative = ((amounts < 0) & is_entry).fill_null(False)
    if column := cells.layout.first("side"):
        sides = cells.written(column).str.to_uppercase()
        named = by_value(sides, lambda side: lexicon().meaning(side, "ledger_side"), pl.String)
        # "D" is debit beside "C", and "Dal" beside "MD".
        is_czech = sides.is_in(["MD", "M"]).any() or "MD" in column.text.upper()
        is_credit = ((named == "credit") | ((sides == "D") & is_czech) | (sides == "-")).fill_null(False)
        return amounts if (is_credit & is_negative).any() else (-amounts).zip_with(is_credit, amounts)
    if not types.count():
        return amounts
    if not is_negative.any() and (column := cells.layout.first("type")):
        is_unknown = types.is_null() & cells.written(column).is_not_null() & is_entry
        cells.report(is_unknown, LedgerCode.UNKNOWN_TYPE, column.position, text=cells.written(column))
    is_payment = (types == "payment").fill_null(False)
    is_turned = (types == "credit_note") | (is_payment & (not (is_payment & is_negative).any()))
    is_turned |= (types == "mostly_credit") & (not is_negative.any())
    is_corrective = types.is_in(["credit_note", "mostly_credit"]).fill_null(False)
    if is_negative.any() and not (is_corrective & is_negative).any():  # nothing shows that credit notes get a minus
        cells.report((types == "mostly_credit") & (amounts > 0) & is_entry, LedgerCode.POSITIVE_CORRECTION)
    is_overdrawn = is_turned & is_negative & (not cells.layout.is_by_document)
    return (-amounts.abs()).zip_with((is_turned & ~is_overdrawn).fill_null(False), amounts)


def are_settled(cells: Cells, basis: Basis, types: pl.Series, is_entry: pl.Series, day: date | None) -> pl.Series:
    """Which documents are paid, cleared, cancelled or written off. One cleared after the ledger's day is not."""
    layout = cells.layout
    if basis.column.role == "exposure":
        return cells.everywhere(False)
    is_paid, is_partly_paid = cells.everywhere(False), cells.everywhere(False)
    is_void = (types == "cancelled") & (basis.amounts > 0)
    for column in layout.having("status"):
        states = _states(cells, column)
        is_paid, is_void = is_paid | (states == "settled"), is_void | (states == "cancelled")
        is_partly_paid |= states == "partly"
        if basis.rank == INVOICED and column.senses != {"paid"}:  # nothing but its state says that it is still owed
            is_unknown = states.is_null() & cells.text_of([column]).is_not_null() & is_entry
            cells.report(is_unknown, LedgerCode.UNKNOWN_STATE, column.position, text=cells.written(column))
    for column in layout.having("is_open", "is_settled"):
        flags = by_value(cells.written(column), lambda text: lexicon().meaning(text, "flag") or "true", pl.String)
        if "cancelled" in column.senses:
            is_void |= flags == "true"
        else:
            is_marked = column.role == "is_open" and not (flags == "false").any()  # a tick, or nothing
            is_paid |= flags.is_null() if is_marked else flags == ("false" if column.role == "is_open" else "true")
    if basis.rank == INVOICED:
        cells.refute(is_partly_paid & is_entry, LedgerCode.PARTLY_PAID)
        is_paid |= cells.text("cleared_by").str.contains("[1-9]")
        for column in layout.having("cleared_on") or layout.having("paid_on"):
            paid_on = read_dates(cells.column(column, is_entry & cells.is_dated(column)))
            has_state = column.role == "paid_on" and layout.having("status", "is_open", "is_settled")
            is_of_invoices = (paid_on.is_not_null() & (basis.amounts > 0) & (types != "payment").fill_null(True)).any()
            if is_of_invoices and not has_state and not column.is_exact:  # it may be a promise, or a deadline
                words = {"heading": column.text, "line": column.setting("due_date")}
                cells.refute(paid_on.is_not_null(), LedgerCode.MAY_BE_PAID, column.position, **words)
            is_paid |= paid_on.is_not_null() & (is_of_invoices and not has_state)
            is_paid = without(is_paid, paid_on > day) if day else is_paid
    return (is_paid.fill_null(False) | is_void.fill_null(False)) & is_entry


def _states(cells: Cells, column: Meaning) -> pl.Series:
    """Each row's state. Under the heading "Paid" a date, a yes or the way of payment also says that it is."""
    texts = cells.written(column)
    states = _first_named(texts, "document_status", _STATES)
    if column.senses != {"paid"}:
        return states
    is_ticked = texts.str.contains(rf"{LIKE_A_DATE}|^(?:{any_phrase('paid_mark')}|[xX✓✔])$")
    return states.set((states.is_null() & is_ticked).fill_null(False), "settled")


def remark_of_payment(body: Body) -> Meaning | None:
    """A column of notes in which one says "paid", or one headed "Paid" with words that are not understood."""
    cells = body.cells
    for column in body.layout.having("text", "status"):
        texts = without(cells.written(column), ~body.is_entry)
        if column.role == "text":
            is_remark = texts.str.contains(f"^{any_phrase('document_status', 'settled')}")
        else:
            is_remark = texts.str.contains(r"\w") & _states(cells, column).is_null() & (column.senses == {"paid"})
        if is_remark.any():
            return column
    return None


def unexplained_mark(body: Body) -> Meaning | None:
    """A column that is not understood and sets some documents apart, by a date or by yes and no."""
    indexes = body.is_entry.arg_true().head(_MOST_KINDS)
    for column in body.layout.columns:
        if column.role is None or (column.role == "date" and not column.is_exact):
            texts = body.cells.written(column).gather(indexes)
            has_some_dates = texts.has_nulls() and texts.str.contains(LIKE_A_DATE).any()
            if has_some_dates or {lexicon().meaning(text, "flag") for text in texts.drop_nulls().unique()[:3]} == {
                "true",
                "false",
            }:
                return column
    return None


def are_payable(body: Body, types: pl.Series) -> pl.Series:
    """Which rows are the user's own debts: by a title, the headings, their type or the account of trade payables."""
    cells, layout = body.cells, body.layout
    if layout.having("exposure") or (layout.having("payables") and layout.having("owed")):
        return cells.everywhere(False)
    is_of_suppliers = layout.says("supplier", *CUSTOMER) and not layout.says("customer", *CUSTOMER)
    if layout.having("payables") or (is_of_suppliers and body.title.is_of_payables is not False):
        return cells.everywhere(True)
    is_booked_so = cells.text("account").str.starts_with("321") & body.has_accounts_of_the_chart
    return (body.sections["is_payable"] | (types == "payable") | is_booked_so).fill_null(False)


def says_receivables(body: Body) -> bool:
    """Whether the title, a heading, the documents' type or their account shows what others owe to the user."""
    cells, layout = body.cells, body.layout
    if "receivables" in body.title.words or layout.having("exposure") or layout.says("customer", *CUSTOMER):
        return True
    texts = [*layout.texts, *cells.text("type").drop_nulls().unique(maintain_order=True).head(_MOST_KINDS)]
    is_booked_so = cells.text("account").str.starts_with("311").any() and body.has_accounts_of_the_chart
    return is_booked_so or any("receivables" in values_in(text, "ledger_title") for text in texts)
