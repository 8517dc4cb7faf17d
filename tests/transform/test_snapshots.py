"""Which ledgers are one portfolio, and which of them is in force."""

from datetime import date, datetime

import pytest

from transform.portfolios.codes import SnapshotCode
from transform.portfolios.names import read_name
from transform.portfolios.payables import name_of_payables
from transform.portfolios.series import Holdings, all_series
from transform.portfolios.snapshots import Delivery, Section, snapshots_of

TODAY = date(2026, 12, 15)
OCTOBER, NOVEMBER = date(2026, 10, 31), date(2026, 11, 30)


@pytest.mark.parametrize(
    "name",
    [
        *("saldo_2026-10", "saldo říjen 2026", "saldo_rijen", "2026-10/saldo", "2026/10/31/saldo", "2026/říjen/saldo"),
        *("saldo k 31. 10. 2026", "saldo20261031", "saldo_31102026", "saldo_20261031_023015", "saldo_10_2026"),
        *("saldo_2026-10-31T02-30-00Z", "saldo202610", "saldo_261031", "saldo_311026", "saldo Oct-26", "saldo 31.10."),
        *("saldo 10-31-2026", "saldo_október_2026", "10_říjen/saldo", "saldo_2026_10_31_final", "saldo_2026-10 (2)"),
        *("archiv/Kopie - saldo_2026-10", "saldo 10-31-26", "saldo_10312026"),
    ],
)
def test_a_name_gives_its_day(name):
    assert read_name(name, TODAY)[:2] == (("saldo",), OCTOBER)


@pytest.mark.parametrize(
    ("name", "stem", "day"),
    [
        ("saldo_2026Q3", "saldo", date(2026, 9, 30)),
        ("saldo_2026-W44", "saldo", date(2026, 11, 1)),
        ("saldo_2025", "saldo", date(2025, 12, 31)),
        ("stredisko_10_2026-11", "stredisko_10", NOVEMBER),
        ("Jan_2026-10", "Jan", OCTOBER),
        *((name, name, None) for name in ("stredisko_10", "stredisko_2010", "ucet_311100", "saldo_jan", "Nové Město")),
    ],
)
def test_what_is_no_date_stays_in_the_name(name, stem, day):
    assert read_name(name, TODAY)[:2] == ((stem,), day)


@pytest.mark.parametrize("name", ["sklad_12/2026/saldo", "sklad_12/listopad", "sklad_12_listopad"])
def test_a_branchs_number_is_no_part_of_a_date(name):
    assert read_name(name, TODAY).steps[0] == "sklad_12"


def test_a_month_with_no_year_is_the_last_that_had_begun():
    assert read_name("saldo prosinec", date(2027, 1, 5)).day == date(2026, 12, 31)


class Inbox:
    """Deliveries in the order of their arrival. Unless told otherwise, all have the same customers."""

    def __init__(self):
        self.deliveries, self.holdings = [], {}

    def put(self, path, turn=1, *, sheets=((None, None),), portfolio=None, holds=None, unproved=False, **facts):
        number = len(self.deliveries)
        customers, invoices = holds or ((1, 2), ())
        sections = tuple(Section(number, *sheet, portfolio, len(invoices) or 1, unproved) for sheet in sheets)
        facts = {"sha256": str(number), "arrived_on": TODAY, "source": "/inbox"} | facts
        self.deliveries.append(Delivery(f"{facts['source']}/{path}", sections=sections, turn=turn, **facts))
        self.holdings[number] = Holdings(frozenset(customers), frozenset(invoices), frozenset())
        return self

    @property
    def series(self):
        return all_series(self.deliveries, lambda snapshot: self.holdings[snapshot.sections[0][0].reading_id])

    @property
    def in_force(self):
        """The positions, among the deliveries, of those that count."""
        return sorted(part.sections[0][0].reading_id for series in self.series for part in series.days[-1])

    @property
    def codes(self):
        return [finding.code for series in self.series for finding in series.findings.values()]


def test_the_latest_is_in_force_in_whatever_order_they_arrive():
    inbox = Inbox().put("saldo_2026-11.csv").put("saldo_2026-09.xlsx", 2).put("2026-10/saldo.csv", 3)
    [series] = inbox.series
    assert (series.name, inbox.in_force) == ("saldo", [0])
    assert [parts[0].day for parts in series.days] == [date(2026, 9, 30), OCTOBER, NOVEMBER]


def test_a_title_outweighs_a_name_and_a_manifest_both():
    inbox = Inbox().put("saldo.csv", sheets=[(None, NOVEMBER)]).put("saldo_2026-12.csv", sheets=[(None, OCTOBER)])
    assert inbox.in_force == [0]
    assert inbox.put("saldo (1).csv", sheets=[(None, OCTOBER)], named_day=date(2026, 12, 1)).in_force == [2]


def test_an_undated_ledger_is_of_the_day_when_it_arrived():
    inbox = Inbox().put("saldo.csv", arrived_on=OCTOBER, is_current=False).put("saldo.csv", 2)
    assert [parts[0].day for parts in inbox.series[0].days] == [OCTOBER, TODAY]
    assert Inbox().put("saldo (1).csv").put("saldo.csv").put("saldo_old.csv").in_force == [0]


def test_a_leftover_with_no_date_does_not_beat_a_later_export():
    assert Inbox().put("saldo.csv", written_at=datetime(2026, 3, 1)).put("saldo_2026-11.csv").in_force == [1]


def test_a_month_that_has_not_ended_is_of_the_day_of_arrival():
    assert Inbox().put("saldo_2026-12.csv").series[0].latest.day == TODAY


def test_a_date_above_the_source_dates_nothing():
    assert Inbox().put("saldo.csv", source="/srv/2025-01/inbox").series[0].latest.day == TODAY
    assert Inbox().put("saldo.csv", source="/srv/2026-10").series[0].latest.day == OCTOBER


def test_branches_both_count_under_names_that_tell_them_apart():
    inbox = Inbox().put("praha/saldo_2026-10.csv").put("brno/saldo_2026-11.csv", 2)
    assert [series.name for series in inbox.series] == ["praha/saldo", "brno/saldo"]
    assert inbox.codes == [SnapshotCode.SHARED_CUSTOMERS]
    assert Inbox().put("saldo.csv", source="/praha").put("saldo.csv", 2, source="/brno").in_force == [0, 1]


def test_an_upload_with_customers_of_another_ledger_counts_only_once_it_is_named():
    upload = {"turn": 2, "source": "/data/inputs", "is_uploaded": True}
    unnamed = Inbox().put("saldo_2026-10.csv").put("export_2026-11.csv", **upload)
    assert (unnamed.in_force, unnamed.codes) == ([0], [SnapshotCode.PORTFOLIO_UNKNOWN])
    for name, in_force in (("saldo", [1]), ("leasing", [0, 1])):
        named = Inbox().put("saldo_2026-10.csv").put("export_2026-11.csv", named_portfolio=name, **upload)
        assert named.in_force == in_force
    assert Inbox().put("saldo.csv").put("export.csv", holds=((3, 4), ()), **upload).in_force == [0, 1]
    assert Inbox().put("v1/first.csv", **upload).put("v2/another.csv", **upload).in_force == [0]


def test_downloads_of_one_day_with_other_customers_are_parts():
    assert Inbox().put("saldo.csv").put("saldo (1).csv", holds=((3, 4), ())).in_force == [0, 1]


def test_a_moved_inbox_goes_on_with_each_branch():
    inbox = Inbox().put("saldo.csv", source="/old/praha").put("saldo.csv", source="/old/brno")
    gone = ["/old/praha", "/old/brno"]
    inbox.put("saldo.csv", 2, source="/new/brno", abandoned_sources=gone)
    assert inbox.in_force == [0, 2]


def test_a_copy_put_aside_is_neither_a_portfolio_nor_news():
    inbox = Inbox().put("saldo.csv", is_current=False).put("saldo.csv", 2).put("hotovo/saldo.csv", 3, sha256="0")
    assert inbox.in_force == [1]


def test_an_unchanged_ledger_under_a_later_date_is_in_force():
    inbox = Inbox().put("saldo_2026-09.csv").put("saldo_2026-10.csv").put("saldo_2026-11.csv", sha256="0")
    assert inbox.in_force == [2]


def test_sheets_are_snapshots_unless_they_are_branches():
    [series] = Inbox().put("saldo.xlsx", sheets=[("říjen", None), ("List2", NOVEMBER)]).series
    assert [parts[0].day for parts in series.days] == [OCTOBER, NOVEMBER]
    [series] = Inbox().put("saldo.xlsx", sheets=[("Praha", OCTOBER), ("Brno", NOVEMBER)]).series
    assert [day for _, day in series.latest.sections] == [OCTOBER, NOVEMBER]


@pytest.mark.parametrize("how", ["portfolio", "named_portfolio"])
def test_a_given_name_settles_the_doubt(how):
    assert Inbox().put("a.csv", **{how: "trade"}).put("b.csv", 2, **{how: "trade"}).in_force == [1]
    apart = Inbox().put("saldo_2026-10.csv", **{how: "Praha"}).put("saldo_2026-11.csv", **{how: "Brno"})
    assert (apart.in_force, apart.codes) == ([0, 1], [])
    assert Inbox().put("a.csv", **{how: "trade"}).put("b.csv", **{how: "trade"}).in_force == [0, 1]


def test_the_same_invoices_under_another_name_count_once():
    october, november = ((1, 2), range(10)), ((1, 2), range(6, 16))
    assert Inbox().put("export_2026-10.csv", holds=october).put("saldo_2026-11.csv", holds=november).in_force == [1]
    overdue_only = Inbox().put("saldo_2026-10.csv", holds=october).put("upominky.csv", 2, holds=((1,), range(3)))
    assert (overdue_only.in_force, overdue_only.codes) == ([0], [SnapshotCode.SAME_MONEY])


@pytest.mark.parametrize("fault", ["unproved", "is_cut", "is_withdrawn"])
def test_the_last_good_snapshot_stays(fault):
    assert Inbox().put("saldo_2026-10.csv").put("saldo_2026-11.csv", 2, **{fault: True}).in_force == [0]


def test_withdrawing_a_file_brings_back_none_that_it_overwrote():
    assert Inbox().put("saldo.csv", is_current=False).put("saldo.csv", 2, is_withdrawn=True).in_force == []
    assert Inbox().put("saldo.csv", is_current=False).put(
        "saldo.csv", 2, is_withdrawn=True, unproved=True
    ).in_force == [0]


@pytest.mark.parametrize(
    ("name", "stated", "day"),
    [
        ("open_20261204_180412.csv", date(2026, 4, 12), date(2026, 12, 4)),
        ("open_12-04-2026.csv", date(2026, 12, 4), date(2026, 12, 4)),
        ("open_20261205.csv", date(2026, 4, 12), date(2026, 4, 12)),
    ],
)
def test_a_name_with_the_year_first_settles_a_swapped_day(name, stated, day):
    [series] = Inbox().put(name, sheets=[(None, stated)]).series
    assert series.latest.day == day


@pytest.mark.parametrize(
    ("path", "facts", "name"),
    [
        ("zavazky.csv", {}, "zavazky"),
        ("dodavatele/2026-11.xlsx", {}, "dodavatele"),
        ("dodavatele/pohledavky.csv", {}, None),
        ("pohledavky_a_zavazky.csv", {}, None),
        ("saldo.csv", {"source": "/suppliers/inbox"}, None),
        ("zavazky.csv", {"portfolio": "trade"}, None),
        ("zavazky.csv", {"named_portfolio": "trade"}, None),
    ],
)
def test_a_name_may_show_payables(path, facts, name):
    assert name_of_payables(Inbox().put(path, **facts).deliveries[0]) == name


@pytest.mark.parametrize(
    ("name", "day"),
    [("ar_2026-W49", date(2026, 12, 4)), ("ar_2026-04", date(2026, 4, 12)), ("ar_2026-11", NOVEMBER), ("ar", TODAY)],
)
def test_a_names_week_or_month_chooses_between_two_readings_of_a_day(name, day):
    section = Section(1, None, None, None, 1, doubted_day=date(2026, 4, 12))
    [snapshot] = snapshots_of([Delivery(f"/inbox/{name}.csv", "a", (section,), TODAY, 1, "/inbox")])
    assert snapshot.day == day


@pytest.mark.parametrize(
    ("name", "is_month_first", "namesake", "day"),
    [
        *(
            (name, True, "AR", date(2026, 12, 4))
            for name in ("AR 12-04-2026", "AR_12042026", "AR 12-4-26", "AR 4.12.2026")
        ),
        ("AR 2026-12-04", True, "AR", date(2026, 12, 4)),
        ("AR 12-04-2026", None, "AR 11-27-2026", date(2026, 12, 4)),
        ("AR 12-04-2026", None, "AR 27-03-2026", date(2026, 4, 12)),
        ("AR 12-04-2026", False, "AR", date(2026, 4, 12)),
    ],
)
def test_a_name_has_the_order_of_its_ledgers_dates_or_of_its_namesakes(name, is_month_first, namesake, day):
    section = Section(1, None, None, None, 1, is_month_first=is_month_first)
    ledger = Delivery(f"/inbox/{name}.csv", "a", (section,), TODAY, 1, "/inbox")
    other = Delivery(f"/inbox/{namesake}.csv", "b", (Section(2, None, None, None, 1),), TODAY, 1, "/inbox")
    assert {each.delivery.file: each.day for each in snapshots_of([other, ledger])}[ledger.file] == day


def test_a_ledger_that_is_named_after_a_portfolio_is_its_next_snapshot():
    def delivered(**facts):
        inbox = Inbox().put("receivables/saldo_2026-09.csv")
        return inbox.put("v0000017/export_2026-10.csv", 2, source="/data/inputs", **facts)

    assert delivered().in_force == [0, 1]
    assert delivered(named_portfolio="saldo").in_force == [1]
    assert delivered(named_portfolio="saldo", holds=((3, 4), ())).in_force == [0, 1]
    later = delivered(named_portfolio="saldo").put("receivables/saldo_2026-11.csv", 3)
    assert ([series.name for series in later.series], later.in_force) == (["saldo"], [2])


@pytest.mark.parametrize("number", [1, 1231, 2026, 10126])
def test_the_folder_of_a_saved_input_gives_neither_a_name_nor_a_day(number):
    assert read_name(f"v{number:07}/saldo_2026-10", TODAY)[:2] == (("saldo",), OCTOBER)
