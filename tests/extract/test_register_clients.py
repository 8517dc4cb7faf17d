"""The Czech register clients, over HTTP to a local server that replays the recorded replies."""

import json
import re
from contextlib import closing
from datetime import date
from xml.sax.saxutils import escape

import pytest

from extract.registers.ares.sync import AresSettings, sync_ares
from extract.registers.isir.sync import IsirSettings, sync_isir
from extract.registers.ruz.sync import RuzSettings, sync_ruz
from extract.registers.service import BlockedError, RegisterError, Service, SyncScope
from extract.registers.vat.sync import VatSettings, sync_vat
from tests.support.few_marts import only_marts
from tests.support.servers import Reply

pytestmark = pytest.mark.usefixtures("quick")

MONDAY, TUESDAY, FRIDAY = date(2026, 10, 5), date(2026, 10, 6), date(2026, 10, 9)
CLIENTS = {
    "ares": (sync_ares, AresSettings),
    "isir": (sync_isir, IsirSettings),
    "vat": (sync_vat, VatSettings),
    "ruz": (sync_ruz, RuzSettings),
}


def panel(*icos):
    return "company_id,fiscal_year,total_assets,equity,liabilities\n" + "".join(
        f"{ico},2025,100,60,40\n" for ico in icos
    )


def stream_reply(content):
    return f'<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><r>{content}<status><stav>OK</stav></status></r></s:Body></s:Envelope>'


def stream_event(number, kind, case, debtor=None):
    party = f"<osoba><druhRoleVRizeni>DLUŽNÍK</druhRoleVRizeni><druhOsoby>P</druhOsoby><ic>{debtor}</ic></osoba>"
    note = escape(f"<udalost>{party}</udalost>") if debtor else ""
    return stream_reply(
        f"<data><id>{number}</id><datumZverejneniUdalosti>2026-10-01T09:00:00.000+02:00</datumZverejneniUdalosti>"
        f"<spisovaZnacka>{case}</spisovaZnacka><typUdalosti>{kind}</typUdalosti><poznamka>{note}</poznamka></data>"
    )


class Recorded:
    def __init__(self, formats):
        self.read = lambda name: (formats / name).read_text("utf-8")
        self.profiles = {"00514152": json.loads(self.read("ares/vyhledat_budvar.json"))["ekonomickeSubjekty"][0]}
        self.profiles["00006947"] = json.loads(self.read("ares/subjekt_00006947.json"))
        self.entries = {"24278815": json.loads(self.read("ares/vr_24278815_sro_with_owners.json"))}
        self.feed, self.pages = {7: []}, {}
        self.vat_list = self.read("vat_crpdph/seznam_nespolehlivych.xml")

    def __call__(self, call):
        if "notifikace/vyhledat" in call.path:
            return {"notifikacniDavky": [{"cisloDavky": number} for number in self.feed]}
        if "cislo-davky" in call.path:
            return {"seznamNotifikaci": [{"icoId": ico} for ico in self.feed[int(call.path.rpartition("/")[2])]]}
        if call.path.endswith("/vyhledat"):
            return self.search(call.path, json.loads(call.body))
        if call.path == "/lookup":
            known = {"25083325": "konkurs_ongoing", "45795908": "ended"}
            return self.read(f"isir/cuzk_{known.get(re.search('<ic>(.*?)<', call.body)[1], 'empty_WS2')}.xml")
        if "PosledniId" in call.body:
            return stream_reply("<cisloPosledniId>100</cisloPosledniId>")
        if cursor := re.search("<idPodnetu>(.*?)<", call.body):
            return self.pages.get(int(cursor[1]), stream_reply(""))
        return self.vat_list if "Nespolehlivy" in call.body else self.read("sk_ruz/id_list_empty_2018_style.json")

    def search(self, path, asked):
        if len(asked["ico"]) > 100:
            return Reply(self.read("ares/error_400_too_many_results.json"), 400)
        if "-res/" in path:
            return Reply({"kod": "NENALEZENO"}, 404)
        found = [own for ico, own in (self.entries if "-vr/" in path else self.profiles).items() if ico in asked["ico"]]
        return {"pocetCelkem": len(found), "ekonomickeSubjekty": found[asked["start"] :][:1]}  # a page for each


@pytest.fixture
def recorded(register, shared):
    register.answer = Recorded(shared / "formats")
    return register.answer


def steps(register, name, **manners):
    sync, settings = CLIENTS[name]
    own = settings(**register.manners(name, **manners))
    with closing(Service(own)) as service:
        return [step.state for step in sync(service, own, SyncScope(MONDAY, "key", companies=["00514152"]))]


@pytest.mark.parametrize("name", CLIENTS)
@pytest.mark.parametrize("fault", [Reply(status=429), Reply("<html>oops", 500), Reply("not a reply"), Reply(delay=1.5)])
def test_a_passing_fault_is_waited_out_and_a_lasting_one_reported(register, recorded, name, fault):
    expected = steps(register, name)
    register.faults = [fault]
    assert steps(register, name, timeout_seconds=0.3 if fault.delay else 5) == expected
    register.calls, register.faults = [], [fault] * 3
    with pytest.raises(RegisterError):
        steps(register, name, timeout_seconds=0.1 if fault.delay else 5)
    assert not register.faults


@pytest.mark.parametrize("name", CLIENTS)
def test_a_refusal_is_never_retried(register, recorded, name):
    register.faults = [Reply(status=403)]
    with pytest.raises(BlockedError):
        steps(register, name)
    assert len(register.calls) == 1


@pytest.mark.parametrize("name", ["isir", "vat"])
def test_soap_faults_and_a_missing_service_are_reported(register, recorded, name):
    register.faults = [Reply(recorded.read("isir/cuzk_fault_http500.xml"), 500), Reply(status=404)]
    with pytest.raises(RegisterError, match="Data nejsou validní"):
        steps(register, name)
    with pytest.raises(RegisterError, match="404"):
        steps(register, name)
    assert len(register.calls) == 2


def test_requests_are_paced_and_back_off(register, recorded, pauses):
    register.faults = [Reply(status=500), Reply(status=500), Reply(status=429, headers=[("Retry-After", "90")])]
    steps(register, "ares", first_wait_seconds=10, attempts=4, requests_per_minute=12)
    assert pauses[:5] == pytest.approx([0, 10, 20, 90, 5], abs=2)
    with pytest.raises(ValueError, match="500"):
        AresSettings(requests_per_minute=501)


@pytest.mark.slow
def test_ares_in_batches_with_resuming_and_its_change_feed(site, register, recorded):
    icos = ["00006947", "00514152", "24278815", *(f"99{number:06}" for number in range(130))]
    site.put("panel.csv", panel(*icos))
    site.run_here(today=MONDAY)
    register.faults = [None] * 5 + [Reply(status=503)] * 3  # down after the first hundred
    summary = register.sync(site, "ares", MONDAY)
    assert summary.companies == 133
    assert "Register ares: never synced to its end; the last sync stopped: HTTP 503" in summary.lines
    assert site.mart("company_risk")["ares_checked_on"].count() == 100
    assert site.row("companies", company_id="00514152")["region"] == "Jihočeský kraj"  # from the second page
    assert site.row("company_risk", company_id="99000001")["is_missing_from_ares"]

    register.calls.clear()
    register.sync(site, "ares", MONDAY)
    assert json.loads(register.calls[1].body)["ico"] == icos[100:]

    register.calls.clear()
    links = site.mart("links")
    recorded.feed[8], recorded.entries = ["24278815", "11111111"], {}
    register.sync(site, "ares", TUESDAY)
    assert json.loads(register.calls[2].body)["ico"] == ["24278815"]
    risk = site.row("company_risk", company_id="24278815")
    assert (risk["name"], risk["is_missing_from_ares"], risk["ares_checked_on"]) == ("Able.cz s.r.o.", True, TUESDAY)
    assert len(links) and site.mart("links").equals(links)


@only_marts("company_risk", "score_changes", "register_coverage")
def test_isir_looks_companies_up_and_follows_its_stream_from_the_cursor(site, register, recorded):
    site.put("panel.csv", panel("25083325", "45795908", "99000001"))
    site.run_here(today=MONDAY)
    assert set(site.mart("company_risk")["risk_grade"]) == {"B"}
    register.sync(site, "isir", MONDAY)
    risk = {row["company_id"]: row for row in site.mart("company_risk").to_dicts()}
    assert (risk["25083325"]["risk_grade"], risk["25083325"]["insolvent_since"]) == ("F", date(2022, 9, 13))
    assert risk["45795908"]["risk_grade"] == "B"  # its case still reads ÚPADEK, but has ended
    assert (risk["99000001"]["is_insolvent"], risk["99000001"]["isir_checked_on"]) == (False, MONDAY)
    assert site.row("score_changes", subject="risk_grade")["cause"] == "register"

    recorded.pages = {
        100: recorded.read("isir/public_ws_page.xml"),
        81530365: stream_event(81530400, 75, "INS 1/2026"),
        81530400: stream_event(81530401, 1, "INS 1/2026", debtor="99000001"),
    }
    register.faults = [None, None, *[Reply(status=500)] * 3]
    summary = register.sync(site, "isir", FRIDAY)
    assert "Register isir: as of 2026-10-05, 4 days old; the last sync stopped: HTTP 500" in summary.lines
    register.calls.clear()
    register.sync(site, "isir", FRIDAY)
    assert [re.search("<idPodnetu>(.*?)<", call.body)[1] for call in register.calls] == ["81530400", "81530401"]
    failed = site.row("company_risk", company_id="99000001")
    assert (failed["risk_grade"], failed["isir_checked_on"]) == ("F", FRIDAY)
    assert b"VZOROVA" not in (site.data / "warehouse.duckdb").read_bytes()


@pytest.mark.slow
def test_the_vat_list_a_block_and_the_partner_check(site, register, recorded):
    site.put("panel.csv", panel("00121100", "99000001"))
    partners = site.put("../partners.csv", "Dodavatel;IČO\nA;121100\nB;99000001\nC;27205746\n")

    def check():
        rows = json.loads(site.cli("check", partners, "--format", "json").stdout)
        return [(row["grade"], row["vat"], row["insolvency"]) for row in sorted(rows, key=lambda r: r["position"])]

    site.run_here(today=MONDAY, sync={"vat": register.manners("vat")})
    assert not register.calls  # it is opt-in
    assert check() == [(grade, "not checked", "not checked") for grade in ("B", "B", "NR")]
    site.run_here(today=MONDAY, sync={"registers": ["vat"], "vat": register.manners("vat")})
    assert check() == [
        ("D", "unreliable since 2017-03-16", "not checked"),
        ("B", "not listed", "not checked"),
        ("D", "unreliable since 2024-06-19", "not checked"),
    ]
    register.faults = [Reply(re.sub("<statusPlatceDPH.*/>", "", recorded.vat_list)), Reply(status=403)]
    assert "came back empty" in register.sync(site, "vat", TUESDAY).lines[-1]
    assert "--unblock" in register.sync(site, "vat", TUESDAY).lines[-1]
    register.calls.clear()
    recorded.vat_list = recorded.vat_list.replace("00121100", "7001010000")
    register.sync(site, "vat", FRIDAY)
    assert not register.calls
    register.sync(site, "vat", FRIDAY, unblock=True)
    assert site.row("company_risk", company_id="00121100")["risk_grade"] == "B"
    assert "7001010000" not in site.mart("events")["company_id"]
