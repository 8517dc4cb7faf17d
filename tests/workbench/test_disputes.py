"""An upload that may count money twice, or that conflicts with another file, waits for a decision."""

from datetime import date

import pytest

from examples.printing import print_filing
from tests.support.filings import NEW, more_cash
from tests.support.site import Site, kept
from tests.support.workbench import PRINT, SOUND, UNITLESS, Controller, named, text_of, without_unit

pytestmark = pytest.mark.usefixtures("module_quick")

HEADINGS = "Číslo;IČO;Odběratel;Zbývá uhradit;Splatnost\n"
WAITING = "//section[@id='files']//td[2]/a"


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    """The data folder and some pages after an upload, after the decisions about it, and after a change of mind."""
    site = Site(tmp_path_factory.mktemp("disputes"))
    site.put("sound.pdf", print_filing(named(1, "Vzor s.r.o."), PRINT))
    site.put("unitless.pdf", without_unit())
    site.put("saldo_2026-10.csv", f"{HEADINGS}FV-1;{SOUND};Vzor s.r.o.;1000;15.07.2026\n")
    site.run_here()
    controller, days = Controller(site), []

    def end_day(**pages):
        controller.apply()
        addresses = {"today": "/", "company": f"/companies/CZ/{SOUND}", **pages}
        opened = {name: controller.open(address) for name, address in addresses.items()}
        days.append((kept(site, tmp_path_factory.mktemp("day")), opened))

    export = f"{HEADINGS}FV-2;{SOUND};Vzor s.r.o.;700;15.11.2026\n".encode()
    rival = print_filing(named(1, "Vzor s.r.o.", current=more_cash(40)), PRINT)
    banner = controller.upload({"z účetnictví 2026-11.csv": export, "another.pdf": rival})
    controller.save(controller.page_of("unitless.pdf"), "facts", {"unit": "1000"})
    end_day(banner=banner)
    days[0][1].update(rival=controller.page_of("another.pdf"), ledger=controller.page_of("z účetnictví 2026-11.csv"))

    controller.save(controller.page_of("z účetnictví 2026-11.csv"), "portfolio", {"portfolio": "saldo"})
    controller.save(controller.page_of("another.pdf"), "prefer", {"note": "the audited one"})
    controller.save(controller.page_of("unitless.pdf"), "unit", {"unit": "1"})
    end_day()

    ledger = controller.page_of("z účetnictví 2026-11.csv")
    controller.save(ledger, "portfolio", {"portfolio": ledger.xpath("//select/option/@value")[-1]})
    for name, form in (("another.pdf", "withdraw"), ("unitless.pdf", "undo")):
        controller.save(controller.page_of(name), form, {"note": "a mistake"})
    end_day()
    return days


def test_a_ledger_under_a_new_name_counts_only_as_the_user_says(story):
    owed = [sorted(site.mart("customer_risk")["portfolio", "as_of", "exposure"].rows()) for site, _ in story]
    october, november = (date(2026, 10, 31), 1000), (date(2026, 11, 30), 700)
    assert owed == [[("saldo", *october)], [("saldo", *november)], [("saldo", *october), ("z účetnictví", *november)]]


def test_what_does_not_count_is_named_after_the_upload_and_waits_on_the_first_page(story):
    (_, first), (_, second), (_, third) = story
    uploads = {"another.pdf", "z účetnictví 2026-11.csv"}
    assert set(text_of(first["banner"], "//*[@id='saved'][contains(@class, 'bad')]//a")) == uploads
    assert set(text_of(first["today"], WAITING)) == {*uploads, "sound.pdf"}
    assert [text_of(pages["today"], WAITING) for pages in (second, third)] == [[], ["unitless.pdf"]]
    assert text_of(first["ledger"], "//*[@id='positions']//td[4]") == ["700 CZK", "1,000 CZK"]


def test_a_conflict_shows_both_figures_and_ends_with_the_choice_of_one(story):
    pages = story[0][1]
    cash = 1000 * NEW["cash_in_bank"]
    figures = text_of(pages["rival"], "//*[@id='conflicts']//tr[td[3] = 'Cash in bank']/td[position() > 3]")
    assert figures == [f"{cash + 40_000:,}", f"{cash:,}", "sound.pdf"]
    in_use = [site.row("financials", company_id=SOUND, fiscal_year=2025)["cash_in_bank"] for site, _ in story]
    assert in_use == [None, cash + 40_000, cash]
    sources = story[1][0].mart("sources", company_id=SOUND, fiscal_year=2025)
    assert {file.rpartition("/")[2] for file in sources["file"]} == {"another.pdf"}


def test_the_history_blames_a_filing_for_what_a_conflict_has_moved(story):
    last = story[0][0].mart("risk_history", company_id=SOUND).sort("valid_from").row(-1, named=True)
    assert last["cause"] in ("new_filing", "correction") and last["source"].endswith("another.pdf")


def test_a_unit_that_was_typed_can_be_changed_and_taken_back(story):
    buildings = [
        site.mart("financials", company_id=UNITLESS, fiscal_year=2025)["buildings"].to_list() for site, _ in story
    ]
    assert buildings == [[1000 * NEW["buildings"]], [NEW["buildings"]], []]
    assert story[2][0].filing("unitless.pdf")["status"] == "needs_review"


def test_a_company_shows_its_invoices_by_number_and_who_decided_what_and_why(story):
    page = story[1][1]["company"]
    assert text_of(page, "//*[@id='invoices']//td[1]") == ["FV-2"]
    assert text_of(page, "//*[@id='saves']//td[position() = 2 or position() = 3]") == [
        "a controller",
        "Chose the figures of another.pdfthe audited one",
    ]
