"""A night builds only what has news, and ends with the marts of a fresh run."""

import re
import shutil
from contextlib import closing
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import NamedTuple
from unittest.mock import patch
from zipfile import ZipFile

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from examples.inventing import as_tax_xml, invented_id
from pipelines.steps import Steps
from tests.support.few_marts import only_marts
from tests.support.filings import NEW, filing, more_cash
from tests.support.nights import quick_runs
from tests.support.site import RECORDS, TIMELESS, Site, kept, saved, snapshot
from transform import quality
from transform.placing.placement import Placement
from warehouse.release import building, partitioning
from warehouse.release.filers import czech_companies
from warehouse.store.database import Store

UNDIVIDED = {name: getattr(partitioning, name) for name in ("SMALL_WEIGHT", "PARTITION_WEIGHT", "MOST_DUE")}


@pytest.fixture(scope="module", autouse=True)
def _divided():
    """A partition holds four companies, or two with their comparatives."""
    with quick_runs(is_divided=True), patch.object(partitioning, "PARTITION_WEIGHT", 48):
        yield


def put_return(site, number, year=2022, **figures):
    figures = {"current": more_cash(number), "prior": NEW} | figures
    site.put(f"{number}_{year}.xml", as_tax_xml(filing(number, year, **figures)))


@pytest.fixture(scope="module")
def first_night(module_site):
    for number in range(1, 9):
        put_return(module_site, number)
    module_site.run_here()
    return saved(module_site)


@pytest.fixture
def eight(first_night):
    return first_night()


def built(site, part):
    """How many keys the last run built, or "all"; or how many partitions it built and kept."""
    done = re.search(rf"part {part}: (.*), in ", site.log())[1]
    counts = tuple(map(int, re.findall(r"\d+", done)))
    return counts if len(counts) == 2 else counts[0] if counts else "all"


def inodes(site, mart, pattern="*"):
    return {path.stat().st_ino for path in (site.data / "marts" / mart).glob(f"{pattern}.parquet")}


def fresh_marts(site):
    """The marts of one run that builds each year whole."""
    fresh = Site(site.data.with_name("fresh"))
    fresh.inbox = site.inbox
    with patch.multiple(partitioning, **UNDIVIDED):
        fresh.run_here()
    marts = snapshot(fresh, TIMELESS - RECORDS)
    shutil.rmtree(fresh.data.parent)
    return marts


def assert_marts(site, expected):
    for name, rows in expected.items():
        assert_frame_equal(site.mart(name).sort(pl.all()), rows.sort(pl.all()))


def run_for(site, *marts, today=None):
    """A night that builds only these marts, and so may seem to have lost its companies."""
    with only_marts(*marts):
        site.run_here(today, min_companies_share=0)


class Night(NamedTuple):
    before: Site
    after: Site
    fresh: dict | None  # the marts of one run on its inbox


OWNER, OWNED = invented_id(1), invented_id(2)


@pytest.fixture(scope="module")
def series(first_night, tmp_path_factory):
    """The nights that follow the first, by their news. A later one leaves alone the companies of an earlier one."""
    site = first_night()
    states, fresh = {"first": kept(site, tmp_path_factory.mktemp("night"))}, {}

    def night(news, is_compared=False):
        site.run_here()
        states[news] = kept(site, tmp_path_factory.mktemp("night"))
        fresh[news] = fresh_marts(site) if is_compared else None

    put_return(site, 9, current=more_cash(0))
    night("new company")
    min((site.data / "marts/statement_lines").iterdir()).unlink()
    site.put("links.csv", f"parent_id,child_id,relation,share_pct\n{OWNER},{OWNED},ownership,100\n")
    night("lost partition")
    site.put("events.csv", f"company_id,event,date\n{OWNED},insolvency_declared,2023-05-02\n")
    night("insolvency", is_compared=True)
    site.put("sectors.csv", f"company_id,name,nace\n{invented_id(3)},Stavby,41200\n")
    night("new sector")
    site.put("panel.csv", f"company_id,period_end,total_assets,equity\n{invented_id(3)},2020-12-31,100,7\n")
    night("earlier year")
    put_return(site, 7, 2023, prior=more_cash(34))
    night("next year", is_compared=True)
    return {news: Night(states[last], states[news], fresh[news]) for last, news in pairwise(states)}


@pytest.mark.parametrize("news", ["insolvency", "next year"])
def test_the_nights_end_with_the_marts_of_a_fresh_run(series, news):
    assert_marts(series[news].after, series[news].fresh)


def test_a_new_company_leaves_the_others_files_alone_but_moves_their_percentiles(series):
    before, after, _ = series["new company"]
    assert (built(after, "filings"), built(after, "figures"), built(after, "scores")) == (1, 2, (2, 4))
    assert [built(after, part) for part in ("companies", "latest", "risk", "standing")] == [1] * 4
    assert [built(after, part) for part in ("profiles", "context")] == [(2, 4)] * 2
    for mart in ("financials", "statement_lines", "grades", "filings", "companies", "company_risk"):
        assert inodes(before, mart) < inodes(after, mart), mart
    first = {"company_id": invented_id(1), "fiscal_year": 2022}
    assert before.row("ratios", **first)["current_ratio_percentile"] == 100 * 0.5 / 8
    assert after.row("ratios", **first)["current_ratio_percentile"] == pytest.approx(100 * 1.5 / 9)


def test_a_lost_file_costs_only_its_year(series):
    before, after, _ = series["lost partition"]
    assert built(after, "figures") == 9
    assert_frame_equal(after.mart("statement_lines"), before.mart("statement_lines"), check_row_order=False)


def test_an_insolvency_reaches_its_company_and_its_group_and_no_other(series):
    after = series["insolvency"].after
    assert built(after, "risk") == 2
    assert after.row("company_risk", company_id=OWNER)["members_insolvent"] == 1
    assert set(after.mart("score_changes")["company_id"]) == {OWNED}
    causes = dict(after.mart("risk_history", run_id=4)["company_id", "cause"].rows())
    assert causes == {OWNER: "group", OWNED: "register"}


def test_a_new_sector_and_an_earlier_year_reach_the_partitions_that_hold_their_company(series):
    """Nine companies fill three partitions in each of two years."""
    sector, year = series["new sector"].after, series["earlier year"].after
    assert (built(sector, "profiles"), built(sector, "context")) == ((2, 4), (2, 4))
    assert (built(year, "profiles"), built(year, "context")) == ((1, 6), (3, 4))


def test_next_years_filing_leaves_the_earlier_years_files_alone(series):
    before, after, _ = series["next year"]
    assert built(after, "figures") == 2
    for mart in ("financials", "sources", "scores", "grades", "ratios", "term_values", "sector_summary"):
        assert inodes(after, mart, "202[12]*") == inodes(before, mart, "202[12]*"), mart
    assert inodes(before, "statement_lines") <= inodes(after, "statement_lines")
    assert after.row("restatements", item="cash")["difference"] == -27_000


@pytest.fixture(scope="module")
def days(first_night, tmp_path_factory):
    """The last nights of 2040, by their day. No file changes after the first of them.

    A statement turns two years old on the 29th, a panel's row is dated the 30th, and three returns the 31st.
    """
    site, nights = first_night(), {}
    rows = f"{invented_id(9)},2038-12-29,100,7\n{invented_id(2)},2040-12-30,100,7\n"
    site.put("panel.csv", f"company_id,period_end,total_assets,equity\n{rows}")
    site.put("dated.xml", as_tax_xml(filing(11, 2040)))
    site.put("listed.xml", as_tax_xml(filing(12)))
    with ZipFile(site.inbox / "listed.zip", "w") as archive:
        archive.writestr("zipped.xml", as_tax_xml(filing(13)))
    site.put("manifest.csv", "file,period_end\nlisted.xml,2040-12-31\nlisted.zip,2040-12-31\n")
    for day in range(27, 32):
        run_for(site, "filings", "company_risk", "risk_history", today=date(2040, 12, day))
        nights[day] = kept(site, tmp_path_factory.mktemp("day"))
    return nights


def test_a_new_day_reaches_just_the_companies_whose_statements_turn_a_month_older(days):
    for day, rebuilt, age in ((27, 9, 23), (28, 0, 23), (29, 1, 24)):
        assert built(days[day], "risk") == rebuilt
        assert days[day].row("company_risk", company_id=invented_id(9))["statement_age_months"] == age
    assert days[29].row("risk_history", company_id=invented_id(9), is_statement_overdue=True)["cause"] == "time"


def test_a_panel_row_joins_its_companys_filing_when_its_day_comes(days):
    assert [days[day].row("company_risk", company_id=invented_id(2))["fiscal_year"] for day in (29, 30)] == [2022, 2040]
    assert built(days[30], "figures") == 1


@pytest.mark.parametrize("name", ["dated.xml", "listed.xml", "zipped.xml"])
def test_a_balance_date_from_a_document_or_a_manifest_holds_its_file_back_until_it_comes(days, name):
    assert [night.filing(name)["status"] for night in days.values()] == ["needs_review"] * 4 + ["loaded"]


def test_a_balance_date_that_has_not_come_concerns_its_own_file_alone(days):
    for day, night in days.items():
        placed = built(night, "filings")
        assert bool(placed) == (day not in (28, 29)) and placed <= len(night.mart("filings")) + 1 - 8, day


def test_a_zone_that_only_new_peers_have_moved_is_a_change(eight):
    def zones():
        return dict(eight.mart("scores", model="tamari", fiscal_year=2022)["company_id", "zone"].rows())

    before = zones()
    for number in range(9, 14):
        put_return(eight, number, current=more_cash(-80))
    with patch("warehouse.release.tables._FEW", 0):  # only the suspects are compared, as in a large warehouse
        run_for(eight, "scores", "score_changes")
    moved = {company: zone for company, zone in zones().items() if before.get(company, zone) != zone}
    assert moved and dict(eight.mart("score_changes", subject="tamari")["company_id", "new_value"].rows()) == moved


@pytest.mark.slow
def test_a_filing_that_casts_doubt_on_an_earlier_one_reaches_it_and_so_does_its_mending(eight):
    thousandfold = {item: 1000 * amount for item, amount in more_cash(3).items()}
    put_return(eight, 3, current=thousandfold)
    eight.run_here()
    assert eight.filing("3_2022.xml")["status"] == "loaded"
    for prior, status in ((more_cash(3), "needs_review"), (thousandfold, "loaded")):
        put_return(eight, 3, 2023, prior=prior)
        eight.run_here()
        assert eight.filing("3_2022.xml")["status"] == status
    assert_marts(eight, fresh_marts(eight))


@pytest.fixture(scope="module")
def refiled(first_night, tmp_path_factory):
    """One return changes and another is also filed under company 11. Then each of its two companies has news."""
    site, nights = first_night(), {}

    def night(name):
        run_for(site, "financials")
        nights[name] = kept(site, tmp_path_factory.mktemp("refiled"))

    put_return(site, 5, current=more_cash(77))
    site.put("copy.xml", (site.inbox / "1_2022.xml").read_bytes())
    site.put("manifest.csv", f"file,company_id\ncopy.xml,{invented_id(11)}\n")
    night("first")
    for number in (1, 11):
        site.put(f"{number}.csv", f"company_id,period_end,unit,market_equity\n{invented_id(number)},2022-12-31,1,5\n")
        night(number)
    return nights


def test_a_changed_files_earlier_reading_is_forgotten(refiled):
    with closing(Store(refiled["first"].data)) as store:
        assert store.query("SELECT count(*) FROM readings").item() == 8 + 1  # the returns and the manifest


@pytest.mark.parametrize("number", [1, 11])
def test_each_company_that_a_content_is_filed_under_keeps_its_statements(refiled, number):
    row = refiled[number].row("financials", company_id=invented_id(number), fiscal_year=2022)
    assert (row["market_equity"], row["cash"], built(refiled[number], "figures")) == (5, 91_000, 1)


def test_the_search_for_a_file_that_breaks_a_build_leaves_the_older_files_alone(eight, monkeypatch):
    checked, seen = quality.across_statements, set()

    def failing(financials, sources):
        seen.update(financials["company_id"])
        assert invented_id(10) not in financials["company_id"]
        return checked(financials, sources)

    monkeypatch.setattr(quality, "across_statements", failing)
    for number in (10, 11):
        put_return(eight, number)
    run_for(eight, "filings", "financials")
    assert [eight.filing(f"{number}_2022.xml")["status"] for number in (10, 11)] == ["rejected", "loaded"]
    assert seen == {invented_id(10), invented_id(11)}


def test_a_sync_knows_tonights_companies_without_placing_the_published_files(eight):
    put_return(eight, 9)
    put_return(eight, 10, 2040)
    eight.put("2_2022.xml", as_tax_xml(filing(11)))
    eight.put("panel.csv", f"company_id,fiscal_year,total_assets\n{invented_id(12)},2022,9\n{invented_id(13)},2040,9\n")
    eight.put("sectors.csv", f"company_id,name,nace\n{invented_id(14)},Stavby,41200\n")
    wanted = sorted(invented_id(number) for number in (1, *range(3, 10), 11, 12, 14))

    def asked_about():
        with closing(Store(eight.data)) as store, patch.object(Placement, "close"):
            companies, _ = czech_companies(store, date.today())
            return companies, store.query("FROM files_in_scope").height

    with patch.object(Steps, "publish"):
        eight.run_here()
    assert asked_about() == (wanted, 5)
    run_for(eight, "financials")
    assert asked_about() == (wanted, 2)  # the tables, which may describe companies
    min(eight.data.glob("versions/*/work/period_ledger/*")).unlink()
    assert asked_about() == (wanted, 12)


def test_a_model_that_compares_peers_may_vote(eight, site):
    def families(site):
        return site.row("grades", company_id=invented_id(1), fiscal_year=2022)["voting_families"]

    models = building.catalogue()
    trusted = models | {"tamari": replace(models["tamari"], evidence="cross_checked")}
    site.inbox = eight.inbox
    with patch.object(building, "catalogue", lambda: trusted):
        run_for(site, "grades")
    assert families(site) == families(eight) + 1
