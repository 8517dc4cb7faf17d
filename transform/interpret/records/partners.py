"""A list of business partners: any table with a column of company ids, with or without a header."""

import re
from collections.abc import Mapping

import polars as pl

from extract.files.archives import is_zip
from extract.grid import ROW
from extract.options import Options
from extract.reading import UnreadableError
from extract.sheets.files import OLE_SIGNATURE, csv_sheets, excel_sheets, parquet_sheets
from transform.interpret.records.codes import RecordCode
from transform.interpret.records.fields import country_code
from transform.interpret.records.segments import TextRow, top_rows
from transform.interpret.records.values import as_text, by_value, company_ids, country_in_id, spellings, without
from transform.lexicon.names import named_exactly

Partners = pl.DataFrame  # `country` and `company_id` for every row, in order


def read_partners(data: bytes, options: Options) -> Partners:
    """The partners in a file. An id or a country that makes no sense is kept as it was written."""
    if is_zip(data) or data.startswith(OLE_SIGNATURE):
        sheets = excel_sheets(data)
    else:
        sheets = parquet_sheets(data) if data.startswith(b"PAR1") else csv_sheets(data, options.encoding)
    lists = []
    for sheet in sheets:
        header_row, columns = _columns(top_rows(sheet), options.amount_names.use())
        for chunk in sheet.chunks if columns else ():
            rows = chunk.filter(pl.col(ROW) > header_row)
            cells = pl.DataFrame({name: as_text(rows[str(index)]) for name, index in columns.items()})
            written, country = pl.col("company_id"), pl.lit(None, pl.String)
            if "country" in columns:
                names = without(cells["country"], cells["country"].is_in(spellings("missing")))
                country = pl.lit(by_value(names, lambda name: country_code(name) or name.upper(), pl.String))
            country = pl.coalesce(country, country_in_id(written), pl.lit("CZ"))
            ids = pl.coalesce(company_ids(cells["company_id"], country), written)
            lists.append(cells.select(company_id=ids, country=country).filter(written.str.contains(r"\w")))
    if not lists:
        raise UnreadableError(RecordCode.NO_PARTNER_IDS)
    return pl.concat(lists)


def _columns(top: list[TextRow], names: Mapping[str, str]) -> tuple[int, dict[str, int]]:
    for number, cells in top:
        fields = {named_exactly(cell, names): index for index, cell in enumerate(cells)}
        if "company_id" in fields:
            return number, {name: fields[name] for name in ("company_id", "country") if name in fields}
    for number, cells in top:
        for index, cell in enumerate(cells):
            if re.fullmatch(r"(CZ)?\d{2,8}", re.sub(r"\s", "", cell)) and (len(cell) > 5 or len(cells) == 1):
                return number - 1, {"company_id": index}
    return 0, {}
