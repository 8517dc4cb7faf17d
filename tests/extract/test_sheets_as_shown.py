"""A sheet's cells are what a person sees in them."""

import io
from datetime import date

import pytest
import xlsxwriter
import xlwt

from extract.grid import Cell, rows_of
from extract.options import Option
from extract.sheets import files
from extract.sheets.looks import UNCALCULATED
from tests.support.tables import zipped

FORMATS = [
    (0.6, "0%", Cell("60%", 60)),
    (0.07125, "0.00%", Cell("7.125%", 7.125)),
    (0.07, r"0.0\ %;[Red]\-0.0\ %", Cell("7%", 7)),
    (60, r"0\%", Cell("60%", 60)),
    (60, '0" %"', Cell("60%", 60)),
    (30650193, "#,##0,", Cell("30650.193", 30650.193)),
    (-30650193, '#,##0.0,,_);(#,##0.0,,);"-"', Cell("-30.650193", -30.650193)),
    (1500, '#,##0," tis. Kč"', Cell("1.5", 1.5)),
    (1500000, '0.0,," mil."', Cell("1.5 mil.")),  # the title says otherwise
    (1500, '[>=1000000]0.0,,"M";[>=1000]0,"k";0', Cell("1500", 1500)),
    (1234.5, '#,##0.00 "Kč"', Cell("1234.5", 1234.5)),
    (1234, '#,##0",-"', Cell("1234", 1234)),
    (19, "00000000", Cell("00000019", 19)),
    (date(2026, 9, 2), "d.m.yyyy", Cell("2026-09-02", date(2026, 9, 2))),
    ("2026-09-02", "@", Cell("2026-09-02")),
]


def xlsx(write):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        write(book, book.add_worksheet())
    return buffer.getvalue()


def formatted_xlsx():
    def write(book, sheet):
        sheet.write(0, 0, "v tis. Kč")
        for row, (value, code, _) in enumerate(FORMATS, 1):
            sheet.write(row, 0, value, book.add_format({"num_format": code}))

    return xlsx(write)


def formatted_xls():
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("List1")
    sheet.write(0, 0, "v tis. Kč")
    for row, (value, code, _) in enumerate(FORMATS, 1):
        sheet.write(row, 0, value, xlwt.easyxf(num_format_str=code))
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("workbook", [formatted_xlsx, formatted_xls])
def test_a_number_is_what_its_format_shows(workbook):
    [grid] = files.excel_sheets(workbook())
    for rows in (grid.rows, rows_of(next(grid.chunks))):
        assert [row.cells[0] for row in rows[1:]] == [cell for _, _, cell in FORMATS]


def test_an_opendocument_sheet_shows_its_formats_and_errors():
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in [*((n, n) for n in ("office", "style", "table", "text")), ("number", "datastyle")]
    )
    content = f"""<office:document-content {spaces}><office:automatic-styles>
    <number:number-style style:name="N1"><number:number number:display-factor="1000"/></number:number-style>
    <style:style style:name="ce1" style:data-style-name="N1"/>
    </office:automatic-styles><office:body><office:spreadsheet><table:table table:name="A"
    ><table:table-column/><table:table-column table:number-columns-repeated="2" table:default-cell-style-name="ce1"
    /><table:table-row><table:table-cell office:value-type="percentage" office:value="0.6"
    /><table:table-cell office:value-type="float" office:value="1500" table:number-columns-repeated="2"
    /><table:table-cell office:value-type="float" office:value="1500"
    /><table:table-cell table:formula="of:=[.B1]"/></table:table-row></table:table>
    </office:spreadsheet></office:body></office:document-content>"""
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    [grid] = files.excel_sheets(zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content}))
    assert grid.rows[0].texts == ["60%", "1.5", "1.5", "1500", UNCALCULATED]


def test_a_formula_saved_as_zero_counts_only_beside_calculated_ones():
    def write(book, sheet):
        sheet.write_row(0, 0, [5, "=A1"])
        sheet.write_row(1, 0, [0, "=A2"])
        sheet.write_formula(2, 2, "=A1", value=5)
        sheet.write_formula(3, 2, "=A2", value=0)

    [grid] = files.excel_sheets(xlsx(write))
    assert [row.texts for row in grid.rows] == [
        ["5", UNCALCULATED, ""],
        ["0", UNCALCULATED, ""],
        ["", "", "5"],
        ["", "", "0"],
    ]


def test_spans_indents_and_hidden_cells_are_kept():
    def write(book, sheet):
        sheet.merge_range(0, 0, 0, 1, "2025")
        sheet.write(1, 0, "Zásoby", book.add_format({"indent": 2}))
        sheet.write(1, 1, 7)
        sheet.set_row(1, options={"hidden": True})
        hidden = book.add_worksheet("Skrytý")
        hidden.write(0, 0, 8)
        hidden.hide()

    first, second = files.excel_sheets(xlsx(write))
    assert [row.cells for row in first.rows] == [
        [Cell("2025", column_span=2), Cell()],
        [Cell("Zásoby", indent=2), Cell("7", 7)],
    ]
    assert (second.name, second.rows[0].texts) == ("Skrytý", ["8"])


@pytest.mark.parametrize(
    ("encoding", "setting"),
    [
        *((name, "cp1250") for name in ("cp1250", "utf-8", "utf-8-sig", "utf-16", "utf-16-be")),
        *((name, "iso8859-2") for name in ("iso8859-2", "utf-8")),
        ("cp852", "cp852"),
    ],
)
@pytest.mark.parametrize("names", [["Uhoľné sklady", "Přeprava"], ["Tržby za služby", "Šťastný kôň"]])
def test_names_arrive_as_written(names, encoding, setting):
    rows = [["IČO", "Název"], *(["19", name] for name in names)]
    data = "\r\n".join(map(";".join, rows)).encode(encoding)
    [grid] = files.csv_sheets(data, Option("encoding", setting))
    assert [row.texts for row in grid.rows] == rows


def test_a_slovak_letter_is_not_taken_for_one_of_latin_2():
    [grid] = files.csv_sheets(
        "IČO;Obchodní jméno\r\n19;Uhoľné s.r.o.\r\n".encode("cp1250"), Option("encoding", "cp1250")
    )
    assert grid.rows[1].texts[1] == "Uhoľné s.r.o."


def test_a_letter_that_latin_2_lacks_shows_the_windows_code_page():
    text = "DIČ odběratele\tZákazník\tDlužná částka\r\n" + "CZ63513978\tPlast, a.s.\t248\u00a0918,00\r\n" * 200
    [grid] = files.csv_sheets(text.encode("cp1250"), Option("encoding", "cp1250"))
    assert grid.rows[0].texts[2] == "Dlužná částka"


def test_a_no_break_space_is_a_space():
    [grid] = files.csv_sheets("Aktiva\xa0celkem;5".encode(), Option("encoding", "cp1250"))
    assert grid.rows[0].texts == ["Aktiva celkem", "5"]


def test_the_last_rows_of_a_long_text_have_their_numbers(monkeypatch):
    monkeypatch.setattr(files, "_CHUNK_BYTES", 9000)
    data = "".join(f"{number};x\n" for number in range(1, 3001)).encode()
    [grid] = files.csv_sheets(data, Option("encoding", "cp1250"))
    assert [(row.number, row.texts[0]) for row in grid.last_rows] == [(n, str(n)) for n in range(2989, 3001)]
    assert sum(map(len, grid.chunks)) == 3000
