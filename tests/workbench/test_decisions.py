"""What a controller saves reaches the marts, as an ordinary input."""

import shutil
from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from examples.inventing import balanced, form_names
from tests.support.filings import NEW, OLD
from tests.support.site import RECORDS, TIMELESS, Site, kept
from tests.support.workbench import (
    DOUBTED,
    GARBLED,
    MISPRINTS,
    SINKING,
    SOUND,
    UNITLESS,
    Controller,
    ledger,
    text_of,
    without_unit,
)

pytestmark = pytest.mark.usefixtures("module_quick")

AWKWARD_NOTE = '=HYPERLINK("x"); 1,5 "v tis. Kč"'


@pytest.fixture(scope="module")
def days(controller, tmp_path_factory):
    """The data folder after each of two rounds of saves."""
    sound, sinking = (f"/companies/CZ/{company}" for company in (SOUND, SINKING))
    for rating in ("9", "6"):  # by two people, of whom neither has seen the other's
        controller.save(controller.open(sound), "set-override", {"rating": rating, "note": AWKWARD_NOTE})
    controller.save(controller.open(sinking), "end-override", {"note": "the guarantee has lapsed"})
    stale = controller.page_of("garbled.pdf")
    controller.save(stale, "figures", {"software": str(OLD["software"])})
    controller.save(
        controller.page_of("doubted.pdf"),
        "figures",
        {"materials": "120", "note": "as in the gross column", "settle": "yes"},
    )
    controller.upload({"unitless.pdf": without_unit(), "saldo_2026-11.csv": ledger(250_000).encode()})
    controller.upload({"junk.pdf": b"%PDF-1.4 and no more"})
    controller.apply()
    first = kept(controller.site, tmp_path_factory.mktemp("first"))

    rest = {item: str(OLD[item]) for item in MISPRINTS if item != "software"}
    controller.save(stale, "figures", rest | {"settle": "yes"})
    controller.save(controller.page_of("unitless.pdf"), "facts", {"unit": "1000"})
    controller.save(controller.page_of("saldo_2026-11.csv"), "withdraw", {"note": "a wrong export"})
    controller.save(controller.page_of("junk.pdf"), "withdraw", {"note": "no statement"})
    controller.save(controller.open(sound), "end-override", {"note": "paid up"})
    controller.apply()
    return first, kept(controller.site, tmp_path_factory.mktemp("second"))


def test_the_later_of_two_overrides_counts_and_both_are_on_record(days, controller):
    override = days[0].row("overrides")
    assert (override["company_id"], override["rating"], override["note"]) == (SOUND, 6, AWKWARD_NOTE)
    assert (override["author"], override["valid_from"]) == ("a controller", date.today())
    assert days[0].row("company_risk", company_id=SOUND)["rating"] == 6
    assert text_of(controller.open("/files"), "//*[@id='saves']//td[3]")[-1].startswith(
        "Ended the override of Potápěná"
    )


def test_an_ending_takes_an_override_of_the_inbox_and_every_one_under_the_last(days):
    assert days[0].row("company_risk", company_id=SINKING)["rating"] >= 8
    assert days[1].mart("overrides").is_empty()


def test_a_typed_figure_settles_a_failing_sum_and_says_who_typed_it(days):
    assert days[0].filing("doubted.pdf")["status"] == "loaded"
    assert days[0].row("financials", company_id=DOUBTED, fiscal_year=2025)["materials"] == 1000 * NEW["materials"]
    note = days[0].row("sources", company_id=DOUBTED, role="correction")["note"]
    assert note == f"as in the gross column (a controller, {date.today()})"


def test_a_typed_figure_stands_in_its_own_row_of_the_statement(days, controller):
    row = "(//table[@class='printed'])[1]//tr[contains(th, 'corrected: as in the gross column')]/td[1]"
    assert text_of(controller.open(f"/companies/CZ/{DOUBTED}/statements"), row) == [f"{1000 * NEW['materials']:,}"]


def test_a_withheld_column_comes_back_whole_once_it_is_vouched_for(days):
    assert days[0].filing("garbled.pdf")["status"] == "needs_review"
    assert days[0].row("financials", company_id=GARBLED)["total_assets"] is None
    filing = days[1].filing("garbled.pdf")
    assert filing["status"] == "loaded" and "a controller" in filing["reason"]
    true, published = balanced(OLD, form_names(2015)), days[1].row("financials", company_id=GARBLED)
    items = ("total_assets", "current_assets", "inventory", *MISPRINTS)
    assert [published[item] for item in items] == [1000 * true[item] for item in items]


def test_a_unit_that_is_given_loads_the_file(days):
    assert days[0].filing("unitless.pdf")["status"] == "needs_review"
    assert days[1].filing("unitless.pdf")["status"] == "loaded"
    assert days[1].row("financials", company_id=UNITLESS)["buildings"] == 1000 * NEW["buildings"]


def test_an_uploaded_ledger_is_the_next_snapshot_until_it_is_withdrawn(days):
    owed = [day.mart("customer_risk", company_id=SOUND)["portfolio", "as_of", "exposure"].rows() for day in days]
    assert owed == [[("saldo", date(2026, 11, 30), 250_000)], [("saldo", date(2026, 10, 31), 100_000)]]
    assert [day.filing("junk.pdf")["status"] for day in days] == ["rejected", "withdrawn"]


def test_every_saved_table_loads(days):
    tables = days[1].mart("filings").filter(pl.col("file").str.ends_with(".xlsx"))
    assert (len(tables), set(tables["status"])) == (13, {"loaded"})


def comparable(site, name):
    rows = site.mart(name)
    return rows.with_columns(pl.col(pl.String).str.replace_all(str(site.data), "DATA", literal=True))


def assert_same_marts(one, other):
    for name in sorted(TIMELESS - RECORDS):
        assert_frame_equal(comparable(one, name), comparable(other, name), check_row_order=False)


def test_a_fresh_run_on_the_same_inputs_gives_the_same_marts(days, controller, tmp_path):
    fresh = Site(tmp_path)
    shutil.copytree(controller.site.data / "inputs", fresh.data / "inputs")
    fresh.inbox = controller.site.inbox
    fresh.run_here()
    assert_same_marts(fresh, controller.site)


def test_a_copied_data_folder_reads_its_own_inputs_and_can_bring_a_file_back(days, controller, tmp_path):
    copy = Site(tmp_path)
    shutil.copytree(controller.site.data, copy.data, symlinks=True)
    (elsewhere := Controller(copy)).bench.resume()
    assert elsewhere.runs_requested == 1
    elsewhere.apply()
    assert_same_marts(copy, controller.site)
    assert "in the workbench" in copy.cli("withdraw", "saldo_2026-11.csv", "--undo", status=2).stderr
    elsewhere.save(elsewhere.page_of("saldo_2026-11.csv"), "restore", {})
    elsewhere.apply()
    assert copy.row("customer_risk", company_id=SOUND)["exposure"] == 250_000
