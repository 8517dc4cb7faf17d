"""What the pages show, and what they refuse to save."""

import io
import tomllib
from functools import cache
from string import Formatter
from urllib.parse import unquote

import pytest
from PIL import Image
from python_calamine import CalamineWorkbook

from examples.inventing import balanced, form_names, invented_id
from extract.pictures import PIXELS_PER_POINT
from pipelines.web.links import company_address
from tests.support.filings import NEW
from tests.support.site import ROOT
from tests.support.workbench import DOUBTED, GARBLED, HOSTILE_NAME, SINKING, SOUND, refusal_in, saved_files, text_of

NAMES = "//table[@id='customers']/tbody/tr/td[1]/a"


def test_today_puts_the_largest_exposure_first(controller):
    page = controller.open("/")
    # 20,000 euros are more than 300,000 crowns.
    assert text_of(page, "//section[@id='news']//td[1]/small") == [SINKING, DOUBTED]
    assert text_of(page, "//section[@id='files']//td[1]/small") == [DOUBTED, GARBLED]
    in_crowns = 100_000 + 300_000 + 700 + sum(range(1000, 1060))
    assert text_of(page, "//*[@id='totals']/a[1]") == [f"Customers owe you 20,000 EUR+ {in_crowns:,} CZK"]
    assert "doubted.pdf" in text_of(page, "//*[@id='night']")[0]


@pytest.mark.parametrize(
    ("query", "names"),
    [
        *(
            (f"q={text}", ["Žluťoučký kůň s.r.o."])
            for text in ("zlutoucky", "KŮŇ ŽLUŤ", SOUND, f"CZ {SOUND[:3]} {SOUND[3:]}")
        ),
        ("q=drobna 5&sort=name&order=down", [f"Drobná {n:02} s.r.o." for n in range(59, 0, -1) if "5" in str(n)]),
        ("show=overdue", ["Potápěná a.s.", "Nejistá s.r.o."]),
        ("show=late_60", ["Nejistá s.r.o."]),
        ("show=overridden", ["Potápěná a.s."]),
        ("q=onerror", [HOSTILE_NAME]),
        *((f"q={text}", []) for text in ("%25", ".*", "' OR 1=1 --")),
        ("sort=;&show=;&page=-1&q=kun", ["Žluťoučký kůň s.r.o."]),
    ],
)
def test_customers_are_searched_filtered_and_sorted(controller, query, names):
    assert text_of(controller.open(f"/customers?{query}"), NAMES) == names


def test_a_list_of_the_late_shows_how_much_is_that_late(controller):
    # 1 August to 31 October is 91 days.
    page = controller.open("/customers?show=late_90")
    assert text_of(page, "//table[@id='customers']//th[6]")[0] == "Of that, over 90 days"
    assert text_of(page, "//table[@id='customers']/tbody//td[position() = 6 or position() = 7]") == ["300,000", "91"]
    content = controller.client.get("/customers.xlsx?show=late_90").content
    headings, row = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert row[headings.index("Of that, over 90 days")] == 300_000


def test_a_company_says_how_its_limit_is_made_and_keeps_its_override_in_the_form(controller):
    equity = 1000 * balanced(NEW, form_names(2025))["equity"]
    [rule] = text_of(controller.open(f"/companies/CZ/{SOUND}"), "//*[@id='limit']")
    assert f"10% of its equity of {equity:,}, which is {equity // 10:,}" in rule
    form = dict(controller.open(f"/companies/CZ/{SINKING}").get_element_by_id("set-override").form_values())
    assert (form["rating"], form["note"]) == ("3", "the parent guarantees")


def test_a_search_finds_a_company_that_is_no_customer(controller):
    assert text_of(controller.open("/customers?q=popletena"), "//table[@id='others']//td[1]/small") == [GARBLED]


def test_the_workbook_has_all_pages_in_order_and_text_as_text(controller):
    listed = [name for page in (1, 2) for name in text_of(controller.open(f"/customers?sort=name&page={page}"), NAMES)]
    content = controller.client.get("/customers.xlsx?sort=name").content
    headings, *rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert [row[headings.index("Customer")] for row in rows] == listed and len(listed) == 64
    assert rows[0][:3] == [invented_id(9), "CZ", HOSTILE_NAME]


@pytest.mark.parametrize("language", ["en", "cs"])
@pytest.mark.parametrize("company", [SOUND, GARBLED, invented_id(9)])
def test_every_page_of_a_company_opens(controller, company, language):
    for tab in ("", "/statements", "/models", "/what-if?equity=10%25&equity:how=less"):
        page = controller.open(f"/companies/CZ/{company}{tab}{'&' if '?' in tab else '?'}language={language}")
        assert page.get("lang") == language and not page.xpath("//img[@onerror]")
    controller.client.cookies.clear()


@pytest.mark.parametrize("company_id", ["a/b", "..", "50% ?#", "%2F"])
def test_any_id_is_one_step_of_an_address(company_id):
    *_, country, step = unquote(company_address({"country": "CZ", "company_id": company_id})).split("/")
    assert (country, unquote(step)) == ("CZ", company_id) and step.strip(".")


@pytest.mark.parametrize("company", [SOUND, SINKING])
def test_a_figure_leads_to_its_line_on_the_upright_page(controller, company):
    """The second is printed on its side. The last line of the assets has ink where it is said to be, and none below."""
    last = controller.open(f"/companies/CZ/{company}/statements").xpath("(//table[@class='printed'])[1]//a")[-1]
    picture = Image.open(io.BytesIO(controller.client.get(last.get("href")).content)).convert("L")
    top = float(last.get("data-top")) * PIXELS_PER_POINT
    line, below = (picture.crop((0, start, picture.width, start + 16)) for start in (top + 3, top + 40))
    assert line.getextrema()[0] < 100 < 200 < below.getextrema()[0]


def test_a_file_that_has_changed_is_not_shown_as_the_one_that_was_read(controller):
    [original] = controller.page_of("sound.pdf").xpath("//a[contains(@href, '/original')]/@href")
    content = (controller.site.inbox / "sound.pdf").read_bytes()
    assert controller.client.get(original).content == content
    controller.site.put("sound.pdf", content + b"\n")
    assert controller.client.get(original).status_code == 410
    controller.site.put("sound.pdf", content)


def test_a_what_if_gives_the_limit_of_the_changed_figures(controller):
    page = controller.open(f"/companies/CZ/{SOUND}/what-if?equity=-1 000")
    assert text_of(page, "//*[@id='result']/table[1]//tr[last()]/td[2]") == ["0 CZK"]
    unclear = controller.open(f"/companies/CZ/{SOUND}/what-if?cash=-5&sales=ten&equity=-1 000")
    assert unclear.xpath("//*[@role='alert']/@id") == ["why-cash", "why-sales"] and not unclear.xpath(
        "//*[@id='result']"
    )


@pytest.fixture(scope="module")
def page_of(controller):
    """The page of a file or a company, opened once for the tests that save nothing on it."""
    return cache(lambda name: controller.page_of(name) if "." in name else controller.open(f"/companies/CZ/{name}"))


@pytest.mark.parametrize(("typed", "holds"), [("120", True), (" 121 ", True), ("102", False), ("12o", False)])
def test_the_sums_follow_what_is_typed(controller, page_of, typed, holds):
    reply = controller.submit(page_of("doubted.pdf"), "figures", {"materials": typed}, "data-sums").json()
    assert reply["may_be_settled"] == holds == ("sums hold" in reply["summary"])
    assert (reply["marks"].get("figure:1:0:inventory") == "total") != holds


@pytest.mark.parametrize(
    ("page", "form", "typed", "cause"),
    [
        ("doubted.pdf", "figures", {"materials": "102"}, "in a sum that fails"),
        ("doubted.pdf", "figures", {"materials": "<b>"}, "“<b>” is not a number"),
        ("doubted.pdf", "figures", {"settle": "yes"}, "only when every sum holds"),
        ("doubted.pdf", "figures", {}, "changed nothing"),
        ("doubted.pdf", "figures", {"materials": "120", "author": " "}, "Type your name"),
        ("doubted.pdf", "figures", {"materials": "120", "sha256": "0" * 64}, "has changed meanwhile"),
        ("doubted.pdf", "facts", {"company_id": "99999990"}, "no valid IČO"),
        ("doubted.pdf", "facts", {"period_end": "2099-12-31"}, "between 1990 and today"),
        ("doubted.pdf", "facts", {"period_end": "01/02/2025"}, "is not a date"),
        ("doubted.pdf", "withdraw", {}, "Say why"),
        (SOUND, "set-override", {"rating": "11", "note": "why"}, "from 1 to 10"),
        (SOUND, "set-override", {"rating": "4", "note": "n/a"}, "missing value"),
        (SOUND, "set-override", {"rating": "4", "note": "why", "valid_to": "2020-01-01"}, "already passed"),
        (SINKING, "end-override", {"note": "why", "seen": "another"}, "changed this override"),
    ],
)
def test_a_save_that_would_do_harm_is_refused_with_its_cause(controller, page_of, page, form, typed, cause):
    response = controller.submit(page_of(page), form, typed)
    assert response.status_code == 422 and cause in refusal_in(response)
    assert saved_files(controller.site) == []


def test_every_phrase_is_in_both_languages_with_the_same_values():
    ours, reports = (
        tomllib.loads((ROOT / folder / "wording.toml").read_text("utf-8"))
        for folder in ("pipelines/web", "warehouse/reports")
    )
    assert ours.keys().isdisjoint(reports)
    for english, czech in (
        pair for entry in ours.values() for pair in (entry.values() if isinstance(entry, dict) else [entry])
    ):
        fields = [[name for _, name, _, _ in Formatter().parse(text) if name is not None] for text in (english, czech)]
        assert sorted(fields[0]) == sorted(fields[1]), english
