"""A backfill in budgeted runs. The budget here is so small that each run reads only the one file that it must."""

import zipfile

import pytest

from examples.inventing import as_tax_xml, invented_id
from pipelines import ingest, steps
from tests.support.few_marts import only_marts
from tests.support.filings import filing, more_cash
from tests.support.scanning import scan
from tests.support.site import TIMELESS, Site, is_same, snapshot
from warehouse.store import files

pytestmark = pytest.mark.usefixtures("module_quick")

NO_TIME = 1e-9
HELD, RECENT, OLD, ZIPPED = (invented_id(number) for number in (1, 2, 3, 4))
COMPARED = TIMELESS - {"score_changes"}


def beside(site, name):
    """Another data folder for the same inbox, with the same OCR results."""
    other = Site(site.inbox.parent / name)
    other.inbox = site.inbox
    other.data.mkdir()
    (other.data / "ocr").symlink_to(site.data / "ocr")
    return other


@pytest.fixture(scope="module")
def delivered(module_site):
    """An inbox of cheap files and four scans, of which nothing is read yet."""
    site = module_site
    (site.data / "ocr").mkdir(parents=True)
    site.put(f"a/{OLD}/2018.tif", scan(3, 2018))
    site.put("b/scan.tif", scan(2, 2023))
    site.put("b/manifest.csv", f"file,company_id,period_end\nscan.tif,{RECENT},2023-12-31\n")
    site.put(f"c/{HELD}/2017.tif", scan(1, 2017))
    site.put(f"c/{HELD}/2022.xml", as_tax_xml(filing(1)))
    with zipfile.ZipFile(site.inbox / "d.zip", "w") as archive:
        archive.writestr(f"{ZIPPED}/2019.tif", scan(4, 2019))
        archive.writestr(f"{ZIPPED}/2022.xml", as_tax_xml(filing(4)))
    site.put("portfolio.csv", f"company_id,exposure\n{HELD},100\n")
    return site


@pytest.fixture(scope="module")
def whole(delivered):
    assert delivered.run_here().statuses == {"loaded": 8}
    return delivered


def waiting(site):
    return [file.removeprefix(f"{site.inbox}/") for file in site.mart("waiting_files")["file"]]


@pytest.mark.slow
def test_budgeted_runs_with_a_kill_among_them_end_as_one_run_does(whole, monkeypatch):
    site, queues = beside(whole, "budgeted"), []
    monkeypatch.setattr(ingest, "_BATCHES_IN_A_ROUND", 1)
    monkeypatch.setattr(ingest, "_BATCH_FILES", 2)

    def kill(*_):
        raise KeyboardInterrupt

    for night in range(12):
        if night in (1, 6):
            with monkeypatch.context() as killed, pytest.raises(KeyboardInterrupt):
                killed.setattr(files, "replace_waiting", kill)
                site.run_here(budget_minutes=NO_TIME)
        site.run_here(budget_minutes=NO_TIME)
        queues.append(waiting(site))
        assert sorted(queues[-1]) == [
            f.removeprefix(f"{site.inbox}/") for f in site.mart("filings", status="waiting")["file"]
        ]
        if not queues[-1]:
            break
    assert len(queues) > 4 and not queues[-1]
    assert is_same(snapshot(site, COMPARED), snapshot(whole, COMPARED))


@only_marts("waiting_files", "filings", "company_risk", "portfolio_risk")
def test_cheap_files_come_first_then_the_portfolios_scans_then_the_latest(delivered, monkeypatch):
    site, seen = beside(delivered, "in_turn"), []
    monkeypatch.setattr(steps, "_MANY_SCANS", 0)
    monkeypatch.setattr(ingest.Ingest, "load_scans", lambda *_: seen.append(waiting(site)) or 1 / 0)
    with pytest.raises(ZeroDivisionError):
        site.run_here()
    turns = [f"c/{HELD}/2017.tif", "b/scan.tif", f"d.zip/{ZIPPED}/2019.tif", f"a/{OLD}/2018.tif"]
    assert seen == [turns]
    assert site.mart("waiting_files")["company_id", "fiscal_year"].rows() == [
        (HELD, 2017), (RECENT, 2023), (ZIPPED, 2019), (OLD, 2018)
    ]  # fmt: skip
    for mart in ("company_risk", "portfolio_risk"):
        row = site.row(mart, company_id=HELD)
        assert row["files_waiting"] == 1 and row["main_reasons"].count("some of its files are not read yet") == 1
    monkeypatch.undo()
    summary = site.run_here(budget_minutes=NO_TIME)
    assert waiting(site) == turns[1:] and not summary.shortfalls
    assert "Waiting for the next run: 3 files, of which 3 are known to be scans" in summary.lines
    assert site.row("company_risk", company_id=HELD)["files_waiting"] == 0


@pytest.mark.slow
def test_a_long_run_publishes_as_it_goes(whole):
    site = beside(whole, "published")
    site.run_here(publish_minutes=NO_TIME)
    runs = site.mart("runs")
    assert len(runs) > 3 and runs["files_read"].sum() == 8 and runs["companies"].is_sorted()
    assert is_same(snapshot(site, COMPARED), snapshot(whole, COMPARED))


@pytest.mark.slow
def test_a_changed_file_keeps_its_figures_while_it_waits_and_one_that_leaves_is_forgotten(site):
    for number in (1, 2, 3):
        site.put(f"{number}.xml", as_tax_xml(filing(number)))
    site.run_here()
    before = site.row("financials", company_id=RECENT)["total_assets"]
    for number in (1, 2):
        site.put(f"{number}.xml", as_tax_xml(filing(number, current=more_cash(5))))
    leaving = site.put("9.xml", as_tax_xml(filing(9)))
    assert (
        "Waiting for the next run: 2 files"
        in site.cli("run", site.inbox, "--direct", "--strict", "--budget", 1e-5).stderr
    )
    assert site.row("financials", company_id=RECENT)["total_assets"] == before
    leaving.unlink()
    site.run_here()
    assert site.row("financials", company_id=RECENT)["total_assets"] == before + 5000
    assert not waiting(site) and set(site.mart("filings")["status"]) == {"loaded"}
