"""A lender's own positions. No row with money in it is dropped, so that the total stays the table's."""

import polars as pl

from extract.findings import Place, column_letters
from extract.grid import ROW
from extract.reading import Heading, Reading
from transform.interpret.records.codes import RecordCode
from transform.interpret.records.headers import Header
from transform.interpret.records.panels import blank_units
from transform.interpret.records.values import as_text, without
from transform.prove.accounting import RowAccount

_OWN_FIELDS = ("company_id", "exposure", "country", "currency", "unit", "portfolio", "name")
_HOME_CURRENCIES = {"CZ": "CZK", "SK": "EUR"}
_MOST_CARRIED_COLUMNS = 100


class PositionReader:
    def __init__(self, reading: Reading, account: RowAccount, sheet: Place) -> None:
        self.reading, self.account, self.sheet = reading, account, sheet
        self.total = 0.0  # of the rows so far, by which a sum with no label is known

    def read(self, records: pl.DataFrame, cells: pl.DataFrame, header: Header, title: Heading) -> pl.DataFrame:
        """The positions. `records` has the header's fields, and `cells` the same rows as they were written."""
        stated = header.units.get(header.fields["exposure"], Heading())
        optional = {"unit": pl.Float64, "currency": pl.String, "portfolio": pl.String, "name": pl.String}
        records = records.with_columns(
            pl.lit(None, dtype).alias(name) for name, dtype in optional.items() if name not in records
        )
        records = records.join(self._carried(cells, header), on="row", how="left", maintain_order="left")
        records = self._without_sums(records)
        self.account.report(
            records.filter(pl.col("company_id").is_null())["row"], RecordCode.NO_KEY, field="company_id"
        )
        units = records["unit"].fill_null(pl.Series([stated.unit or title.unit], dtype=pl.Float64))
        units = without(units.fill_null(1), blank_units(records["row"], units, self.account))
        currency = stated.currency or title.currency
        if currency is None and records["currency"].has_nulls():
            currency = _usual_currency(records["country"])
            if records["currency"].count():
                self.reading.report(RecordCode.USUAL_CURRENCY, self.sheet, currency=currency or "?")
        return records.select(
            *("row", "country", "company_id", "portfolio", "name", "other_columns"),
            exposure=pl.col("exposure") * units,
            currency=pl.col("currency").fill_null(pl.lit(currency, pl.String)),
            sheet=pl.lit(self.sheet.sheet, pl.String),
        )

    def _without_sums(self, records: pl.DataFrame) -> pl.DataFrame:
        """The rows less those with an amount alone, which belongs to nobody."""
        texts = [name for name in ("company_id", "name", "other_columns") if name in records]
        is_bare = records.select(pl.all_horizontal(pl.col(texts).is_null())).to_series()
        self.total += float(records.filter(~is_bare)["exposure"].sum())
        bare = records.filter(is_bare).drop_nulls("exposure")
        is_total = (bare["exposure"] - self.total).abs() <= 1
        self.account.report(bare["row"].filter(is_total), RecordCode.SUMMARY_ROW)
        self.account.report(bare["row"].filter(~is_total), RecordCode.AMOUNT_OF_NOBODY)
        return records.filter(~is_bare)

    def _carried(self, cells: pl.DataFrame, header: Header) -> pl.DataFrame:
        """The other columns of each row, as one JSON object of texts."""
        used = {position for name, position in header.fields.items() if name in _OWN_FIELDS}
        used |= {position for position, code in header.left_out.items() if code == RecordCode.IGNORED_COLUMN}
        positions = [int(name) for name in cells.columns if name.isdecimal() and int(name) not in used]
        texts = {position: as_text(cells[str(position)]) for position in positions}
        columns: dict[str, pl.Series] = {}
        for position, text in texts.items():
            heading = " ".join(header.cells[position].split()) if position < len(header.cells) else ""
            if heading or text.count():
                is_free = heading and heading not in columns
                columns[heading if is_free else f"{heading or 'column'} {column_letters(position)}"] = text
        if len(columns) > _MOST_CARRIED_COLUMNS:
            self.reading.report(RecordCode.TOO_MANY_COLUMNS, self.sheet, most=_MOST_CARRIED_COLUMNS)
            columns = dict(list(columns.items())[:_MOST_CARRIED_COLUMNS])
        encoded = pl.repeat(None, len(cells), dtype=pl.String, eager=True)
        if columns:
            carried = pl.DataFrame(columns)
            is_blank = carried.select(pl.all_horizontal(pl.all().is_null())).to_series()
            encoded = carried.to_struct().struct.json_encode().set(is_blank, None)
        return pl.DataFrame({"row": cells[ROW].cast(pl.Int64), "other_columns": encoded})


def _usual_currency(countries: pl.Series) -> str | None:
    """The one currency of a table that names none, so that a few Slovak customers do not get euros."""
    return next((currency for country, currency in _HOME_CURRENCIES.items() if (countries == country).any()), None)
