"""The last good version of a file stays in force, and batches of events and corrections add up."""

import gzip
import hashlib
import io
from unittest.mock import patch

import pytest
from xlsxwriter import Workbook

from examples.printing import print_filing
from extract.provenance import READER_VERSIONS
from pipelines import UsageError, upkeep
from tests.support.few_marts import only_marts
from tests.support.filings import more_cash
from tests.support.isir import ares_case, ares_reply
from tests.support.stories import SharedNights, only_storing
from tests.support.tables import zipped
from warehouse.store import mapping

STAYS = "the earlier version stays in force"

nights = SharedNights(
    runs=only_marts("filings", "financials", "events", "portfolio_risk", "register_status", is_scored=False)
)


def panel(first, second):
    return f"company_id,fiscal_year,total_assets,sales\n{first},2022,1000,1800\n{second},2022,500,700\n"


def events(*companies):
    return "company_id,event,date\n" + "".join(f"{company},insolvency_declared,2023-05-02\n" for company in companies)


def corrections(*rows):
    lines = (f"{company},2022-12-31,{item},{amount},checked\n" for company, item, amount in rows)
    return "company_id,period_end,item,amount,note\n" + "".join(lines)


def insolvent(site):
    return site.mart("register_status", is_insolvent=True)["company_id"].to_list()


def withdraw(site, name, is_withdrawn=True):
    with only_storing():
        upkeep.set_withdrawn(site.request(), site.path_end(name), is_withdrawn, None)


def withdraw_row(site, name, row, is_withdrawn=True, note=None):
    with only_storing():
        upkeep.set_row_withdrawn(site.request(), site.path_end(name), row, is_withdrawn, note)


@nights.story
def test_broken_versions_of_every_kind_replace_nothing_until_they_are_mended(site):
    a, b = site.companies(2)
    whole = {
        "return.xml": site.tax_return(3),
        "return.gz": gzip.compress(site.tax_return(4)),
        "all.zip": zipped({"in/inner.zip": zipped({"a.xml": site.tax_return(5)})}),
        "panel.csv": panel(a, b).encode(),
        "loans.csv": f"company_id,exposure\n{a},2500000\n".encode(),
        "events.csv": events(a).encode(),
    }
    for name, content in whole.items():
        site.put(name, content)
    yield
    before = {name: site.mart(name) for name in ("financials", "portfolio_risk", "register_status")}
    assert all(len(rows) for rows in before.values())
    for spoil in (lambda data: data[:-3], lambda data: bytes(len(data)), lambda data: data[:22]):
        for name, content in whole.items():
            site.put(name, spoil(content))
        yield
        assert all(site.mart(name).equals(rows) for name, rows in before.items())
        assert all(STAYS in reason for reason in site.mart("filings")["reason"])
    assert site.filing("return.xml")["sha256"] == hashlib.sha256(whole["return.xml"]).hexdigest()
    owners = [site.filing(name)["company_id"] for name in ("a.xml", "loans.csv", "panel.csv")]
    assert owners == [site.company(5), a, None]

    with patch.dict(READER_VERSIONS, tables=0):
        assert len((yield).set_aside) == 7
        with only_storing():
            assert site.run_here() == 0
            assert upkeep.read_again(site.request(), [str(site.inbox / name) for name in whole]) > 0
        quiet = yield
        assert (quiet.read, len(quiet.set_aside)) == (0, 7)
        assert all(site.mart(name).equals(rows) for name, rows in before.items())

        (site.inbox / "all.zip").unlink()
        for name in whole.keys() - {"all.zip"}:
            site.put(name, whole[name])
        yield
    assert site.mart("filings")["status"].to_list() == ["loaded"] * 6


@nights.story
def test_a_broken_member_stays_while_the_others_are_replaced(site):
    site.put("all.zip", zipped({f"{n}.xml": site.tax_return(n, current=more_cash(1)) for n in (1, 2)}))
    yield
    site.put("all.zip", zipped({"1.xml": b"", "2.xml": site.tax_return(2, current=more_cash(2))}))
    yield
    assert site.mart("financials", fiscal_year=2022)["cash"].to_list() == [91_000, 92_000]
    assert STAYS in site.filing("1.xml")["reason"]
    withdraw(site, "all.zip/1.xml")
    yield
    assert set(site.mart("financials")["company_id"]) == {site.company(2)}


@nights.story
def test_a_whole_table_with_fewer_rows_replaces(site):
    a, b = site.companies(2)
    site.put("panel.csv", whole := panel(a, b))
    yield
    site.put("panel.csv", whole[: whole.index(b)])
    assert not (yield).set_aside
    assert site.mart("financials")["company_id"].to_list() == [a]


@nights.story
def test_a_version_that_fails_after_it_was_read_gives_way_to_the_last(site):
    def failing(statements, *rest, to_canonical=mapping.to_canonical):
        return 1 / 0 if site.company(1) in statements["company_id"] else to_canonical(statements, *rest)

    site.put("return.xml", site.tax_return(1, current=more_cash(1)))
    yield
    site.put("return.xml", site.tax_return(1, current=more_cash(2)))
    for _ in range(5):  # the mending rebuilds everything, which would hide a stale row from the other stories
        site.tonight.setattr(mapping, "to_canonical", failing)
        yield
        assert site.row("financials", fiscal_year=2022)["cash"] == 91_000
        assert STAYS in site.filing("return.xml")["reason"]
    site.tonight.setattr(mapping, "code_version", lambda *_: "mended")
    assert not (yield).set_aside
    assert site.row("financials", fiscal_year=2022)["cash"] == 92_000


@nights.story
def test_an_insolvency_outlasts_its_row_until_it_is_withdrawn(site):
    a, b = site.companies(2)
    for content in (events(a), events(a, b), panel(a, b)):
        site.put("events.csv", content)
        assert not (yield).set_aside
    assert insolvent(site) == [a, b] and len(site.mart("events")) == 2
    withdraw(site, "events.csv@2")
    yield
    assert insolvent(site) == [a]
    with pytest.raises(UsageError, match="no event or correction"):
        withdraw_row(site, "events.csv", "19")
    withdraw(site, "events.csv@2", is_withdrawn=False)
    with pytest.raises(UsageError, match="several rows"):
        withdraw_row(site, "events.csv", "2023-05-02")
    withdraw_row(site, "events.csv", a, note="a typo")
    yield
    assert insolvent(site) == [b] and "a typo" in site.filing("events.csv@1")["reason"]
    withdraw_row(site, "events.csv", a, is_withdrawn=False)
    yield
    assert insolvent(site) == [a, b]


@nights.story
def test_a_saved_reply_ends_an_insolvency_only_by_a_record_of_that_company(site):
    a, b = site.companies(2)
    for days, still_insolvent in ((["2023-01-10"], [a]), (["2023-01-10", "2023-06-01"], [])):
        site.put("ares.json", ares_reply({a: {"insolvence": [ares_case((75, *days))]}}))
        yield
        site.put("ares.json", ares_reply({b: {}}))
        yield
        assert insolvent(site) == still_insolvent


@nights.story
def test_a_pdf_that_lacks_its_end_replaces_nothing(site):
    site.put("report.pdf", print_filing(site.statements(1, current=more_cash(1))))
    yield
    site.put("report.pdf", print_filing(site.statements(1, current=more_cash(2)))[:-8])
    yield
    assert site.row("financials", fiscal_year=2022)["cash"] == 91_000 and STAYS in site.filing("report.pdf")["reason"]


@nights.story
def test_of_a_workbook_that_a_zip_has_lost_only_the_events_stay(site):
    a, b, c = site.companies(3)
    with Workbook(file := io.BytesIO()) as workbook:
        for table in (panel(a, b), events(a)):
            sheet = workbook.add_worksheet()
            for number, line in enumerate(table.splitlines()):
                sheet.write_row(number, 0, line.split(","))
    site.put("all.zip", zipped({"book.xlsx": file.getvalue()}))
    yield
    for _ in range(2):
        site.put("all.zip", zipped({"3.xml": site.tax_return(3)}))
        yield
        assert insolvent(site) == [a] and set(site.mart("financials")["company_id"]) == {c}
    site.put("book.xlsx", file.getvalue())
    yield
    assert site.row("financials", company_id=b)["sales"] == 700


@nights.story
def test_the_later_correction_of_a_figure_wins(site):
    def figures():
        return site.mart("financials", company_id=a).select("sales", "total_assets").row(0)

    a, b = site.companies(2)
    site.put("panel.csv", panel(a, b))
    site.put("fixes.csv", first := corrections((a, "sales", 1650), (a, "total_assets", 990)))
    yield
    site.put("fixes.csv", corrections((a, "sales", 1720)))
    yield
    assert figures() == (1720, 990)
    (site.inbox / "fixes.csv").rename(site.inbox / "done.csv")
    yield
    assert figures() == (1720, 990)
    site.put("fixes.csv", first)
    yield
    assert figures() == (1650, 990)
    yield lambda common: upkeep.set_row_withdrawn(common.request(), "fixes.csv", "sales,1650", True, None)
    assert figures() == (1720, 990)
