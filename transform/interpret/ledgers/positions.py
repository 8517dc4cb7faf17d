"""One ledger's rows to its positions. No row with money in it is dropped, unless it is a sum of others."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from extract.findings import Code, Place
from extract.reading import Reading
from transform.interpret.ledgers import ageing, documents
from transform.interpret.ledgers.amounts import Amounts
from transform.interpret.ledgers.body import Body
from transform.interpret.ledgers.carried import other_columns, own_limits, profiles
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.ledgers.currencies import Money, read_money
from transform.interpret.ledgers.date_order import is_month_first, settle_date_order
from transform.interpret.ledgers.days import days_of_snapshots, latest
from transform.interpret.ledgers.due_dates import read_due_dates
from transform.interpret.ledgers.exposure import (
    DERIVED,
    INVOICED,
    STATED,
    Basis,
    are_worked_out,
    find_bases,
    prove_rows,
)
from transform.interpret.ledgers.headings import MONEY
from transform.interpret.ledgers.repeats import are_items, are_repeated
from transform.interpret.ledgers.sums import Sums
from transform.interpret.ledgers.titles import Title
from transform.interpret.ledgers.totals import prove_totals
from transform.interpret.ledgers.words import not_known
from transform.interpret.records.codes import Expected, RecordCode
from transform.interpret.records.headers import listed
from transform.interpret.records.values import without

_OF_A_CUSTOMER = ("country", "company_id", "name", "other_columns")


@dataclass
class Ledger:
    """What one table holds. Its positions have the stored columns, and also `key` and `document`."""

    place: Place
    title: Title
    positions: pl.DataFrame
    profiles: pl.DataFrame
    is_by_document: bool
    unit: float
    is_proved: bool
    says_receivables: bool
    doubted_days: set[date]  # which may have their day and month swapped
    is_nil: bool  # its one position is its total of 0


class PositionReader:
    """Reads one body. Each series has a value for every row of it."""

    def __init__(self, body: Body, reading: Reading, sheet: Place) -> None:
        self.body, self.cells, self.layout = body, body.cells, body.layout
        self.reading, self.sheet = reading, sheet

    def read(self, is_delimited: bool, around: list[str]) -> Ledger | None:
        """None for a ledger of payables. `around` has the texts of its titles."""
        body, cells, layout = self.body, self.cells, self.layout
        types = documents.document_types(cells)
        is_payable = documents.are_payable(body, types)
        if body.is_entry.any() and is_payable.filter(body.is_entry).all():
            self.reading.report(LedgerCode.PAYABLES, self.sheet)
            return None
        cells.table.account.enter(cells.rows.filter(cells.is_filled))
        if is_delimited:
            body.leave_out_shifted_rows()
        doubted_days = settle_date_order(body, around)
        amounts = Amounts(cells, body.units(), body.is_entry, body.customers["key"])
        basis = (bases := find_bases(amounts))[0]
        is_repeated = are_repeated(amounts, basis.amounts)
        if are_items(amounts, basis.column, is_repeated):
            body.is_counted, body.is_entry = body.is_counted & ~is_repeated, body.is_entry & ~is_repeated
            amounts.is_entry = body.is_entry
            cells.report(is_repeated, LedgerCode.RESTATED)
        money = read_money(amounts, bases, body.sections["currency"], body.usual_currency)

        due_dates = read_due_dates(body, self.reading, self.sheet)
        days_overdue = ageing.stated_days(amounts, basis)
        by_due_dates = ageing.day_by_due_dates(without(due_dates, basis.amounts == 0), days_overdue)
        days = days_of_snapshots(body, basis.column.day, by_due_dates)

        is_settled = documents.are_settled(cells, basis, types, body.is_entry, latest(days))
        signed = money.amounts if basis.is_signed else documents.with_signs(cells, money.amounts, types, body.is_entry)
        owed = signed.set(is_settled, 0.0)
        sums = prove_totals(body, amounts, bases, money, [owed, signed], [days, is_payable])
        is_position = body.is_counted & ~pl.Series(sums.is_sum) & ~is_payable
        is_unread = self._report_unread(basis, is_position, sums)
        is_checked = is_position & body.is_entry & ~is_settled & ~is_unread
        is_comparable = len({column.money for column in layout.having(*MONEY)}) == 1 or len(bases) > 1
        prove_rows(amounts, basis, is_checked & ((money.of_documents == money.home).fill_null(True) | is_comparable))
        parts = ageing.parts_by_age(amounts, basis, owed, is_checked & (money.amounts == basis.amounts))
        cells.report(is_repeated & is_position & (not sums.is_whole), LedgerCode.REPEATED_DOCUMENT)
        self._report_columns(basis, money, sums)
        self._report_customers(is_position, owed)
        self._account_for_rows(is_position, is_payable, pl.Series(sums.is_sum))
        is_total = body.is_counted & ~is_payable & (body.rows["label"] == "total").fill_null(False)
        totals = owed.filter(is_total)
        if is_nil := not is_position.any() and totals.count() > 0 and (totals == 0).all():
            is_total &= owed.is_not_null()
            is_position, parts = is_total & (is_total.cum_sum() == 1), {}

        if (layout.is_by_document or parts) and not basis.doubt and not layout.having("exposure"):
            is_blank = is_position & ~is_unread & owed.is_null()
            is_unread |= self._report_blanks(amounts, basis, is_blank & (not parts), sums)
            owed = owed.fill_null(0.0)
        # Under a title that names one currency, a total across currencies shows that all are in that one.
        currencies = body.sections["currency"] if money.is_disputed and sums.is_mixed else money.currencies
        whole_days = days_overdue.clip(0).cast(pl.Int32, strict=False)
        positions = body.customers.select("country", "company_id", "name", "key").with_columns(
            row=cells.rows.cast(pl.Int64),
            sheet=pl.lit(self.sheet.sheet, pl.String),
            exposure=without(owed, is_unread).round(6) + 0.0,
            currency=currencies,
            portfolio=cells.text("portfolio"),
            other_columns=other_columns(
                cells, None if basis.rank == DERIVED else basis.column, self.reading, self.sheet
            ),
            due_date=due_dates,
            days_overdue=without(whole_days, due_dates.is_not_null()),
            own_limit=own_limits(body, amounts, currencies, money.home),
            as_of=days,
            doubted_day=pl.lit(None, pl.Date),
            is_month_first=pl.lit(is_month_first(cells.table.date_orders), pl.Boolean),
            document=cells.text("document"),
        )
        positions = ageing.split_by_age(positions, parts, is_position)
        if parts and (bucket := ageing.mixed_bucket(amounts, basis)):
            self.reading.report(LedgerCode.MIXED_BUCKET, self.sheet, heading=bucket.text)
            positions = positions.with_columns(pl.col("days_overdue").replace(0, None))
        if is_nil:
            positions = positions.with_columns(pl.lit(None, pl.String).alias(name) for name in _OF_A_CUSTOMER)
        return Ledger(
            place=self.sheet._replace(row=layout.rows[0][0] or None),
            title=body.title,
            positions=positions,
            profiles=profiles(cells, body.customers, is_position),
            is_by_document=layout.is_by_document,
            unit=amounts.unit,
            is_proved=cells.is_proved,
            says_receivables=documents.says_receivables(body),
            doubted_days=doubted_days,
            is_nil=is_nil,
        )

    def _report_unread(self, basis: Basis, is_position: pl.Series, sums: Sums) -> pl.Series:
        """Reports the positions whose amount cannot be read, and returns which they are."""
        cells, is_lost = self.cells, self.cells.everywhere(False)
        roles = ("paid", "credit", "bucket") if basis.rank != STATED or basis.column.role == "bucket" else ()
        for meaning in dict.fromkeys([basis.column, *self.layout.having(*roles)]):
            column = cells.column(meaning, is_position & cells.numbers(meaning).is_null())
            is_code = column.text.str.contains(r"^-?[0-9]+$").fill_null(False)  # which a note explains
            is_unread = column.text.is_not_null() & ~is_code
            if meaning == basis.column and meaning.role != "exposure":
                is_unread |= column.written.str.contains(not_known()).fill_null(False)
            words = {"field": "exposure", "text": column.written, "expected": Expected.NUMBER}
            cells.report(is_unread, RecordCode.UNREAD_CELL, meaning.position, **words)
            is_lost |= is_unread
        cells.is_proved &= sums.is_whole or not is_lost.any()
        return is_lost

    def _report_blanks(self, amounts: Amounts, basis: Basis, is_blank: pl.Series, sums: Sums) -> pl.Series:
        """Reports the documents whose blank open amount nothing shows to be 0, and returns which they are."""
        cells, column = self.cells, basis.column
        is_blank &= ~are_worked_out(amounts, column) & (not sums.is_sum.any() or bool(sums.is_failed.any()))
        # Some systems leave the cell of every paid invoice empty.
        is_invoiced = is_blank & self.body.rows["has_money"]
        if is_invoiced.sum() > 1 and not (basis.amounts == 0).filter(self.body.is_entry).any():
            self.reading.report(LedgerCode.BLANKS_ARE_PAID, self.sheet, heading=column.text)
            is_blank &= ~is_invoiced
        cells.refute(is_blank, LedgerCode.BLANK_AMOUNT, column.position)
        return is_blank

    def _report_columns(self, basis: Basis, money: Money, sums: Sums) -> None:
        """Reports what nothing has settled, and the step that helps."""
        cells, layout, doubt = self.cells, self.layout, basis.doubt
        has_states = layout.having("status", "is_open", "is_settled", "cleared_by", "cleared_on", "paid_on")
        is_said_open = has_states or "open" in self.body.title.words
        if basis.rank == INVOICED and basis.column.role == "invoiced" and not is_said_open:
            doubt = doubt or (LedgerCode.NO_OPEN_AMOUNT, [basis.column])
        if basis.rank == INVOICED:
            mark = None if is_said_open else documents.unexplained_mark(self.body)
            if column := mark or documents.remark_of_payment(self.body):
                self.reading.report(LedgerCode.MAY_MARK_PAID, self.sheet, heading=column.text)
        if doubt:
            code, columns = doubt
            self._refute(code, headings=listed([column.text for column in columns]))
            self.reading.report(LedgerCode.NAME_THE_COLUMN, line=columns[0].setting("exposure"))
        elif not cells.is_proved:
            self.reading.report(LedgerCode.EXPORT_AGAIN)
        if len(ids := layout.having("company_id")) > 1:
            self._refute(RecordCode.SAME_FIELD, headings=listed([column.text for column in ids]))
        if money.is_disputed and not sums.is_whole:
            self._refute(LedgerCode.OPEN_CURRENCY, heading=basis.column.text)
        if money.is_assumed:
            self.reading.report(LedgerCode.USUAL_CURRENCY, self.sheet, currency=money.home)

    def _refute(self, code: Code, **parameters: object) -> None:
        self.reading.report(code, self.sheet, **parameters)
        self.cells.is_proved = False

    def _report_customers(self, is_position: pl.Series, owed: pl.Series) -> None:
        cells, customers = self.cells, self.body.customers
        if column := self.layout.first("country"):
            words = {"field": "country", "text": cells.written(column), "expected": Expected.COUNTRY}
            cells.report(is_position & customers["is_bad_country"], RecordCode.UNREAD_CELL, column.position, **words)
        elif self.body.is_slovak:
            self.reading.report(RecordCode.SLOVAK_HEADINGS, self.sheet)
        is_nameless = customers["key"].is_null() | customers["is_bad_id"]
        cells.report(is_position & is_nameless & (owed != 0).fill_null(True), RecordCode.NO_KEY, field="company_id")
        cells.is_proved &= not is_position.any() or not is_nameless.filter(is_position).all()

    def _account_for_rows(self, is_position: pl.Series, is_payable: pl.Series, is_sum: pl.Series) -> None:
        body, cells, is_heading = self.body, self.cells, self.body.customers["is_heading"]
        has_money = body.rows["has_money"]
        cells.table.account.use(cells.rows.filter(is_position))
        cells.report(is_sum | (has_money & (body.rows["label"] == "part")), RecordCode.SUMMARY_ROW)
        cells.report(body.is_counted & ~is_sum & is_payable, LedgerCode.PAYABLE_ROW)
        cells.report(is_heading & ~is_sum, LedgerCode.CUSTOMER_HEADING)
        cells.report(cells.is_filled & ~body.is_counted & ~is_heading & ~has_money, RecordCode.NOTE_ROW)
