"""Rows of cells to records: each field by its declaration, and then the keys. What is dropped is reported."""

import re

import polars as pl

from extract import nace
from extract.grid import ROW
from extract.provenance import note
from extract.registers.records import pseudonym
from transform.interpret.records.codes import Expected, RecordCode
from transform.interpret.records.dates import date_orders, order_of_spans
from transform.interpret.records.fields import FIELDS
from transform.interpret.records.headers import COMPANIES, MANIFEST, Header
from transform.interpret.records.values import (
    FieldColumn,
    RecordTable,
    by_value,
    company_ids,
    country_in_id,
    spellings,
    without,
)
from transform.lexicon import lexicon
from transform.lexicon.units import parse_unit, read_unit

_OF_A_PERSON = ("parent_name", "parent_surname", "parent_born")
_A_DAY = r"^(?:\d{4}-\d\d-\d\d|\d\d?\. ?\d\d?\. ?\d{4})$"
_AN_ICO = r"^\d*[1-8]\d*$"


def read_fields(rows: pl.DataFrame, header: Header, table: RecordTable, country: str) -> pl.DataFrame:
    """The records, with all their fields but a panel's amounts. `country` is that of a company that states none."""
    columns = {name: FieldColumn(table, rows, position, name) for name, position in header.fields.items()}
    table.date_orders.update(*(date_orders(c) for name, c in columns.items() if FIELDS[name].expects == Expected.DATE))
    starts = {name: "date" if name == "valid_to" and "date" in columns else FIELDS[name].not_before for name in columns}
    spans = [(columns[start], columns[name]) for name, start in starts.items() if start in columns]
    table.date_orders = table.date_orders or order_of_spans(spans)
    values = {name: FIELDS[name].read(column) for name, column in columns.items()}
    is_bad = pl.repeat(False, len(rows), eager=True)
    for name, column in columns.items():
        if (start := starts[name]) in values:
            column.report(is_early := values[name] < values[start], RecordCode.END_BEFORE_START, start=start)
            values[name] = without(values[name], is_early)
        column.report(is_unread := column.unread(values[name]), RecordCode.UNREAD_CELL, expected=FIELDS[name].expects)
        if FIELDS[name].costs_row:
            is_bad |= is_unread
    values = _with_activities(values | _units_and_currencies(columns), columns, header)
    records = pl.DataFrame({"row": rows[ROW].cast(pl.Int64), **values}).drop("scenario", strict=False)
    if header.event:
        records = records.with_columns(event=pl.lit(header.event))
    if "parent_id" in columns:
        records, is_nobody = _with_owners(records, columns, table)
        is_bad |= is_nobody
    if header.kind == COMPANIES:  # such as a foreign customer. Nothing that is graded can be meant
        is_unlisted = columns["company_id"].text.is_null() & columns["name"].text.is_not_null()
        columns["name"].report(is_unlisted, RecordCode.COMPANY_WITHOUT_ID)
        is_bad |= is_unlisted
    records = _with_period_ends(_with_ids(records.filter(~is_bad), header, table, country), table)
    for name in (name for name in header.kind.required if name in records and name not in ("amount", "name")):
        records = table.drop(records, records[name].is_null(), RecordCode.NO_KEY, field=name)
    return records


def _with_owners(
    records: pl.DataFrame, columns: dict[str, FieldColumn], table: RecordTable
) -> tuple[pl.DataFrame, pl.Series]:
    """The links, in which an owner with no id goes by its name, and which of them have nobody for an owner."""
    owners = columns["parent_id"]
    written = owners.written
    born = columns["parent_born"].text if "parent_born" in columns else without(written, written.is_not_null())
    if "parent_name" in columns:
        is_a_day = written.str.contains(_A_DAY).fill_null(False)  # as the register has it, in place of a person's id
        has_id = owners.text.is_not_null() & ~are_nobody(written) & ~is_a_day
        born = born.fill_null(without(written, ~is_a_day))
        written = written.zip_with(has_id, columns["parent_name"].written.fill_null(written))
    if "parent_surname" in columns:
        surnames = columns["parent_surname"].text
        full_names = without(written, written.str.contains(r"\d")) + " " + surnames
        written = full_names.fill_null(written).fill_null(surnames)
    is_nobody = are_nobody(written)
    table.report(owners.rows, is_nobody, RecordCode.UNKNOWN_OWNER, owners.position, text=written)
    if born.count():  # it tells namesakes apart, and is not stored
        persons = without(written, written.str.contains(r"\d")) + " " + born
        key = table.options.pseudonym_key
        written = by_value(persons, lambda person: pseudonym(key, person), pl.String).fill_null(written)
    relation = pl.col("relation") if "relation" in records else pl.lit("ownership")
    return records.with_columns(parent_id=written, relation=relation).drop(_OF_A_PERSON, strict=False), is_nobody


def are_nobody(owners: pl.Series) -> pl.Series:
    return by_value(without(owners, owners.str.contains(_AN_ICO)), _is_nobody, pl.Boolean).fill_null(False)


def _is_nobody(owner: str) -> bool:
    """Whether an owner is a code or a word for an unknown one, or for many."""
    is_unknown = any(word.start == 0 for word in lexicon().find(owner, "missing_legend"))
    is_code = owner in spellings("missing") or re.fullmatch("0+|9{8,}", owner) is not None
    return is_code or is_unknown or lexicon().meaning(owner, "no_owner") is not None


def _units_and_currencies(columns: dict[str, FieldColumn]) -> dict[str, pl.Series]:
    """What a column of either says of the other, as in "tis. EUR"."""
    if "unit" in columns and "currency" not in columns and columns["unit"].cells.dtype == pl.String:
        currencies = by_value(columns["unit"].text, lambda text: read_unit(text).currency, pl.String)
        return {"currency": currencies} if currencies.count() else {}
    if "currency" in columns and "unit" not in columns:
        units = by_value(columns["currency"].text, parse_unit, pl.Float64)
        return {"unit": units} if (units > 1).any() else {}
    return {}


def _with_activities(
    values: dict[str, pl.Series], columns: dict[str, FieldColumn], header: Header
) -> dict[str, pl.Series]:
    """The values with one `nace` and its `nace_edition`, from columns in either edition."""
    if not values.keys() & {"nace", "nace_2025"}:
        return values
    # RES mixes codes of every length, and its IČOs show whether a spreadsheet has been at it.
    has_zeros = header.is_business_register and values["company_id"].str.len_chars().min() == 8
    given = {name: values.pop(name) for name in ("nace", "nace_2025", "nace_edition") if name in values}
    for name in () if has_zeros else sorted(given.keys() - {"nace_edition"}):
        mended = nace.with_zeros(given[name])
        columns[name].report(mended.is_null() & given[name].is_not_null(), RecordCode.LOST_ZERO)
        given[name] = mended
    heading = header.cells[header.fields["nace"]] if "nace" in given else ""
    edition = nace.REV_2 if header.is_business_register else nace.edition_named(heading)
    return values | nace.as_one_column(pl.DataFrame(given), edition).to_dict()


def _with_ids(records: pl.DataFrame, header: Header, table: RecordTable, usual_country: str) -> pl.DataFrame:
    """The records with their countries and tidy ids. An id whose own country contradicts the row's is null."""
    key = "child_id" if "child_id" in records else "company_id"
    if key not in records:
        return records
    stated = pl.col("country") if "country" in records else pl.lit(None, pl.String)
    is_tidy = records[key].str.contains(r"^[0-9]{8}$").all()  # as most are, which spares a large table much work
    in_id = pl.lit(None, pl.String) if is_tidy else country_in_id(pl.col(key))
    country = pl.coalesce(stated, in_id, pl.lit(usual_country))
    if "parent_id" in records:  # countries never mix in ids, so a foreign owner keeps its country before its id
        home = pl.coalesce(country_in_id(pl.col("parent_id")), "^parent_country$", stated, pl.lit(usual_country))
        owner = company_ids(records["parent_id"], home)
        is_foreign = (home != country) & owner.str.contains(r"^\d{8}$")
        foreign = records.filter(is_foreign)
        table.account.report(foreign["row"], RecordCode.FOREIGN_OWNER, text=foreign["parent_id"])
        prefix = pl.when(is_foreign).then(home).otherwise(pl.lit(""))
        records = records.with_columns(parent_id=prefix + owner).drop("^parent_country$")
    ids = key if is_tidy else pl.when((in_id == country).fill_null(True)).then(company_ids(records[key], country))
    return records.with_columns(
        **{key: ids}, country=pl.coalesce(stated, in_id) if header.kind == MANIFEST else country
    )


def _with_period_ends(records: pl.DataFrame, table: RecordTable) -> pl.DataFrame:
    ends = [name for name in ("period_end", "fiscal_year") if name in records]
    if "fiscal_year" in ends:
        records = records.with_columns(is_date_assumed=pl.col(ends[0]).is_null() if len(ends) > 1 else True)
    if ends:
        records = with_credible_ends(records.with_columns(period_end=pl.coalesce(ends)), table)
    if ends and "months" in records:
        records = _with_starts(records, table)
    return records.drop("fiscal_year", "months", strict=False)


def _with_starts(records: pl.DataFrame, table: RecordTable) -> pl.DataFrame:
    """The records, with the first day of each period that is no year. An undated part of a year is left out."""
    if "is_date_assumed" in records:
        records = table.drop(records, (records["months"] < 12) & records["is_date_assumed"], RecordCode.PLAN_ROW)
    start = pl.col("period_end").dt.offset_by("1d").dt.offset_by(pl.format("-{}mo", "months"))
    return records.with_columns(period_start=pl.coalesce("^period_start$", pl.when(pl.col("months") != 12).then(start)))


def with_credible_ends(records: pl.DataFrame, table: RecordTable) -> pl.DataFrame:
    """The records, with null for a period that ends before 1900 or after next year."""
    year, last_year = pl.col("period_end").dt.year(), table.options.this_year + 1
    if records.select((year > last_year).any()).item():
        note("this_year", table.options.this_year)
    return records.with_columns(pl.when(year.is_between(1900, last_year)).then("period_end"))
