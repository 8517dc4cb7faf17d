"""Setting and ending an analyst's rating."""

from datetime import date

import polars as pl

from extract.options import Options
from scoring.rating.scorecard import WORST_RATING
from scoring.risk.overrides import REPEATED_BY_AN_ENDING, unended
from warehouse.marts.definition import COMPANY_KEY
from warehouse.workbench import RefusalError, Row
from warehouse.workbench.marts import Marts
from warehouse.workbench.saves import Kind, Save, saving, typed_text
from warehouse.workbench.tables import OVERRIDES, write_input
from warehouse.workbench.typed import typed_day

RATINGS = range(1, WORST_RATING + 1)


def set_override(marts: Marts, options: Options, company: Row, author: str, typed: Row) -> Save:
    """Saves the `rating`, `note` and `valid_to` that were typed. It ends the overrides that are in force."""
    if (rating := typed.get("rating", "")) not in map(str, RATINGS):
        raise RefusalError("no_rating", field="rating")
    note, valid_to = typed_text(typed.get("note", ""), "note"), typed_day(typed.get("valid_to", ""), "valid_to")
    if valid_to and valid_to < date.today():
        raise RefusalError("ends_in_the_past", field="valid_to")
    save = _save("override", author, company, note)
    save.values = {"rating": rating} | ({"valid_to": str(valid_to)} if valid_to else {})
    override = _key(company) | {"rating": int(rating), "note": note, "valid_from": date.today(), "valid_to": valid_to}
    # An ending takes all that it repeats, so one that would repeat the new row is not written.
    others = [row for row in _valid_today(marts, company) if row != override]
    with saving(marts.data, save) as draft:
        endings = [row | {"end_note": "replaced by a new override"} for row in others]
        write_input(draft / OVERRIDES, [override, *endings], save, options)
    return save


def end_override(marts: Marts, options: Options, company: Row, author: str, typed: Row) -> Save:
    """Ends the company's overrides with the typed `note`, if the one in force is still that which was `seen`."""
    note, rows = typed_text(typed.get("note", ""), "note"), _valid_today(marts, company)
    if not rows or typed.get("seen") != mark_of_override(marts, company):
        raise RefusalError("override_changed")
    save = _save("override_end", author, company, note)
    with saving(marts.data, save) as draft:
        write_input(draft / OVERRIDES, [row | {"end_note": save.signed(note)} for row in rows], save, options)
    return save


def mark_of_override(marts: Marts, company: Row) -> str:
    """A text that changes when the company's override does."""
    query = "SELECT md5(concat_ws(' ', file, row, rating, note)) FROM overrides WHERE company_key = $company_key"
    return "".join(marts.query(query, **company).to_series())


def _valid_today(marts: Marts, company: Row) -> list[Row]:
    """Every override of the company that has begun and not ended. All but one lie under another."""
    if (given := marts.working_table("given_overrides")) is None:
        return []
    today = pl.lit(date.today())
    is_valid = today.is_between(pl.col("valid_from").fill_null(today), pl.col("valid_to").fill_null(today))
    rows = unended(given.filter(**_key(company))).filter(is_valid)
    return rows.select(*COMPANY_KEY, *REPEATED_BY_AN_ENDING).unique(maintain_order=True).collect().to_dicts()


def _key(company: Row) -> Row:
    return {name: company[name] for name in COMPANY_KEY}


def _save(kind: Kind, author: str, company: Row, note: str) -> Save:
    name = company["name"] or company["company_id"]
    return Save(kind, typed_text(author, "author"), name, company["company_key"], note=note)
