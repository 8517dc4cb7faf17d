"""Tables of events and owners under everyday headings are read, or need review. None passes for a list of companies."""

from datetime import date

import polars as pl
import pytest

from pipelines.options import reader_options
from pipelines.settings import Settings
from tests.support.tables import as_xlsx
from transform.interpret.files import read_checked
from transform.interpret.records.codes import RecordCode
from transform.interpret.titles import read_title
from transform.lexicon.names import line_to_add


@pytest.fixture
def read(tmp_path):
    options = reader_options(Settings(), tmp_path, today=date(2026, 6, 1))
    return lambda *lines: read_checked("\n".join([*lines, ""]).encode(), options)


def rows(reading, kind, *columns):
    assert reading.status is None, reading.reason
    return pl.read_parquet(dict(reading.tables)[kind]).select(columns).rows()


@pytest.mark.parametrize(
    ("header", "country"),
    [
        ("IČ povinného;Název;Typ události;Datum zveřejnění", "CZ"),
        ("IČO;Firma;Stav řízení;Datum rozhodnutí", "CZ"),
        ("Debtor registration number;Debtor name;Status;Effective date", "CZ"),
        ("IČO;Firma;Udalosť;Dátum", "SK"),
        ("IČO dlžníka;Dlžník;Typ podania;Dátum zverejnenia", "SK"),
    ],
)
def test_events_under_everyday_headings(read, header, country):
    reading = read(header, "19;Vzor s.r.o.;konkurz;3.2.2025")
    expected = [(country, "00000019", "bankruptcy_declared", date(2025, 2, 3))]
    assert rows(reading, "events", "country", "company_id", "event", "date") == expected


def test_an_end_closes_a_signal_only_when_no_other_row_lasts(read):
    spans = ["19;exekuce;1.1.2024;1.6.2024", "27;exekuce;1.1.2024;1.6.2024", "27;exekuce;1.3.2024;"]
    events = rows(read("IČO;Událost;Od;Do", *spans), "events", "company_id", "event", "date")
    assert [event for event in events if event[1] != "enforcement_started"] == [
        ("00000019", "enforcement_ended", date(2024, 6, 1))
    ]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Mateřská společnost;IČO matky;Dceřiná společnost;IČO dcery;Podíl", "A a.s.;19;B a.s.;27;60 %"),
        ("Mateřská společnost;IČO;Dceřiná společnost;IČO;Podíl v %", "A a.s.;19;B a.s.;27;60"),
        ("Společnost;IČO;Společník;IČO;Výše podílu", "B a.s.;27;A a.s.;19;60 %"),
        ("Company ID;Company name;Owner name;Owner ID;Ownership %", "27;B a.s.;A a.s.;19;60"),
        ("IČO;Název;Akcionář;IČO akcionáře;Podíl (%)", "27;B a.s.;A a.s.;19;60"),
    ],
)
def test_a_stake_is_an_ownership(read, header, row):
    links = rows(read(header, row), "links", "country", "parent_id", "child_id", "relation", "share_pct")
    assert links == [("CZ", "00000019", "00000027", "ownership", 60)]


def test_a_slovak_officer(read):
    assert rows(read("IČO;Meno osoby;Funkcia", "19;Ján Vzor;konateľ"), "links", "country", "relation") == [
        ("SK", "director")
    ]


def test_persons_go_by_name_and_birth_which_is_not_kept(read):
    officers = ["19;Jan Vzor;;1.2.1970;jednatel", "27;Jan Vzor;;1.2.1970;jednatel", "35;Jan Vzor;;5.6.1990;jednatel"]
    reading = read("IČO;Osoba;IČO osoby;Datum narození;Funkce", *officers)
    first, same, namesake = rows(reading, "links", "parent_id", "relation")
    assert first == same != namesake and first[1] == "director"
    assert "1970" not in pl.read_parquet(dict(reading.tables)["links"]).drop("parent_id").write_csv()
    assert first[0].startswith("person:")


@pytest.mark.parametrize(
    ("header", "row", "code"),
    [
        ("IČO;Název;Stav", "19;Vzor;v konkurzu", RecordCode.UNUSED_EVENTS),
        ("IČO;Název;Datum úpadku", "19;Vzor;1.2.2025\n27;Jiná;", RecordCode.UNUSED_EVENTS),
        ("IČO;Název;Exekuce", "19;Vzor;ano", RecordCode.UNUSED_EVENTS),
        ("IČO;Název;IČO vlastníka", "19;Vzor;00000027", RecordCode.UNUSED_OWNERS),
        ("IČO;Událost;Datum;Stav", "19;exekuce;1.2.2025;ukončeno", RecordCode.UNUSED_ENDS),
        ("IČO;Událost;Od;Do", "19;konkurz;1.2.2024;1.2.2025", RecordCode.UNSURE_END),
        ("company_id;event;date", "19;Vyhlásenie konkurzu;1.2.2025", RecordCode.MAY_BE_SLOVAK),
    ],
)
def test_what_may_change_a_verdict_needs_review(read, header, row, code):
    reading = read(header, row)
    assert reading.status == "needs_review" and code in {finding.code for finding in reading.findings}


def test_facts_with_slovak_labels_are_slovak(read):
    assert rows(read("IČO;Rok;Položka;Hodnota", "19;2024;Majetok spolu;50"), "panel", "country") == [("SK",)]


def test_a_customer_list_with_no_bad_news_loads(read):
    reading = read("IČO;Název;Stav;Insolvence;Owner", "19;Vzor;aktivní;ne;Malá", ";Muster GmbH;aktivní;ne;Malá")
    assert rows(reading, "companies", "company_id") == [("00000019",)]


def test_a_head_count_among_facts_has_a_unit_of_its_own(read):
    facts = ["19;2024;Aktiva celkem;50;tis. Kč", "19;2024;Počet zaměstnanců;4;osob"]
    assert rows(read("IČO;Rok;Ukazatel;Hodnota;Jednotka", *facts), "panel", "total_assets", "unit") == [(50, 1000)]


def test_a_panel_takes_its_scope_and_currency(read):
    reading = read("ICO;PERIOD_END_DATE;CONSOLIDATED_FLAG;TOTAL_ASSETS", "19;2024-12-31;Y;1 250 €")
    assert rows(reading, "panel", "is_consolidated", "currency", "total_assets") == [(True, "EUR", 1250)]


def test_a_line_of_business_states_no_unit():
    assert [read_title([text]).unit for text in ("Obor: mln", "Částky: mln")] == [None, 1e6]


def test_a_heading_that_only_starts_like_an_item_is_not_taken_for_it():
    assert line_to_add("Obchodní podíl", {"obchodnipohledavky": "receivables"}) == '"Obchodní podíl" = "ITEM"'


@pytest.mark.parametrize(
    ("written", "rating"), [("07", 7), ("7,00", 7), ("1E+01", 10), ("7,5", None), ("0", None), ("11", None)]
)
def test_a_rating_is_a_whole_number_however_a_sheet_shows_it(read, written, rating):
    reading = read("company_id;rating;note;author", f"19;{written};ručení;výbor", "27;3;ručení;výbor")
    ratings = pl.read_parquet(dict(reading.tables)["overrides"])["rating"].to_list()
    assert ratings == ([rating, 3] if rating else [3])
    assert reading.status == (None if rating else "needs_review")


def test_a_committees_overrides(read):
    header = "IČO;Klient;Původní rating;Nový rating;Zdůvodnění;Schválil;Platnost do"
    reading = read(header, "19;Vzor s.r.o.;7;5;ručení matky;úvěrový výbor;30.6.2027")
    expected = [("00000019", 5, "úvěrový výbor", date(2027, 6, 30))]
    assert rows(reading, "overrides", "company_id", "rating", "author", "valid_to") == expected


@pytest.mark.parametrize(
    ("more", "cells", "status"),
    [
        ("Zdůvodnění;Podpis", "ručení;výbor", "needs_review"),
        ("Platí do", "1.1.2028", "needs_review"),
        ("Kraj", "", None),
    ],
)
def test_ratings_that_are_nearly_overrides_need_review(read, more, cells, status):
    reading = read(f"IČO;Klient;Rating;{more}", f"19;Vzor s.r.o.;5;{cells}")
    assert reading.status == status
    assert (RecordCode.UNUSED_RATING in {finding.code for finding in reading.findings}) == bool(status)


def test_an_unread_sheet_of_bad_news_needs_review_beside_others(tmp_path):
    companies = [["IČO", "Název"], ["10000011", "Vzor s.r.o."]]
    payers = [["DIČ", "Název subjektu", "Nespolehlivý plátce"], ["CZ10000011", "Vzor s.r.o.", "ANO"]]
    reading = read_checked(as_xlsx(companies, payers), reader_options(Settings(), tmp_path))
    assert reading.status == "needs_review"
    assert [(f.code, f.place.sheet) for f in reading.findings] == [(RecordCode.UNUSED_EVENTS, "Sheet2")]


def test_turnover_is_sales_unless_it_is_the_forms_net_turnover(read):
    assert rows(read("IČO;Rok;Obrat;Čistý obrat", "19;2023;900;940"), "panel", "sales", "net_turnover") == [(900, 940)]


@pytest.mark.parametrize(("heading", "cell"), [("Vývoj", "+5 %"), ("Tržby meziročně", "1,05"), ("Výstav (hl)", "8200")])
def test_percentages_and_quantities_are_no_lost_amounts(read, heading, cell):
    reading = read(f"IČO;Rok;Tržby;{heading}", f"19;2024;900;{cell}")
    assert rows(reading, "panel", "sales") == [(900,)]


@pytest.mark.parametrize(
    "lines",
    [
        ["IČO;Název;Rok;Součet z Aktiva celkem", "19;Vzor s.r.o.;2024;900"],
        ["Odběratel;IČO;Rok;Ukazatel;Součet z Hodnota", "Vzor s.r.o.;19;2024;Aktiva celkem;900"],
        ["REG_NO|BUYER_NAME|COUNTRY_CD|FIN_YEAR_END|Sum of Total assets", "19|Vzor s.r.o.|CZ|31-DEC-24|900"],
    ],
)
def test_the_headings_of_pivot_tables_and_databases(read, lines):
    assert rows(read(*lines), "panel", "period_end", "total_assets") == [(date(2024, 12, 31), 900)]


@pytest.mark.parametrize("whose", ["IČO firmy;Firma;Jméno", "IČO dodavatele;Název dodavatele;Jméno a příjmení"])
def test_officers_by_their_names_and_dates_of_birth(read, whose):
    header = f"{whose};Datum narození;Funkce;Vznik funkce;Zánik funkce"
    officers = ["19;A a.s.;Jan Vzor;14.5.1968;jednatel;2.3.2015;", "27;B a.s.;Jan Vzor;14.5.1968;člen představenstva;;"]
    links = rows(read(header, *officers), "links", "parent_id", "child_id", "relation", "valid_from")
    assert [link[1:] for link in links] == [("00000019", "director", date(2015, 3, 2)), ("00000027", "director", None)]
    assert links[0][0] == links[1][0] != "Jan Vzor"


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (["IČO;Firma;Kdo;Co", "19;A a.s.;Jan Vzor;jednatel"], RecordCode.UNUSED_OWNERS),
        (["IČO;Firma;Kraj;Jméno;Příjmení;Funkce", "19;A a.s.;Praha;Jan;Vzor;jednatel"], RecordCode.UNUSED_OWNERS),
        (["IČO;Firma;Rok;Ukazatel;Kolik", "19;A a.s.;2024;Tržby;900"], RecordCode.UNKNOWN_HEADING),
        (["IČO;Firma;Co;Kolik", "19;A a.s.;Tržby;900", "19;A a.s.;Zisk;90"], RecordCode.UNKNOWN_HEADING),
    ],
)
def test_another_table_does_not_pass_for_a_list_of_companies(read, lines, code):
    reading = read(*lines)
    assert reading.status == "needs_review" and code in {finding.code for finding in reading.findings}


@pytest.mark.parametrize(
    ("heading", "cells", "second"),
    [
        ("Billing Country", ("Czech Republic", "Slovakia"), "SK"),
        ("Country (HQ)", ("CZE", "SVK"), "SK"),
        ("Risk country", ("CZ", "SK"), "SK"),
        ("Sídlo", ("Česko", "Slovensko"), "SK"),
        ("Jazyk", ("CZ", "SK"), "CZ"),
        ("Country of the ultimate owner", ("CZ", "SK"), "CZ"),
    ],
)
def test_cells_show_a_column_of_countries(read, heading, cells, second):
    reading = read(f"IČO;Název;{heading}", f"19;A a.s.;{cells[0]}", f"27;B a.s.;{cells[1]}")
    assert rows(reading, "companies", "country") == [("CZ",), (second,)]


def test_a_surname_in_a_column_of_its_own(read):
    reading = read("IČO;Firma;Jméno;Příjmení;Funkce;Od", "19;A a.s.;Jan;Vzor;jednatel;", "27;B a.s.;Jan;Jiný;jednatel;")
    assert rows(reading, "links", "parent_id") == [("Jan Vzor",), ("Jan Jiný",)]


@pytest.mark.parametrize(
    "lines",
    [
        ["IČO;Rok;Výsledek hospodaření po zdanění", "19;2024;90"],
        ["IČO;Rok;Ukazatel;Hodnota", "19;2024;Výsledek hospodaření po zdanění;90"],
    ],
)
def test_the_result_after_tax_is_the_net_income_in_a_panel_and_in_facts(read, lines):
    assert rows(read(*lines), "panel", "result_after_tax", "net_income") == [(90, 90)]


@pytest.mark.parametrize("heading", ["Other financial result", "Krátkodobé rezervy", "Financial result - other"])
def test_a_heading_that_only_resembles_an_item_gets_no_example_to_copy(heading):
    names = {"financialresult": "financial_result", "kratkodobeuvery": "short_term_bank_loans"}
    assert line_to_add(heading, names) == f'"{heading}" = "ITEM"'


def test_a_list_of_companies_is_told_that_it_lacks_their_names(read):
    reading = read("Záznam;IČO;Právní forma;Kraj", "Vzor;19;s.r.o.;Praha")
    assert "close to that of the companies table, but lacks name" in reading.reason


@pytest.mark.parametrize(
    ("headings", "cells", "events"),
    [
        ("Exekuce zahájena;Exekuce ukončena", "3.2.2025;1.6.2025", ["enforcement_started", "enforcement_ended"]),
        ("Datum zahájení exekuce;Datum ukončení exekuce", "3.2.2025;", ["enforcement_started"]),
        ("Nespolehlivý plátce od;Do", "3.2.2025;1.6.2025", ["vat_unreliable", "vat_reliable"]),
        ("Datum prohlášení konkurzu", "3.2.2025", ["bankruptcy_declared"]),
        ("Zahájení insolvenčního řízení", "3.2.2025", ["insolvency_proceedings_opened"]),
    ],
)
def test_an_event_in_the_heading_of_its_dates(read, headings, cells, events):
    reading = read(f"Firma;IČO;{headings}", f"Vzor s.r.o.;19;{cells}")
    days = date(2025, 2, 3), date(2025, 6, 1)
    assert rows(reading, "events", "event", "date") == list(zip(events, days, strict=False))


@pytest.mark.parametrize(
    "headings",
    ["Exekuce zahájena;Konkurz prohlášen", "Exekuce zahájena;Likvidace ukončena", "Datum kontroly exekucí;Ověřil"],
)
def test_headings_of_several_or_unclear_events_need_review(read, headings):
    reading = read(f"Firma;IČO;{headings}", "Vzor s.r.o.;19;3.2.2025;1.6.2025")
    assert (reading.status, [kind for kind, _ in reading.tables]) == ("needs_review", ["companies"])


@pytest.mark.parametrize("span", ["Platí od;Platí do", "Účinnost od;Konec platnosti", "Start date;Expiry"])
def test_the_span_of_an_override_under_everyday_headings(read, span):
    reading = read(f"IČO;Rating;Zdůvodnění;Autor;{span}", "19;5;ručení;výbor;1.9.2026;30.6.2027")
    assert rows(reading, "overrides", "valid_from", "valid_to") == [(date(2026, 9, 1), date(2027, 6, 30))]


def test_cells_show_the_column_of_names(read):
    reading = read("Název účtu;Správce;IČO;Kraj", "Vzor s.r.o.;Jana Malá;19;Praha", "Jiná, a.s.;Jana Malá;27;Praha")
    assert rows(reading, "companies", "name") == [("Vzor s.r.o.",), ("Jiná, a.s.",)]


def test_an_owners_id_or_date_of_birth_in_one_column(read):
    owners = ["19;Matka a.s.;27;70 %", "19;Jan Vzor;14.3.1971;30 %", "35;Jan Vzor;14.3.1971;100 %"]
    reading = read("IČO klienta;Společník;IČO / dat. nar. společníka;Podíl", *owners)
    company, person, again = (owner for (owner,) in rows(reading, "links", "parent_id"))
    assert (company, person.startswith("person:"), person) == ("00000027", True, again)


@pytest.mark.parametrize("heading", ["Sídlo - Kraj", "Okres", "Registered region"])
def test_a_region_by_the_words_of_its_heading(read, heading):
    assert rows(read(f"IČO;Název;{heading}", "19;Vzor s.r.o.;Praha"), "companies", "region") == [("Praha",)]
