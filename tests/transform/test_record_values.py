"""Values in users' tables are understood, or named. None passes as another."""

from datetime import date

import polars as pl
import pytest

from extract.sheets import files
from pipelines.options import reader_options
from pipelines.settings import Settings
from tests.support.generators import record_tables
from transform.interpret.files import read_checked
from transform.interpret.records.codes import Expected, RecordCode
from transform.interpret.records.events import event_meaning, relation_meaning
from transform.interpret.records.fields import FIELDS, country_code
from transform.interpret.records.missing import codes_in_cells, codes_in_legend
from transform.interpret.records.partners import read_partners
from transform.lexicon.names import FIELD_NAMES, is_slovak

LINK = "parent_id;child_id;relation;"


@pytest.fixture
def read(tmp_path):
    def read(text, column, **settings):
        """A column of the last kind of record that the table gives, and the table's status."""
        options = reader_options(Settings(**settings), tmp_path, today=date(2026, 6, 1))
        reading = read_checked(text.encode(), options)
        records = pl.read_parquet(reading.tables[-1][1]) if reading.tables else pl.DataFrame({column: []})
        return records[column].to_list(), reading.status or "loaded"

    return read


@pytest.mark.parametrize(
    ("phrase", "event"),
    [
        ("Prohlášen konkurs na návrh věřitele", "bankruptcy_declared"),
        ("Reorganizace přeměněna v konkurs", "bankruptcy_declared"),
        ("declared bankrupt", "bankruptcy_declared"),
        ("Návrh na prohlášení konkursu", "insolvency_proceedings_opened"),
        ("Návrh na konkurs zamítnut", "insolvency_proceedings_ended"),
        ("Insolvenční řízení zastaveno pro nedostatek majetku", "dismissed_for_lack_of_assets"),
        ("Zrušení konkursu po splnění rozvrhového usnesení", "insolvency_ended_in_failure"),
        ("Konkurs zrušen, majetek je zcela nepostačující", "insolvency_ended_in_failure"),
        ("Splnění reorganizačního plánu", "insolvency_ended"),
        ("Již není v úpadku", "insolvency_ended"),
        ("Zrušení společnosti s likvidací", "liquidation_started"),
        ("Zánik exekuce", "enforcement_ended"),
        ("Likvidace odvolána", "liquidation_ended"),
        ("Likvidace zrušena", "liquidation_ended"),
        ("Likvidace ukončena výmazem", "struck_off"),
        ("Exekuce vymazána z obchodního rejstříku", "enforcement_ended"),
        ("Vyřazen z registru nespolehlivých plátců", "vat_reliable"),
        *((denial, None) for denial in ("Není v úpadku", "Bez exekuce", "No insolvency", "Změna sídla do Brna")),
    ],
)
def test_an_event_is_what_its_whole_phrase_says(phrase, event):
    assert event_meaning(phrase) == (event, True)


@pytest.mark.parametrize(
    ("phrase", "event"),
    [
        ("Konkurs zrušen", "insolvency_ended_in_failure"),
        ("Prohlášen konkurs, správce Vzorek", "bankruptcy_declared"),
        ("Úpadek ukončen jinak", None),
        ("Návrh na zrušení konkursu", None),
        ("Reorganizace zamítnuta", None),
        ("Exekuce zastavena pro nemajetnost", None),
        ("Konkurs odběratele", None),
        ("Zahájena likvidace skladu", None),
        ("Úpadek - odvolání", None),
        ("Insolvence: prověřeno", None),
        ("Konkurs?", None),
        ("stav K3", None),
    ],
)
def test_an_unclear_event_needs_review_and_clears_nobody(phrase, event):
    assert event_meaning(phrase) == (event, False)


@pytest.mark.parametrize(
    ("phrase", "meaning"),
    [
        ("Jediný akcionář", ("ownership", True)),
        ("společník a jednatel", ("director", True)),
        ("skutečný majitel", ("control", True)),
        ("člen dozorčí rady", (None, True)),
        ("bývalý jednatel", (None, False)),
    ],
)
def test_relations(phrase, meaning):
    assert relation_meaning(phrase) == meaning


def test_the_settings_name_an_event_and_a_relation(read):
    headings = {"stav K3": "bankruptcy_declared", "Konkurz": "ignore", "V1": "control"}
    events = "ico;event;date\n19;stav K3;1.2.2024\n27;konkurz;1.2.2024\n"
    assert read(events, "event", headings=headings) == (["bankruptcy_declared", "konkurz"], "loaded")
    assert read(events, "event") == (["stav_k3", "bankruptcy_declared"], "needs_review")
    assert read(f"{LINK}\n19;27;V1;\n", "relation", headings=headings) == (["control"], "loaded")


@pytest.mark.parametrize(
    ("share", "read_as"),
    [
        *[("33,333", [33.333]), ("3/4", [75]), ("0,5 %", [0.5]), ("25 až 50 %", [25]), ("více než 50 %", [50])],
        *[("<10%", [0]), ("n/a", [None]), ("10-50%", []), ("150", []), ("-5", []), ("0,6", []), ("většina", [])],
    ],
)
def test_stakes(read, share, read_as):
    status = "loaded" if read_as else "needs_review"
    assert read(f"{LINK}Výše podílu\n19;27;ownership;{share}\n", "share_pct") == (read_as, status)


@pytest.mark.parametrize(
    ("end", "read_as"),
    [
        *((blank, [None]) for blank in ("trvá", "00.00.0000", "30.12.1899", "1970-01-01", "0001-01-01", "31.12.2999")),
        ("2020", [date(2020, 12, 31)]),
        *((spelling, [date(2023, 12, 31)]) for spelling in ("20231231.0", "31. 12. 23.", "31-12-2023 0:00")),
        ("9999-12-31 23:00:00", [None]),
        ("31.12.35", [date(2035, 12, 31)]),
        ("04/06/2022", [date(2022, 4, 6)]),
        ("2022-06-29T22:00:00Z", [date(2022, 6, 30)]),
        ("2022-06-30T23:59:59Z", [date(2022, 6, 30)]),
        *((doubtful, []) for doubtful in ("2026", "1.1.2010", "brzy", "25620111")),
    ],
)
def test_the_end_of_a_link(read, end, read_as):
    status = "loaded" if read_as else "needs_review"
    assert read(f"{LINK}from;until\n19;27;director;03/25/2014;{end}\n", "valid_to") == (read_as, status)


@pytest.mark.parametrize(
    ("text", "column", "values", "status"),
    [
        ("ico;name;founded\n19;A;14.03.58\n", "founded", [date(1958, 3, 14)], "loaded"),
        ("ico;name;founded\n19;A;14-Mar-58\n", "founded", [date(1958, 3, 14)], "loaded"),
        (f"{LINK}Prodej\n19;27;control;1.2.2020\n", "child_id", ["00000027"], "needs_review"),
        ("ico;name;dissolved\n19;A;kdysi\n", "name", ["A"], "needs_review"),
        ("ico,name,nace,region\n19,A,16230,Brno\n27,B, s.r.o.,25620,\n", "name", ["A"], "needs_review"),
        ("ico;event;date\n19;konkurz;03/25/2026\n27;konkurz;2026-09-02\n", "date", [date(2026, 3, 25)], "needs_review"),
        ("ico;event;date\n19;konkurz;1.2.2024\n;konkurz;1.2.2024\n", "company_id", ["00000019"], "needs_review"),
        (
            f"{LINK}\nSK 99686007;27;control;\nMax Vzorek;35;director;\n",
            "parent_id",
            ["SK99686007", "Max Vzorek"],
            "loaded",
        ),
        (f"{LINK}\nostatní;27;ownership;\n0;35;ownership;\n19;43;control;\n", "child_id", ["00000043"], "loaded"),
        (f"{LINK}Vliv\n19;27;ownership;4\n", "child_id", ["00000027"], "needs_review"),
        ("ico;rok;aktiva\n19;2024;5\nn.a.;2024;6\n000;2024;7\n", "total_assets", [5], "needs_review"),
        ("ico;rok;stát;aktiva\n19;2024;NA;5\n27;2024;Itálie;5\n", "country", ["CZ", "IT"], "loaded"),
        (f"{LINK}Země vlastníka\n19;27;control;Slovensko\n", "parent_id", ["SK00000019"], "loaded"),
        (f"{LINK}\nNeznámý majitel;27;ownership;\n9;43;control;\n", "parent_id", ["00000009"], "loaded"),
        ("ico;name;nace\n19;A;2.562E+04\n27;B;výroba\n", "nace", ["25620", None], "needs_review"),
        ("ico;rok;aktiva\n19;2024;１２．５\n", "total_assets", [12.5], "loaded"),
        (
            "ico;name\n4,5274649E+07;A\n１９;B\n177.000;C\n",
            "company_id",
            ["45274649", "00000019", "00177000"],
            "loaded",
        ),
        ("ico;name\n4,52746E+07;A\n19;B\n", "company_id", ["00000019"], "needs_review"),
        ("ico;name;nace\n19;A;25,620\n27;B;４６９００\n35;C;62.0\n", "nace", ["25620", "46900", "62.0"], "loaded"),
        ("ico;name;employees\n19;A;25.0\n27;B;1\xa0200\n35;C;10-19\n", "employees", ["25", "1200", "10-19"], "loaded"),
        ("ico;rok;item;amount\n19;2024;Equity;2 €\n", "currency", ["EUR"], "loaded"),
        ("ico;rok;měna;aktiva\n;;;USD\n19;2024;CZK;5\n27;2024;USD;6\n", "total_assets", [6], "needs_review"),
        ("file;unit\na.pdf;1000\nTotal;1000\n", "file", ["a.pdf"], "loaded"),
        ("ico;rok;aktiva\n19;2024;5\n19;2024;6\n", "total_assets", [5, 6], "needs_review"),
        ("ico;rok;aktiva;equity\n19;2024;5;-7\n\n-7 = nezjištěno\n", "equity", [None], "loaded"),
        ("ico;rok;item;amount\n19;2024;Equity;2\n;2024;Total assets;5\n", "total_assets", [5], "loaded"),
    ],
)
def test_tables(read, text, column, values, status):
    assert read(text, column) == (values, status)


@pytest.mark.parametrize(
    ("note", "codes"),
    [
        ("Missing values are coded as -9", {-9}),
        ("V tis. Kč; 9999999 = údaj chybí", {9999999}),
        ("0 = nula, -1 = není k dispozici", {-1}),
        ("U 3 firem hodnota za rok 2023 chybí", set()),
    ],
)
def test_a_legend_names_its_codes(note, codes):
    assert codes_in_legend([[note]]) == codes


@pytest.mark.parametrize(
    ("amounts", "codes"),
    [
        ({"sales": [500, -9999], "equity": [-9999, 3]}, {-9999}),
        ({"equity": [-999, -999, 40], "net_income": [-999, -20, 7]}, {-999}),
        ({"ebt": [-999, 40], "net_income": [-999, 30]}, set()),
        ({"interest_expense": [-99, -40]}, set()),
        ({"personnel_costs": [-99, 40]}, set()),
        ({"sales": [-99, 40]}, {-99}),
    ],
)
def test_a_code_is_told_from_a_loss(amounts, codes):
    assert codes_in_cells(pl.DataFrame(amounts).cast(pl.Float64)) == codes


@pytest.mark.parametrize(
    ("heading", "periods", "kept"),
    [
        ("rok", ["2024", "2025", "6/2026"], [0, 1]),
        ("rok", ["1-9/2025"], []),
        ("period_end", ["2024-12-31", "2025 Q1"], [0]),
        ("period_end", ["2024-12-31", "2025-03-31", "2025-06-30", "2025-12-31"], [0, 3]),
        ("period_end", ["2023-12-31", "2024-06-30", "2025-06-30"], [0, 1, 2]),  # a changed year-end
        ("period_end", ["2024-12-31", "2025-05-12"], [0, 1]),  # accounts closed on the eve of a bankruptcy
        ("period_start;period_end", [";2024-12-31", "2025-01-01;2025-06-30"], [0, 1]),
    ],
)
def test_a_part_of_a_year_is_left_out(read, heading, periods, kept):
    rows = "".join(f"19;{period};{number}\n" for number, period in enumerate(periods))
    assert read(f"ico;{heading};aktiva\n{rows}", "total_assets")[0] == kept


def test_rivals_are_found_however_far_apart(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_CHUNK_BYTES", 500)
    rows = [f"{company};2024;5" for company in range(1, 200)]
    text = "\n".join(["ico;rok;aktiva", *rows, "1;2024;6", "2;2024;5"])
    reading = read_checked(text.encode(), reader_options(Settings(), tmp_path))
    assert [finding.place.row for finding in reading.findings if finding.code == RecordCode.RIVAL_ROWS] == [2, 201]


def test_a_list_of_partners_takes_the_users_headings(tmp_path):
    options = reader_options(Settings(headings={"Klient": "company_id"}), tmp_path)
    assert read_partners(b"Doklad;Klient\n240001;19\n---;---\n", options).rows() == [("00000019", "CZ")]


def test_a_country_is_named_and_never_guessed():
    names = ("Nemecko", "Österreich", "United Kingdom", "UK", "pol", "ČR", "XY", "Morava")
    assert [country_code(name) for name in names] == ["DE", "AT", "GB", "GB", "PL", "CZ", None, None]
    assert [is_slovak([text]) for text in ("Záväzky", "Bäckerei", "Majetok s.r.o.")] == [True, False, False]


def test_every_field_is_declared_and_every_code_worded():
    assert FIELDS.keys() == FIELD_NAMES
    assert all(code.template("en") != code.template("cs") for code in (*RecordCode, *Expected))


def test_generated_tables_are_read(tmp_path):
    outcomes = record_tables.play(range(5001, 5041), tmp_path)
    assert {name: outcome for name, outcome in outcomes.items() if outcome != "right"} == {}
