"""One ledger's rows to its positions. No row with money in it is dropped, unless it is a sum of others."""

from dataclasses import dataclass

import polars as pl

from extract.findings import Place
from extract.reading import Reading
from transform.interpret.ledgers import ageing, documents
from transform.interpret.ledgers.blocks import Block
from transform.interpret.ledgers.carried import other_columns, profiles
from transform.interpret.ledgers.cells import Cells
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.ledgers.currencies import Money, read_money
from transform.interpret.ledgers.customers import read_customers
from transform.interpret.ledgers.days import dates_in, day_by_title, days_in_column, latest, learn_date_order
from transform.interpret.ledgers.exposure import INVOICED, STATED, Amounts, Basis, find_bases, prove_rows
from transform.interpret.ledgers.headings import MONEY
from transform.interpret.ledgers.layout import CUSTOMER, is_written_in_slovak
from transform.interpret.ledgers.rows import sort_rows
from transform.interpret.ledgers.sections import read_sections
from transform.interpret.ledgers.sums import Measure, Prover, Sums
from transform.interpret.ledgers.titles import Title
from transform.interpret.ledgers.words import any_phrase
from transform.interpret.records.codes import Expected, RecordCode
from transform.interpret.records.fields import FIELDS
from transform.interpret.records.headers import PORTFOLIO, Header, listed
from transform.interpret.records.panels import blank_units
from transform.interpret.records.rows import shifted_rows
from transform.interpret.records.values import Table, by_value, without
from transform.lexicon.units import parse_unit

_SLOVAK_TAX_ID = "^(?:10|20|21)[0-9]{8}$"
_SAMPLE = 500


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


class PositionReader:
    """Reads one block. Each series has a value for every row of it."""

    def __init__(self, block: Block, title: Title, table: Table, reading: Reading, sheet: Place) -> None:
        self.title, self.reading, self.sheet, self.layout = title, reading, sheet, block.layout
        self.cells = cells = Cells(block, table)
        table.account.enter(cells.rows.filter(cells.is_filled))
        learn_date_order(cells)
        self.rows = rows = sort_rows(cells, block.title)
        self.is_slovak = self._is_slovak([cell for _, texts in block.title for cell in texts if cell])
        self.customers = read_customers(cells, rows, block.title, "SK" if self.is_slovak else "CZ")
        self.is_heading = self.customers["is_heading"]
        has_id = self.customers["is_named"] & self.customers["company_id"].is_not_null()
        self.label = rows["label"]
        is_listed = has_id & cells.text("company_id", "vat_id").is_not_null() & (not self.layout.is_by_document)
        is_spoilt = rows["has_bad_amount"] & self.customers["is_named"]
        # The rows that are positions or sums.
        self.is_counted = rows["has_money"] | rows["is_document"] | ((is_listed | is_spoilt) & ~self.is_heading)
        self.is_counted &= (self.label != "part").fill_null(True)
        self.sections = read_sections(without(rows["line"], self.is_counted | has_id | self.label.is_not_null()), title)
        is_opening = rows["line"].str.contains(any_phrase("ledger_row", "opening")).fill_null(False)
        is_plain = self.customers["is_named"] & ~self.is_heading & (has_id | self.label.is_null())
        # Those that are positions by their looks.
        self.is_entry = self.is_counted & (
            (rows["is_document"] if self.layout.is_by_document else is_plain) | is_opening
        )

    def _is_slovak(self, title: list[str]) -> bool:
        currencies = {self.title.currency, *(column.currency for column in self.layout.having(*MONEY))}
        is_in_crowns = "CZK" in currencies and "EUR" not in currencies
        tax_ids = self.cells.text("vat_id").head(_SAMPLE).str.extract("^((?:CZ)?[0-9]+)$").drop_nulls()
        has_slovak_ids = len(tax_ids) > 0 and tax_ids.str.contains(_SLOVAK_TAX_ID).all()
        is_slovak = (has_slovak_ids or is_written_in_slovak(self.layout.texts + title)) and not is_in_crowns
        if is_slovak and not self.layout.having("country"):
            self.reading.report(RecordCode.SLOVAK_HEADINGS, self.sheet)
        return is_slovak

    def read(self, is_delimited: bool) -> Ledger | None:
        """None for a ledger of payables."""
        cells, layout = self.cells, self.layout
        types = documents.document_types(cells)
        is_payable = self._are_payable(types)
        if self.is_entry.any() and is_payable.filter(self.is_entry).all():
            self.reading.report(LedgerCode.PAYABLES, self.sheet)
            cells.table.account.use(cells.rows)
            return None
        if is_delimited:
            self._leave_out_shifted_rows()
        amounts = Amounts(cells, self._units(), self.is_entry, self.customers["key"])
        bases = find_bases(amounts)
        basis = bases[0]
        money = read_money(amounts, bases, self.sections["currency"], self._usual_currency())
        due_dates = dates_in(cells, layout.first("due_date"), self.is_entry)
        days_overdue = ageing.stated_days(amounts, basis)
        days = self._days(basis, due_dates, days_overdue)
        is_settled = documents.are_settled(cells, basis, types, self.is_entry, latest(days))
        signed = money.amounts if basis.is_signed else documents.with_signs(cells, money.amounts, types, self.is_entry)
        owed = signed.set(is_settled, 0.0)
        sums = self._sums(amounts, bases, money, [owed, signed], [types, days, is_payable])
        is_position = self.is_counted & ~pl.Series(sums.is_sum) & ~is_payable
        is_unread = self._report_unread(basis, is_position, sums)
        is_checked = is_position & self.is_entry & ~is_settled & ~is_unread
        is_comparable = len({column.money for column in layout.having(*MONEY)}) == 1 or len(bases) > 1
        is_at_home = (money.of_documents == money.home).fill_null(True)
        prove_rows(amounts, basis, is_checked & (is_at_home | is_comparable))
        parts = ageing.parts_by_age(amounts, basis, owed, is_checked & (money.amounts == basis.amounts))
        self._report_doubts(basis, money, sums, is_position)
        if (layout.is_by_document or parts) and not basis.doubt and not layout.having("exposure"):
            owed = owed.fill_null(0.0)
        is_own_column = basis.rank == STATED or basis.rank == INVOICED
        positions = self.customers.select("country", "company_id", "name", "key").with_columns(
            row=cells.rows.cast(pl.Int64),
            sheet=pl.lit(self.sheet.sheet, pl.String),
            exposure=without(owed, is_unread).round(6) + 0.0,
            currency=(currencies := self._currencies(money, sums)),
            portfolio=cells.text("portfolio"),
            other_columns=other_columns(cells, basis.column if is_own_column else None, self.reading, self.sheet),
            due_date=due_dates,
            days_overdue=self._days_overdue(days_overdue, due_dates),
            own_limit=self._limits(amounts, currencies, money.home),
            as_of=days,
            document=cells.text("document"),
        )
        self._account_for_rows(is_position, is_payable, sums)
        described = profiles(cells, self.customers, is_position)
        is_by_document = layout.is_by_document
        place = self.sheet._replace(row=layout.rows[0][0] or None)
        positions = _split_by_age(positions, parts, is_position)
        return Ledger(place, self.title, positions, described, is_by_document, amounts.unit, cells.is_proved)

    def _are_payable(self, types: pl.Series) -> pl.Series:
        layout = self.layout
        if layout.having("exposure"):
            return self.cells.everywhere(False)
        is_of_customers = layout.says("customer", *CUSTOMER)
        is_of_suppliers = layout.says("supplier", *CUSTOMER) and not is_of_customers
        is_titled_so = self.title.is_of_payables is False
        is_headed_so = (is_of_suppliers and not is_titled_so) or bool(layout.having("payables"))
        has_receivables = any("owed" in column.senses for column in layout.columns) and layout.having("payables")
        is_told = self.sections["is_payable"] | documents.are_payable(self.cells, types)
        return (is_told | is_headed_so) & (not has_receivables)

    def _leave_out_shifted_rows(self) -> None:
        fields = {column.role or "": column.position for column in reversed(self.layout.having(*CUSTOMER, *MONEY))}
        header = Header(self.layout.texts, PORTFOLIO, fields)
        is_shifted = shifted_rows(self.cells.raw, header) & (self.is_counted | self.customers["is_named"])
        is_shifted &= ~self.is_heading
        if self.layout.is_by_document and (column := self.layout.first(*MONEY)):
            is_shifted |= self.cells.raw[str(column.position)].is_null() & self.is_entry
        self.cells.refute(is_shifted, RecordCode.SHIFTED_ROW, width=header.width)
        self.is_counted, self.is_entry = self.is_counted & ~is_shifted, self.is_entry & ~is_shifted

    def _units(self) -> pl.Series:
        """What each row's amounts are multiplied by, where their heading does not say."""
        cells, units = self.cells, self.sections["unit"]
        if meaning := self.layout.first("unit"):
            column = cells.column(meaning, self.is_entry)
            stated = FIELDS["unit"].read(column)
            words = {"field": "unit", "text": column.written, "expected": Expected.UNIT}
            cells.refute(is_unread := column.unread(stated), RecordCode.UNREAD_CELL, meaning.position, **words)
            units = stated.fill_null(units)
            units = units.zip_with(self.is_entry, units.forward_fill())
            is_blank = blank_units(cells.rows.filter(self.is_entry), units.filter(self.is_entry), cells.table.account)
            cells.is_proved &= not is_blank.any()
            return without(units if is_blank.any() else units.fill_null(1), is_unread)
        if meaning := self.layout.first("currency"):  # as in "tis. EUR"
            scales = by_value(without(cells.written(meaning), ~self.is_entry), parse_unit, pl.Float64)
            units = without(scales, scales == 1).fill_null(units)
        return units.fill_null(1)

    def _usual_currency(self) -> str:
        """The one currency of a ledger that names none, so that a few Slovak customers do not get euros."""
        customers = self.customers.filter(self.is_entry)
        countries = (customers.drop_nulls("company_id") if customers["company_id"].count() else customers)["country"]
        return "EUR" if self.is_slovak or ((countries == "SK").any() and not (countries == "CZ").any()) else "CZK"

    def _days(self, basis: Basis, due_dates: pl.Series, days_overdue: pl.Series | None) -> pl.Series:
        """The day of each row's snapshot."""
        cells, title = self.cells, self.title
        by_due_dates = None
        if days_overdue is not None:
            by_due_dates = ageing.day_by_due_dates(without(due_dates, basis.amounts == 0), days_overdue)
        day = basis.column.day or day_by_title(title, by_due_dates)
        if not day and (column := self.layout.first("printed_on")):
            day = latest(dates_in(cells, column, self.is_entry))
        in_column = days_in_column(cells, self.is_entry, self.customers["key"])
        if title.day and in_column.drop_nulls().n_unique() == 1:
            in_column = cells.nulls(pl.Date)
        in_sections = self.sections["day"]
        stated = in_sections.filter(self.is_entry).fill_null(pl.lit(title.day or title.period_end, pl.Date))
        if stated.has_nulls() or (stated.n_unique() > 1 and not self._repeats_customers(stated)):
            in_sections = cells.nulls(pl.Date)
        return in_column.fill_null(in_sections).fill_null(pl.lit(day, pl.Date))

    def _repeats_customers(self, days: pl.Series) -> bool:
        """Whether sections of these days are snapshots, and not the months in which invoices were issued."""
        pairs = pl.DataFrame({"day": days, "key": self.customers["key"].filter(self.is_entry)}).unique()
        is_titled = self.rows["line"].str.contains(any_phrase("ledger_title", "open", "receivables")).any()
        return pairs["key"].is_duplicated().any() and (is_titled or not self.layout.is_by_document)

    def _sums(
        self, amounts: Amounts, bases: list[Basis], money: Money, owed: list[pl.Series], groups: list[pl.Series]
    ) -> Sums:
        rows, customers, is_counted = self.rows, self.customers, self.is_counted
        is_summary = (
            self.sections["is_summary"] & ~rows["is_document"] & (self.is_entry & ~self.sections["is_summary"]).any()
        )
        is_total = is_counted & ((self.label == "total").fill_null(False) | self.is_heading | is_summary)
        words = rows["line"].str.replace_all(any_phrase("currency_code"), "")
        has_words = words.str.contains(r"\w").fill_null(False)
        is_alone = ~words.str.contains(r"[\w*].*\|.*\w").fill_null(False)  # the label is all that the row says
        is_nobodys = is_counted & ~is_total & ~self.is_entry & ~customers["is_named"] & ~has_words
        looks = customers.select("key", "company_id").with_columns(
            has_money=is_counted,
            is_total=is_total,
            is_plain=(rows["is_plain_sum"] & is_alone) | is_nobodys,
            is_nobodys=is_nobodys,
            is_doubtful=is_counted & ~is_total & ~is_nobodys & (~self.is_entry | self.label.is_not_null()),
            is_document=rows["is_document"],
            is_numbered=rows["is_document"] & self.cells.text("document").is_not_null(),
            is_edge=self.cells.is_filled & ~is_counted,
            label=self.label,
            line=rows["line"],
        )
        printed = money.amounts if bases[0].printed is None else bases[0].printed
        measures = [Measure(added, printed) for added in (*owed, printed)]
        if len(bases) > 1:
            measures += [Measure(bases[0].amounts, printed)]
        others = [b.amounts for b in bases[1:]] + [
            amounts.of(c) for c in self.layout.having(*MONEY) if c.role != "overdue"
        ]
        is_elsewhere = is_counted & ~self.is_entry & printed.is_null()
        measures += [Measure(other, without(other, ~is_elsewhere)) for other in others if is_elsewhere.any()]
        if bases[0].is_signed and bases[0].column.role == "balance":  # a total may show the last running balance
            measures.insert(1, Measure(owed[0], amounts.of(bases[0].column)))
        groups = [
            money.of_documents.fill_null(money.currencies),
            *groups,
            self.cells.text("portfolio"),
            self.cells.text("account"),
        ]
        sums = Prover(looks, measures, groups, amounts.unit).settle()
        if not bases[0].doubt and (is_failed := pl.Series(sums.is_failed)).any():
            total = owed[0].filter(is_counted & ~pl.Series(sums.is_sum)).sum()
            figures = {"printed": printed.round(2), "computed": f"{total:.2f}"}
            self.cells.refute(is_failed & ~is_nobodys, LedgerCode.TOTAL_DIFFERS, None, **figures)
            self.cells.refute(is_failed & is_nobodys, LedgerCode.AMOUNT_OF_NOBODY, None, **figures)
            self.reading.report(LedgerCode.EXPORT_AGAIN)
        return sums

    def _report_unread(self, basis: Basis, is_position: pl.Series, sums: Sums) -> pl.Series:
        """Which positions have an amount that cannot be read."""
        cells, is_lost = self.cells, self.cells.everywhere(False)
        roles = ("paid", "credit", "bucket") if basis.rank != STATED or basis.column.role == "bucket" else ()
        for meaning in dict.fromkeys([basis.column, *self.layout.having(*roles)]):
            column = cells.column(meaning, is_position & cells.numbers(meaning).is_null())
            is_code = column.text.str.contains(r"^-?[0-9]+$").fill_null(False)  # that a note explains
            is_unread = column.text.is_not_null() & ~is_code
            words = {"field": "exposure", "text": column.written, "expected": Expected.NUMBER}
            cells.report(is_unread, RecordCode.UNREAD_CELL, meaning.position, **words)
            is_lost |= is_unread
        cells.is_proved &= sums.is_whole or not is_lost.any()
        return is_lost

    def _report_doubts(self, basis: Basis, money: Money, sums: Sums, is_position: pl.Series) -> None:
        cells, layout, doubt = self.cells, self.layout, basis.doubt
        has_states = layout.having("status", "is_open", "is_settled", "cleared_by", "cleared_on", "paid_on")
        is_said_open = has_states or self.title.words & {"open", "receivables"}
        if basis.rank == INVOICED and basis.column.role == "invoiced" and not is_said_open:
            doubt = doubt or (LedgerCode.NO_OPEN_AMOUNT, [basis.column])
        if doubt:
            code, columns = doubt
            self.reading.report(code, self.sheet, headings=listed([column.text for column in columns]))
            heading = " ".join(columns[0].text.split()).replace("\\", "\\\\").replace('"', '\\"')
            self.reading.report(LedgerCode.NAME_THE_COLUMN, line=f'"{heading}" = "exposure"')
            cells.is_proved = False
        elif not cells.is_proved:
            self.reading.report(LedgerCode.EXPORT_AGAIN)
        if len(ids := layout.having("company_id")) > 1:
            self.reading.report(RecordCode.SAME_FIELD, self.sheet, headings=listed([column.text for column in ids]))
            cells.is_proved = False
        if money.is_disputed and not sums.is_whole:
            self.reading.report(LedgerCode.OPEN_CURRENCY, self.sheet, heading=basis.column.text)
            cells.is_proved = False
        if money.is_assumed:
            self.reading.report(LedgerCode.USUAL_CURRENCY, self.sheet, currency=money.home)
        if column := layout.first("country"):
            words = {"field": "country", "text": cells.written(column), "expected": Expected.COUNTRY}
            cells.report(
                is_position & self.customers["is_bad_country"], RecordCode.UNREAD_CELL, column.position, **words
            )
        is_nameless = self.customers["key"].is_null() | self.customers["is_bad_id"]
        cells.report(
            is_position & is_nameless & (money.amounts != 0).fill_null(True), RecordCode.NO_KEY, field="company_id"
        )
        cells.is_proved &= not is_position.any() or not is_nameless.filter(is_position).all()

    def _currencies(self, money: Money, sums: Sums) -> pl.Series:
        """Each row's currency. Under a title that names one, a total across currencies shows that all are in it."""
        return (
            self.sections["currency"].fill_null(money.home) if money.is_disputed and sums.is_mixed else money.currencies
        )

    def _days_overdue(self, days: pl.Series | None, due_dates: pl.Series) -> pl.Series:
        if days is None:
            return self.cells.nulls(pl.Int32)
        return without(days.clip(0).cast(pl.Int32, strict=False), due_dates.is_not_null())

    def _limits(self, amounts: Amounts, currencies: pl.Series, home: str) -> pl.Series:
        """The customer's credit limit, in the rows that are in its currency. Systems write 0 for none."""
        if not (column := self.layout.first("own_limit")):
            return self.cells.nulls(pl.Float64)
        limits = without(amounts.of(column), (amounts.of(column) <= 0) | self.label.is_not_null() & ~self.is_entry)
        rows = pl.DataFrame({"limit": limits, "key": self.customers["key"], "currency": currencies})
        is_of_row = not column.money and not self.layout.is_by_document
        of_customer = pl.col("limit").drop_nulls().first().over("key", "currency" if is_of_row else "key")
        is_same = pl.lit(is_of_row) | (pl.col("currency") == (column.currency or home))
        return rows.select(pl.when(is_same).then(pl.coalesce("limit", of_customer))).to_series()

    def _account_for_rows(self, is_position: pl.Series, is_payable: pl.Series, sums: Sums) -> None:
        cells, is_sum = self.cells, pl.Series(sums.is_sum)
        is_part = (self.label == "part").fill_null(False) & self.rows["has_money"]
        cells.table.account.use(cells.rows.filter(is_position))
        cells.report(is_sum | is_part, RecordCode.SUMMARY_ROW)
        cells.report(self.is_counted & ~is_sum & is_payable, LedgerCode.PAYABLE_ROW)
        cells.report(self.is_heading & ~is_sum, LedgerCode.CUSTOMER_HEADING)
        is_wordy = cells.is_filled & ~self.is_counted & ~self.is_heading & ~self.rows["has_money"]
        cells.report(is_wordy, RecordCode.NOTE_ROW)


def _split_by_age(positions: pl.DataFrame, parts: dict[int, pl.Series], is_position: pl.Series) -> pl.DataFrame:
    """The positions. One with no due date becomes one for each bucket that has money."""
    if not parts:
        return positions.filter(is_position)
    is_aged = is_position & positions["due_date"].is_null() & positions["exposure"].is_not_null()
    has_money = {day: is_aged & (part.abs() >= 0.005) for day, part in parts.items()}
    is_split = pl.select(pl.any_horizontal(has_money.values())).to_series()
    own_days = positions["days_overdue"]  # beside one column of what is overdue, they tell how long
    aged = [
        positions.with_columns(
            exposure=part.round(6),
            days_overdue=own_days.fill_null(1).clip(1) if day and max(parts) == 1 else pl.lit(day, pl.Int32),
        ).filter(has_money[day])
        for day, part in parts.items()
    ]
    return pl.concat([positions.filter(is_position & ~is_split), *aged]).sort("row", "days_overdue")
