"""Tables as people save them give the result of the clean file, or a message that names the cause."""

import io
import re
from datetime import date

import polars as pl
import pytest
import xlsxwriter
import xlwt
from polars.testing import assert_frame_equal

from extract.formats import Interpreter, read_bytes
from extract.reading import UnreadableError
from pipelines.options import reader_options
from pipelines.settings import Settings
from tests.support.few_marts import only_marts
from tests.support.tables import END, TABLES, as_csv, as_parquet, as_xls, as_xlsx, spelled
from transform.interpret.sheets.workbook import read_tables
from transform.prove.statement_check import match_lines

CZECH = {
    **{"company_id": "IČO", "period_end": "Rozvahový den", "total_assets": "Aktiva celkem", "name": "Název"},
    **{"net_income": "Výsledek hospodaření za účetní období", "personnel_costs": "Osobní náklady", "date": "Datum"},
    **{
        "item": "Položka",
        "amount": "Částka",
        "event": "Událost",
        "file": "Soubor",
        "mark": "Označení",
        "label": "Text",
    },
}


def with_negative_costs(rows):
    costs = ("personnel_costs", "Osobní náklady", "Výkonová spotřeba")
    return [
        [
            -v if isinstance(v, int | float) and (name in costs or set(row) & set(costs)) else v
            for name, v in zip(rows[0], row, strict=True)
        ]
        for row in rows
    ]


FORMS = {
    "windows-1250": lambda rows: as_csv(rows, ";", "cp1250", decimal=","),
    "utf-16": lambda rows: as_csv(rows, "\t", "utf-16"),
    "utf-16 without a mark": lambda rows: as_csv(rows, "\t", "utf-16-le"),
    "byte-order mark": lambda rows: as_csv(rows, encoding="utf-8-sig"),
    "decimal commas in quotes": lambda rows: as_csv(rows, decimal=","),
    "spaces between thousands": lambda rows: as_csv(rows, ";", thousands="\u00a0", decimal=","),
    "dots between thousands": lambda rows: as_csv(rows, ";", thousands=".", decimal=","),
    "whole crowns": lambda rows: as_csv(rows, ";", thousands=" ", decimal=",", whole=",-"),
    "brackets": lambda rows: as_csv(rows, negative="({})"),
    "unicode minus": lambda rows: as_csv(rows, negative="\u2212{}"),
    "czech dates": lambda rows: as_csv(rows, day=lambda d: f"{d.day}. {d.month}. {d.year}"),
    "month names": lambda rows: as_csv(rows, day=lambda d: f"{d:%d-%b-%Y}"),
    "columns reversed": lambda rows: as_csv([row[::-1] for row in rows]),
    "serial dates": lambda rows: as_csv(rows, day=lambda d: str((d - date(1899, 12, 30)).days)),
    "ico without zeros": lambda rows: as_csv(rows, ico=lambda ico: ico.lstrip("0")),
    "title and blank rows": lambda rows: as_csv(
        [["Export z účetnictví"], [], rows[0], [], *rows[1:], [None] * len(rows[0])]
    ),
    "upper case": lambda rows: as_csv([[f" {name.upper()} " for name in rows[0]], *rows[1:]]),
    "czech headers": lambda rows: as_csv([[CZECH.get(name, name) for name in rows[0]], *rows[1:]], ";"),
    "xlsx": as_xlsx,
    "several sheets": lambda rows: as_xlsx([["Poznámky"]], rows, []),
    "xls": as_xls,
    "parquet": as_parquet,
}


def read(data, tmp_path, **settings):
    return read_bytes(data, reader_options(Settings(**settings), tmp_path), Interpreter(None, read_tables))


def records(reading):
    return pl.concat(pl.read_parquet(parquet) for _, parquet in reading.tables).drop("row")


def figures(reading):
    found = {}
    for statement in reading.statements:
        match = match_lines(statement.kind, statement.lines, None, is_partial=True)
        for line, row in zip(statement.lines, match.rows, strict=True):
            found[statement.heading.year, match.form.rows[row].item] = line.current
    return found


@pytest.fixture(scope="module")
def clean_readings(tmp_path_factory):
    return {kind: read(as_csv(rows), tmp_path_factory.mktemp(kind)) for kind, rows in TABLES.items()}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", TABLES)
def test_a_saved_form_reads_as_the_clean_file(kind, form, clean_readings, tmp_path):
    clean, saved = clean_readings[kind], read(FORMS[form](TABLES[kind]), tmp_path)
    assert (saved.status, saved.reason) == (None, None)
    if kind == "statement":
        assert figures(saved) == figures(clean)
    else:
        assert_frame_equal(records(saved), records(clean), check_column_order=False)


def test_the_clean_files_read_as_written(tmp_path):
    panel = records(read(as_csv(TABLES["panel"]), tmp_path))
    assert panel.select(TABLES["panel"][0]).rows() == [tuple(row) for row in TABLES["panel"][1:]]
    assert records(read(as_csv(TABLES["facts"]), tmp_path)).select(panel.columns).rows() == panel.head(1).rows()
    for kind in ("companies", "events", "links", "manifest"):
        header, row = TABLES[kind]
        assert records(read(as_csv(TABLES[kind]), tmp_path)).select(header).rows() == [tuple(row)]
    found = figures(read(as_csv(TABLES["statement"]), tmp_path))
    assert (found[2022, "operating_result"], found[2021, "production_consumption"], len(found)) == (-1234, 2021, 8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ico;rok;aktiva celkem\n19;2020;1.234\n", "'1.234' may have decimals or a thousands separator"),
        ("ico;period_end;aktiva celkem\n19;01/02/2020;5\n", "'01/02/2020' may put the day or the month first"),
        ("ico;rok;aktiva celkem;total_assets\n19;2020;5;6\n", "mean the same"),
        ('ico;rok;aktiva celkem\n19;2020;"5\n27;2020;6\n', "row 2: a quotation mark is never closed"),
        ("ico;rok;aktiva celkem\n19;2020;pět\n27;2020;6\n", "row 2, column C: total_assets 'pět' is not a number"),
        ("ico,rok,aktiva celkem,equity\n19,2020,5,5,3\n", "row 2: not the 4 cells of the header"),
        ("ico;rok;aktiva celkem\n2,78E+07;2020;5\n", "row 2: no usable company_id"),
        ("ico;aktiva celkem\n19;5\n", "lacks period_end"),
        ("mark;label;2020\n;AKTIVA CELKEM;12O\nB.;Stálá aktiva;5\n", "row 2, column C: '12O' is not a number"),
    ],
)
def test_what_cannot_be_read_is_named(text, cause, tmp_path):
    try:
        reason = read(text.encode(), tmp_path).reason
    except UnreadableError as error:
        reason = str(error)
    assert cause in reason


@pytest.mark.parametrize(("mark", "amount"), [(",", 1234), (".", 1.234)])
def test_a_setting_settles_the_decimal_mark(mark, amount, tmp_path):
    assert (
        records(read(b"ico;rok;total_assets\n19;2020;1.234\n", tmp_path, decimal_mark=mark))["total_assets"].item()
        == amount
    )


def with_columns(*headings, cells=lambda row: row[2:]):
    return [["mark", "label", *headings], *([*row[:2], *cells(row)] for row in TABLES["statement"][1:])]


@pytest.mark.parametrize(
    "rows",
    [
        with_columns("2022", "% 2022", "2021", "2021 v %", cells=lambda row: [row[2], 12.5, row[3], 100]),
        with_columns("2023", "2022", "2021", cells=lambda row: [0, *row[2:]]),
        with_columns("01/2022 - 12/2022", "1-12/2021"),
        [["ke dni", END], *TABLES["statement"]],
    ],
)
def test_only_the_columns_of_filled_years_are_read(rows, tmp_path):
    reading = read(as_xlsx(rows), tmp_path)
    assert figures(reading) == figures(read(as_csv(TABLES["statement"]), tmp_path))
    assert {statement.heading.period_end for statement in reading.statements} <= {None, END, date(2021, 12, 31)}


def test_rival_columns_are_withheld(tmp_path):
    reading = read(as_csv(with_columns("2022", "2022", "2021", cells=lambda row: [row[2], 7, row[3]])), tmp_path)
    assert ({year for year, _ in figures(reading)}, reading.reason) == (
        {2021},
        "several columns are headed 2022; keep one",
    )


@pytest.mark.parametrize("kind", ["statement", "panel"])
@pytest.mark.parametrize("file_format", ["xlsx", "xls"])
def test_an_error_cell_is_not_an_empty_one(kind, file_format, tmp_path):
    buffer, rows = io.BytesIO(), spelled(TABLES[kind])
    book = xlsxwriter.Workbook(buffer) if file_format == "xlsx" else xlwt.Workbook()
    sheet = book.add_worksheet() if file_format == "xlsx" else book.add_sheet("List1", cell_overwrite_ok=True)
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    if file_format == "xlsx":
        sheet.write_formula(2, 2, "=1/0", value="#DIV/0!")
        book.close()
    else:
        sheet.row(2).set_cell_error(2, "#DIV/0!")
        book.save(buffer)
    reading = read(buffer.getvalue(), tmp_path)
    assert reading.status == "needs_review" and re.search("row 3.*'#DIV/0!' is not a number", reading.reason)


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    text = "ico,name\n19,Žluťoučký kůň\n27,Vzor".encode() + b"\xe9\n"
    with pytest.raises(UnreadableError, match="save it as UTF-8"):
        read(text, tmp_path)


@pytest.fixture(scope="module")
def loaded(module_site):
    put = module_site.put
    put("negative_panel.csv", as_csv(with_negative_costs(TABLES["panel"])))
    put(
        "00000035/negative.csv",
        as_csv([["Výkaz zisku a ztráty (v tis. Kč)"], *with_negative_costs(TABLES["statement"])]),
    )
    title = [["ROZVAHA"], ["ke dni 31.3.2020"], ["(v celých tisících Kč)"], ["IČ: 00000043"]]
    assets = [
        ["Označení", "AKTIVA", "Řádek", "Běžné účetní období", None, None, "Minulé úč. období"],
        [None, None, None, "Brutto", "Korekce", "Netto", "Netto"],
        ["a", "b", "c", 1, 2, 3, 4],
        [None, "AKTIVA CELKEM", 1, 130, 30, 100, 90],
        ["B.", "Stálá aktiva", 3, 70, 30, 40, 45],
        ["C.", "Oběžná aktiva", 37, 60, None, 60, 45],
    ]
    liabilities = [
        ["Označení", "PASIVA", "Řádek", "Běžné období", "Minulé období"],
        [None, "PASIVA CELKEM", 78, 100, 90],
        ["A.", "Vlastní kapitál", 79, 25, 20],
        ["B.+C.", "Cizí zdroje", 101, 75, 70],
    ]
    put("form.xlsx", as_xlsx(title + assets, liabilities))
    put(
        "00000051/marks.csv",
        "v tis. Kč\nstatement,mark,2020\nassets,B.,40\nassets,C.,60\nassets,C.IV.,7\nliabilities,A.,25\n",
    )
    put(
        "00000060/labels.csv",
        "v tis. Kč\nlabel,2020\nAktiva celkem,100\nOběžná aktiva,60\nZásoby,9\nVlastní kapitál,25\n"
        "Krátkodobé závazky,30\n",
    )
    put(
        "rows.csv",
        "ico,rok,unit,total_assets,equity,colour\n78,2020,1000,5,3,red\n78,2020,1000,6,3,red\n86,2020,1,7,,red\n",
    )
    put("titled.csv", "Údaje v tis. Kč\nico,rok,total_assets,ebit,ebt,interest_expense\n94,2020,8,5,1,1\n")
    put(
        "events.csv",
        "ico,event,date\n78,Úpadek,2021-05-04\n78,Změna sídla,2021-06-04\n86,Bankruptcy declared,2021-05-04\n",
    )
    put("odd.csv", "ico,rok,total_assets,equity\n108,2020,-5,3\n108,2099,5,3\n")
    put(
        "fix.csv",
        "ico,period_end,item,amount,note\n94,2020-12-30,cash,1,a\n86,2020-12-31,cash,2,a\n86,2020-12-31,equity,3,b\n",
    )
    put("00000116/interim.csv", as_csv([["Mezitímní účetní závěrka k 30.6.2022 (v tis. Kč)"], *TABLES["statement"]]))
    with only_marts("filings", "financials", "quality_issues", is_scored=False):
        module_site.run_here()
    return module_site


@pytest.mark.parametrize(
    ("company", "year", "expected"),
    [
        (19, 2022, {"personnel_costs": 2500.5, "net_income": -1234}),
        (35, 2022, {"personnel_costs": 235_801_000, "operating_result": -1_234_000}),
        (
            43,
            2020,
            {"period_end": date(2020, 3, 31), "fixed_assets": 40_000, "liabilities": 75_000, "accrued_assets": 0},
        ),
        (43, 2019, {"total_assets": 90_000, "equity": 20_000}),
        (51, 2020, {"cash": 7000, "equity": 25_000, "inventory": None, "total_assets": None}),
        (60, 2020, {"inventory": 9000, "working_capital": 30_000, "cash": None}),
        (78, 2020, {"total_assets": None, "equity": 3000}),
        (86, 2020, {"total_assets": 7, "equity": 3, "cash": 2, "liabilities": None}),
        (94, 2020, {"total_assets": 8000, "ebit": 5000}),
    ],
)
def test_figures_from_tables(loaded, company, year, expected):
    row = loaded.row("financials", company_id=f"{company:08}", fiscal_year=year)
    assert {name: row[name] for name in expected} == expected


def test_repeats_conflicts_and_unknown_columns_are_reported(loaded):
    issues = loaded.mart("quality_issues").filter(pl.col("file").str.ends_with("rows.csv"))
    assert set(issues["code"]) == {"conflict", "repeated_row", "file_warning"}
    assert "columns not understood: colour" in issues["message"]


def test_an_event_that_is_not_understood_is_named(loaded):
    issues = loaded.mart("quality_issues").filter(pl.col("file").str.ends_with("events.csv"))
    assert issues["message"].to_list() == ["events that affect no grade: zmena_sidla"]


def test_what_cannot_be_right_is_withheld_or_reported(loaded):
    issues = loaded.mart("quality_issues").filter(pl.col("code") != "check_digit")
    codes = {
        name: issues.filter(pl.col("file").str.ends_with(name))["code"].to_list() for name in ("odd.csv", "fix.csv")
    }
    assert codes == {"odd.csv": ["negative_assets"], "fix.csv": ["stray_correction"]}
    assert loaded.filing("odd.csv")["reason"] == "row 3: no usable period_end. See bonita inspect"
    assert loaded.filing("odd.csv")["cause"] == "row 3: no usable period_end"
    assert loaded.row("financials", company_id="00000094")["cash"] is None
    assert "interim" in loaded.filing("interim.csv")["reason"]
    assert loaded.mart("financials", company_id="00000116").is_empty()
