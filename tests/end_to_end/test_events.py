"""What happens to an inbox and a data folder over several nights."""

import csv
import os
import shutil
from datetime import date
from unittest.mock import patch

import duckdb
import pytest

from examples.inventing import as_tax_xml, invented_id
from pipelines import upkeep
from tests.support.few_marts import only_marts
from tests.support.filings import NEW, RUINED, filing, more_cash, panel, without_id
from tests.support.site import ROOT, is_same, snapshot
from tests.support.stories import SharedNights, store_inbox, without_steps
from tests.support.tables import zipped
from warehouse import WarehouseError
from warehouse.marts.catalogue import MARTS
from warehouse.query import analysts

pytestmark = pytest.mark.usefixtures("quick")

A, B = map(invented_id, (1, 2))

nights = SharedNights(has_views=True)


def equity(company, amount):
    return f"company_id,fiscal_year,total_assets,equity\n{company},2022,100,{amount}\n"


def companies(site):
    return set(site.mart("company_risk")["company_id"])


@pytest.mark.slow
def test_lost_and_damaged_files_are_rebuilt_even_by_a_backtest(site):
    site.put("a.xml", as_tax_xml(filing(1, prior=NEW)))
    site.run_here()
    before = snapshot(site, ["sector_ratios", "scores", "financials", "grades"])
    (site.data / "marts/sector_ratios/2021.parquet").unlink()
    (site.data / "marts/scores/2022_00001.parquet").write_bytes(b"PAR1")
    decayed = site.data / "marts/financials/2022_00001.parquet"
    status = decayed.stat()
    decayed.write_bytes(bytes(status.st_size))
    os.utime(decayed, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "missing or damaged" in site.cli("fit", "--as-of", "2025-12-31", status=1).stderr
    upkeep.backtest(site.request(), date(2025, 12, 31), [1], 6, ["in05"])
    assert is_same(before, snapshot(site, before))

    tested = site.mart("backtest")
    for lost in (site.data / "marts/../state.json", site.data / "marts"):
        lost.unlink()
        site.run_here()
        assert is_same(before | {"backtest": tested}, snapshot(site))


@nights.story
def test_a_copied_folder_never_shows_the_marts_of_its_original(site):
    query = f"SELECT equity FROM financials WHERE company_id = '{site.company(1)}'"
    site.put("panel.csv", equity(site.company(1), 50))
    yield
    copy = shutil.copytree(site.data, site.data.with_name("copy"), symlinks=True)
    with duckdb.connect(copy / "bonita.duckdb", read_only=True) as connection:
        assert connection.sql(query).fetchall() == [(50,)]
        site.put("panel.csv", equity(site.company(1), -90))
        yield
        assert connection.sql(query).fetchall() == [(50,)]


@only_marts("company_risk")
def test_an_emptied_or_vanished_source_is_noticed(site):
    assert site.run_here().missed == []
    path = site.put("panel.csv", equity(A, 50))
    with without_steps("publish"):
        assert site.run_here().missed == []
    path.unlink()
    assert "is empty" in site.cli("run", site.inbox, "--direct", "--strict", status=3).stderr
    site.inbox.rmdir()
    with pytest.raises(FileNotFoundError, match="does not exist"):
        site.run_here()
    assert companies(site) == {A}


@nights.story
def test_a_filing_date_on_one_rival_does_not_outrank_a_later_compiling(site):
    for name, cash, day in (("march.xml", 1, date(2023, 3, 1)), ("october.xml", 2, date(2023, 10, 1))):
        compiled_on = f'<VetaD d_zjist="{day:%d.%m.%Y}" '.encode()
        site.put(name, site.tax_return(1, current=more_cash(cash)).replace(b"<VetaD ", compiled_on))
    site.put("manifest.csv", "file,filed_on\nmarch.xml,2023-04-02\n")
    yield
    assert site.row("financials")["cash"] == 92_000


@nights.story
def test_a_manifest_moves_the_whole_period(site):
    site.put("a.xml", site.tax_return(1, current=more_cash(5), prior=NEW))
    site.put("manifest.csv", f"file,company_id,period_end\na.xml,{site.company(1)},2023-12-31\n")
    yield
    assert site.mart("financials")["period_start", "period_end", "cash"].rows() == [
        (None, date(2022, 12, 31), 90_000),
        (date(2023, 1, 1), date(2023, 12, 31), 95_000),
    ]


@nights.story
def test_a_moved_file_leaves_its_old_company_and_a_removed_one_stays(site):
    a, b, c = site.companies(3)
    misfiled = site.put(f"{a}/return.xml", without_id(site.tax_return(1)))
    other = site.put("other.xml", site.tax_return(3))
    yield
    misfiled.parent.rename(site.inbox / b)
    other.unlink()
    assert (yield).read == 0
    assert companies(site) == {b, c}


@only_marts("overrides", "filings")
def test_a_copy_of_the_inbox_takes_the_place_of_the_old_one(site):
    site.put("overrides.csv", f"company_id,rating,note,author\n{A},7,a dispute,desk\n")
    site.put("loose/panel.csv", equity(A, 50))
    site.put("loose.csv", "file,filed_on\nloose/panel.csv,2024-03-01\n")
    site.run_here()
    old, site.inbox = site.inbox, shutil.copytree(site.inbox, site.inbox.with_name("copy"))
    (site.inbox / "loose.csv").unlink()
    with without_steps("publish"):
        site.run_here()
    site.put("overrides.csv", f"company_id,rating,note,author\n{A},4,it is settled,desk\n")
    site.run_here()
    assert site.row("overrides")["rating"] == 4
    # What a manifest says of a file is not lost with it.
    kept = {file for file in site.mart("filings")["file"] if file.startswith(f"{old}/")}
    assert kept == {f"{old}/loose.csv", f"{old}/loose/panel.csv"}


@nights.story
def test_a_manifest_like_an_earlier_one_is_no_move(site):
    a, b = site.companies(2)
    for company, assets in ((a, 100), (b, 200)):
        shutil.rmtree(site.inbox)
        site.put(f"{company}/accounts.csv", f"company_id,fiscal_year,total_assets\n{company},2022,{assets}\n")
        site.put(f"{company}/manifest.csv", f"file,company_id,unit\naccounts.csv,{a},1000\n")
        yield
    assert site.mart("financials")["total_assets"].to_list() == [100_000, 200_000]


@nights.story
def test_a_redelivered_zip_replaces_all_its_members(site):
    for name, cash in (("first.xml", 1), ("second.xml", 2)):
        site.put("delivery.zip", zipped({name: site.tax_return(1, current=more_cash(cash))}))
        yield
    assert (site.row("financials")["cash"], site.row("filings")["file"][-10:]) == (92_000, "second.xml")


@nights.story
def test_a_second_copy_of_a_portfolio_under_another_name_is_pointed_out(site):
    a, b, c = site.companies(3)
    site.put("export.csv", f"ico;saldo\n{a};5\n{b};6\n")
    site.put("saldo.csv", f"ico;saldo\n{a};7\n{b};8\n{c};1\n")
    assert "export.csv too, and both count" in "".join((yield).lines)


@nights.story
def test_upkeep_keeps_the_nights_news(site):
    site.put("2021.xml", site.tax_return(1, 2021))
    site.put("other.xml", site.tax_return(2, 2018))  # of another year, so that it is nobody's peer
    yield
    site.put("2022.xml", site.tax_return(1, current=RUINED))
    yield
    news = site.mart("score_changes")
    yield lambda common: upkeep.read_again(common.request(), [])
    yield lambda common: upkeep.set_withdrawn(common.request(), site.path_end("other.xml"), True, None)
    assert len(news) and site.mart("score_changes").equals(news)
    assert companies(site) == {site.company(1)}


@pytest.mark.slow
def test_a_second_review_table_keeps_the_corrections_of_the_first(site):
    for company in (A, B):
        rows = ["AKTIVA CELKEM;1000", "Stálá aktiva;6O0", "Oběžná aktiva;400"]
        site.put(f"{company}.csv", "\n".join([f"Rozvaha k 31.12.2022 v tis. Kč, IČO {company}", "Text;2022", *rows]))
        site.run_here()
        site.cli("review")
        [table] = (site.data / "review").glob("*.csv")
        blank = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
        with (site.inbox / table.name).open("w", newline="") as file:
            writer = csv.DictWriter(file, blank[0])
            writer.writeheader()
            writer.writerows(row | {"amount": row["amount"] or 600} for row in blank)
        site.run_here()
    assert site.mart("financials")["fixed_assets"].to_list() == [600_000, 600_000]


@pytest.mark.slow
def test_a_withdrawal_accepts_its_own_loss_and_no_other(site):
    site.put("panel.csv", panel(20))
    site.put("other.xml", as_tax_xml(filing(1)))
    site.run_here()
    upkeep.set_withdrawn(site.request(), "panel.csv", True, None)
    assert companies(site) == {A}
    upkeep.set_withdrawn(site.request(), "panel.csv", False, None)

    site.put("panel.csv", panel(3))
    for refused in (site.run_here, lambda: upkeep.set_withdrawn(site.request(), "other.xml", True, None)):
        with pytest.raises(WarehouseError, match="where the last had 21"):
            refused()
    assert len(companies(site)) == 21


NEW_MART = """
from warehouse.marts.definition import Mart, count, text
from warehouse.release.parts import part

MARTS = {"census": Mart("Companies by country.", ("country",), {"country": text("Where."), "len": count("How many.")})}


@part(writes=["census"], reads=["companies"])
def census(companies):
    return {"census": companies.scan().group_by("country").len().collect()}
"""


def test_a_new_mart_is_one_file(site, tmp_path):
    assert "census" not in MARTS
    for package in ("extract", "transform", "scoring", "warehouse", "pipelines"):
        shutil.copytree(ROOT / package, tmp_path / "code" / package)
    (tmp_path / "code/warehouse/marts/census.py").write_text(NEW_MART)
    site.put("panel.csv", panel(4))
    store_inbox(site)
    site.cli_in_new_process("run", site.inbox, "--direct", cwd=tmp_path / "code")
    with duckdb.connect(site.data / "bonita.duckdb", read_only=True) as connection:
        assert connection.sql("FROM census").fetchall() == [("CZ", 4)]


@nights.story
def test_the_views_serve_again_until_the_file_or_a_marts_columns_change(site):
    def night(number):
        site.put(f"{number}.xml", site.tax_return(number))
        yield
        with duckdb.connect(site.data / "bonita.duckdb", read_only=True) as connection:
            query = "SELECT count(*) FROM company_risk WHERE company_id IN ?"
            assert connection.execute(query, [site.companies(4)]).fetchall() == [(number,)]
            return made.call_count, "contract" in connection.view("portfolio_risk").columns

    with patch.object(analysts, "_create_views", wraps=analysts._create_views) as made:
        assert (yield from night(1)) == (1, False)
        assert (yield from night(2)) == (1, False)
        with duckdb.connect(site.data / "bonita.duckdb") as connection:
            connection.execute("DROP VIEW company_risk")
        assert (yield from night(3)) == (2, False)
        site.put("portfolio.csv", f"company_id,exposure,contract\n{site.company(1)},5,a\n")
        assert (yield from night(4)) == (3, True)


@nights.story
def test_a_name_that_is_no_text_is_read_and_known_again(site):
    site.put(os.fsdecode(b"z\xe1v\xecrka.csv"), equity(site.company(1), 50))
    assert (yield).read == 1
    assert (yield).read == 0
    assert site.row("financials")["equity"] == 50


@nights.story
def test_a_restored_or_deleted_warehouse_publishes_what_it_has_just_read(site):
    """The store is every story's, so it is only touched after the second night and the other stories' commands."""
    store = site.data / "warehouse.duckdb"

    def restore(_):
        store.write_bytes(backup)

    site.put("panel.csv", equity(site.company(1), 50))
    yield
    backup = store.read_bytes()
    for amount, command in ((60, None), (-90, restore), (7, lambda _: store.unlink())):
        if command:
            yield command
        site.put("panel.csv", equity(site.company(1), amount))
        yield
        assert site.row("financials")["equity"] == amount
