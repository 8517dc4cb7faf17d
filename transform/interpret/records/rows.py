"""Which rows of a table are records, and what they leave to be filled in."""

from collections.abc import Iterable

import polars as pl

from extract.grid import OVERFLOW
from extract.reading import Heading, UnreadableError
from transform.interpret.records.codes import RecordCode
from transform.interpret.records.headers import FACTS, Header, is_no_actual
from transform.interpret.records.values import as_text, by_value, spellings, without
from transform.lexicon.captions import column_caption
from transform.lexicon.names import is_slovak, named_exactly
from transform.lexicon.units import read_unit, stated_unit


def shifted_rows(rows: pl.DataFrame, header: Header) -> pl.Series:
    """Which rows of a delimited text have a stray or a lost separator, which puts values under the wrong headings."""
    cells = [name for name in rows.columns if name.isdecimal()]
    is_shifted = pl.any_horizontal(OVERFLOW, *(as_text(rows[name]).is_not_null() for name in cells[header.width :]))
    if header.kind.has_figures:
        is_shifted |= pl.col(str(header.width - 1)).is_null()
    if cells[header.width :]:  # an empty cell too many, where a split cell may have pushed its neighbour along
        count = pl.sum_horizontal(pl.col(cells).is_not_null())
        is_last_filled = as_text(rows[str(header.width - 1)]).is_not_null()
        is_shifted |= (count > count.filter(count >= header.width).min()).fill_null(False) & is_last_filled
    others = {position for name, position in header.fields.items() if name != "legal_form"}
    if "name" in header.fields and (after := header.fields["name"] + 1) in others:  # "Vzor, s.r.o."
        is_shifted |= pl.col(str(after)).str.strip_chars().is_in(spellings("company_form")).fill_null(False)
    return rows.select(is_shifted).to_series()


def plan_rows(rows: pl.DataFrame, header: Header) -> pl.Series:
    """Which rows are plans or parts of a year, by their period, their scenario or a word under any other heading."""
    periods = (rows[str(p)] for name, p in header.fields.items() if name in ("fiscal_year", "period_end", "scenario"))
    others = (rows[str(position)] for position in _unused(header))
    signs = [
        cells.is_in([text for text in cells.drop_nulls().unique() if is_no_actual(column_caption(text.strip()))])
        for cells in periods
        if cells.dtype == pl.String
    ]
    signs += [c.str.strip_chars("0123456789 ").is_in(spellings("plan_row")) for c in others if c.dtype == pl.String]
    return _in_any(signs)


def rows_in_other_units(rows: pl.DataFrame, header: Header, title: Heading) -> pl.Series:
    """Which rows have a note that states another unit or currency than the table does, as "v EUR"."""
    usual = {(unit.unit, unit.currency) for unit in header.units.values()} or {
        (title.unit or 1, title.currency or "CZK")
    }

    def is_other(text: str) -> bool:
        noted = stated_unit([text])
        return bool(noted.unit) and not any(
            noted.unit == unit and noted.currency in (None, money) for unit, money in usual
        )

    has_own_units = header.fields.keys() & {"unit", "currency"}
    notes = [p for p in header.left_out if not has_own_units and named_exactly(header.cells[p], {}) == "note"]
    return _in_any(by_value(as_text(rows[str(position)]), is_other, pl.Boolean) for position in notes)


def rows_of_creditors(rows: pl.DataFrame, header: Header) -> pl.Series:
    """Which events befell somebody else, since a cell calls the company a creditor."""
    signs = (as_text(rows[str(position)]).is_in(spellings("creditor_role")) for position in _unused(header))
    return _in_any(signs)


def with_ids_filled_down(rows: pl.DataFrame, header: Header) -> pl.DataFrame:
    """The rows, each with its id. An id may stand once for all its years, if every id does and no year repeats."""
    fields = {name: str(position) for name, position in header.fields.items()}
    when = [fields[name] for name in ("fiscal_year", "period_end", "item") if name in fields]
    ids = as_text(rows[fields["company_id"]])
    if not when or not ids.has_nulls() or ids.drop_nulls().is_duplicated().any():
        return rows
    if "name" in fields and (ids.is_null() & as_text(rows[fields["name"]]).is_not_null()).any():
        return rows
    has_period = as_text(rows[when[0]]).is_not_null()
    filled = rows.with_columns(without(ids.forward_fill(), ~has_period & ids.is_null()).alias(fields["company_id"]))
    return rows if filled.filter(has_period).select(fields["company_id"], *when).is_duplicated().any() else filled


def currency_in_cells(rows: pl.DataFrame, header: Header) -> str | None:
    """The one currency that the first amounts are written with, as in "1 250 €"."""
    positions = [position for positions in header.amounts.values() for position in positions.values()]
    columns = (rows[str(position)] for position in ([header.fields["amount"]] if header.kind == FACTS else positions))
    texts = [cells.head(50).str.replace_all(r"[\d\s.,()-]", "") for cells in columns if cells.dtype == pl.String]
    currencies = {read_unit(text).currency for cells in texts for text in cells.drop_nulls().unique()} - {None}
    if len(currencies) > 1 and "currency" not in header.fields:
        raise UnreadableError(RecordCode.SEVERAL_CURRENCIES, currencies=", ".join(sorted(map(str, currencies))))
    return currencies.pop() if len(currencies) == 1 else None


def slovak_cell(rows: pl.DataFrame, header: Header, *fields: str) -> str | None:
    """A cell of these fields that is written in Slovak, if the ids do not state their country."""
    worded = (position for name, position in header.fields.items() if name in fields)
    texts = (text for p in worded for text in as_text(rows[str(p)]).drop_nulls().unique(maintain_order=True).head(200))
    text = next((text for text in texts if is_slovak([text])), None)
    ids = as_text(rows[str(header.fields[header.kind.required[0]])]) if text else None
    return text if ids is not None and not ids.str.contains(r"^\D").all() else None


def _in_any(signs: Iterable[pl.Series | pl.Expr]) -> pl.Series:
    """Which rows show a sign in any of these columns."""
    return pl.select(pl.any_horizontal(False, *signs)).to_series()


def _unused(header: Header) -> list[int]:
    return [
        *header.unknown,
        *(position for position, code in header.left_out.items() if code == RecordCode.UNUSED_FIELD),
    ]
