"""Small tables of each kind, and the ways they are saved."""

import csv
import io
import zipfile
from datetime import date

import polars as pl
import xlsxwriter
import xlwt

END = date(2022, 12, 31)
TABLES = {
    "panel": [
        ["company_id", "period_end", "total_assets", "net_income", "personnel_costs"],
        ["00000019", END, 1234567, -1234, 2500.5],
        ["27830586", date(2021, 3, 31), 980, 15, None],
    ],
    "facts": [
        ["company_id", "period_end", "item", "amount"],
        ["00000019", END, "total_assets", 1234567],
        ["00000019", END, "net_income", -1234],
        ["00000019", END, "personnel_costs", 2500.5],
    ],
    "companies": [["company_id", "name", "founded"], ["00000019", 'Žluťoučký kůň; a, "spol."', date(1999, 1, 13)]],
    "events": [["company_id", "event", "date"], ["00000019", "insolvency_declared", END]],
    "links": [
        ["parent_id", "child_id", "relation", "share_pct", "valid_from"],
        ["00000019", "00000027", "ownership", 33.5, END],
    ],
    "manifest": [["file", "company_id", "period_end", "unit"], ["účty/a.pdf", "00000019", END, 1000]],
    "statement": [
        ["mark", "label", "2022", "2021"],
        ["I.", "Tržby z prodeje výrobků a služeb", 1234567, 2020],
        ["A.", "Výkonová spotřeba", 1000000, 2021],
        ["D.", "Osobní náklady", 235801, None],
        ["*", "Provozní výsledek hospodaření", -1234, -1],
    ],
}


def spelled(rows, thousands="", decimal=".", negative="-{}", whole="", day=date.isoformat, ico=str):
    def cell(value):
        if isinstance(value, int | float):
            digits = f"{abs(value):,}".translate({44: thousands, 46: decimal}) + whole * isinstance(value, int)
            return negative.format(digits) if value < 0 else digits
        if isinstance(value, date):
            return day(value)
        return ico(value) if value and value.startswith("0000") else value or ""

    return [[cell(value) for value in row] for row in rows]


def as_csv(rows, delimiter=",", encoding="utf-8", **spelling):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(spelled(rows, **spelling))
    return text.getvalue().encode(encoding)


def as_xlsx(*sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "d.m.yyyy"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, [int(v) if isinstance(v, str) and v.isdecimal() else v for v in row])
    return buffer.getvalue()


def as_xls(rows):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("List1")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(
                number, column, value, xlwt.easyxf(num_format_str="d.m.yyyy" if isinstance(value, date) else "General")
            )
    book.save(buffer)
    return buffer.getvalue()


def as_parquet(rows):
    buffer = io.BytesIO()
    pl.DataFrame(rows[1:], rows[0], orient="row", infer_schema_length=None, strict=False).write_parquet(buffer)
    return buffer.getvalue()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()
