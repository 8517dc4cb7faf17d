"""What a sync may cost, and what counts as an answer."""

from bisect import bisect_right
from contextlib import closing, suppress
from copy import deepcopy
from datetime import date

import httpx
import pytest

from extract.registers.isir.sync import IsirSettings, sync_isir
from extract.registers.service import RegisterError, Service, SyncScope
from tests.support.few_marts import only_marts
from tests.support.isir import Isir, panel
from tests.support.servers import Call, Reply
from tests.support.stories import only_storing
from warehouse.store import syncs
from warehouse.store.database import Store

pytestmark = pytest.mark.usefixtures("quick")

TODAY, DAY = date(2026, 12, 1), 86_400


def test_isirs_terms_hold_over_kills_and_2000_named_companies_come_first(monkeypatch):
    clock, asked, saved, isir = [1.8e9], [], [None], Isir()

    def request(_, method, url, content, **options):
        asked.append(clock[0])
        return httpx.Response(200, text=isir(Call(httpx.URL(url).path, {}, content)))

    monkeypatch.setattr("extract.registers.service.time", lambda: clock[0])
    monkeypatch.setattr("extract.registers.service.sleep", lambda seconds: clock.__setitem__(0, clock[0] + seconds))
    monkeypatch.setattr(httpx.Client, "request", request)
    monkeypatch.setattr("extract.registers.records.Records.finish", lambda self: self._rows["events"])
    settings = IsirSettings(url="http://127.0.0.1/", lookup_url="http://127.0.0.1/lookup", requests_per_minute=600)
    companies = [f"99{number:06}" for number in range(5000)]
    scope = SyncScope(TODAY, "key", companies=companies, named=companies[-2000:])

    def sync(killed_after=None):
        service = Service(settings, deepcopy(saved[0]), lambda ledger: saved.__setitem__(0, ledger))
        with closing(service), suppress(RegisterError):
            for number, step in enumerate(sync_isir(service, settings, scope)):
                rows = step.readings.get("", [])
                scope.state = step.state
                scope.checked_on |= {row["company_id"]: TODAY for row in rows if row["event"] == "checked"}
                if number == killed_after:
                    return

    for killed_after in (3, 30, 1500, None, None):
        sync(killed_after)
    assert len(asked) == 3000 and scope.checked_on.keys() >= set(scope.named)
    clock[0] += DAY + 60
    sync()
    assert len(scope.checked_on) == 5000
    for seconds, most in ((60, 50), (DAY, 3000)):
        assert max(bisect_right(asked, at + seconds) - index for index, at in enumerate(asked)) <= most


def synced_night(site, register, name, **manners):
    """One run that reads the inbox and syncs the register."""
    return site.run_here(TODAY, sync={"registers": [name], name: register.manners(name, **manners)})


@only_marts("register_coverage")
def test_the_ledger_is_stored_and_a_stopped_sync_says_what_remains(site, register):
    site.put("panel.csv", panel(f"99{number:06}" for number in range(9)))
    register.answer = Isir()
    assert synced_night(site, register, "isir", requests_per_run=4).lines[-1].endswith("about 7, nights: 2")
    with closing(Store(site.data)) as store:
        assert syncs.ledger(store, "isir").count_in_last_day() == 4


@only_marts("register_coverage", "company_risk")
def test_an_outage_of_ares_is_no_answer(site, register):
    site.put("panel.csv", panel(["99000016"]))
    for outage in (Reply("<html>Not Found</html>", 404), {"kod": "UDRZBA"}):
        register.answer = lambda _, outage=outage: outage
        assert "the last sync stopped" in synced_night(site, register, "ares").lines[-1]
        assert site.row("company_risk")["ares_checked_on"] is None


@only_marts("company_risk")
def test_a_vat_payer_that_is_listed_again_with_its_old_date(site, register):
    site.put("panel.csv", panel(["99000016"]))
    payer = '<statusPlatceDPH dic="{}" nespolehlivyPlatce="ANO" datumZverejneniNespolehlivosti="2020-01-02"/>'
    for listed, grade in ((["99000016"], "D"), ([], "B"), (["99000016"], "D")):
        reply = f'<r><status statusCode="0"/>{"".join(map(payer.format, ["99000024", *listed]))}</r>'
        register.answer = lambda _, reply=reply: reply
        synced_night(site, register, "vat")
        assert site.row("company_risk")["risk_grade"] == grade


@only_marts("register_status")
def test_ruz_follows_its_companies_by_its_lists(site, register):
    units = {n: {"id": n, "ico": f"9900000{n}", "pravnaForma": "112", "nazovUJ": "Vzor s. r. o."} for n in range(1, 6)}
    changed = []

    def answer(call):
        if "id" in call.query:
            return units[int(call.query["id"])]
        ids = [int(call.query["ico"][-1])] if "ico" in call.query else changed
        return {"id": ids if call.path == "/uctovne-jednotky" else []}

    def cost(count):
        register.calls.clear()
        register.sync(site, "ruz", TODAY, [unit["ico"] for unit in units.values()][:count])
        return len(register.calls)

    register.answer = answer
    assert cost(4) == 8
    with only_storing():
        assert [cost(4), cost(5)] == [3, 5]
    units[2]["datumZrusenia"] = units[2]["datumPoslednejUpravy"] = "2026-11-30"
    changed.append(2)
    assert cost(5) == 4
    assert site.row("register_status")["dissolved_on"] == date(2026, 11, 30)
