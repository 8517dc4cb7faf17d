"""A company that ARES does not know, from a local server to the marts, the reports and the partner check."""

import json
from contextlib import closing
from datetime import date

import polars as pl
import pytest

from extract.registers.ares.sync import AresSettings, sync_ares
from extract.registers.service import RegisterError, Service, SyncScope
from tests.support.few_marts import only_marts
from tests.support.isir import panel
from tests.support.servers import Reply
from tests.support.stories import store_inbox
from warehouse.query.partners import PARTNER_MARTS, check_partners
from warehouse.query.views import open_marts
from warehouse.reports.wording import Wording

pytestmark = pytest.mark.usefixtures("quick")

MONDAY, TUESDAY, FRIDAY = date(2026, 10, 5), date(2026, 10, 6), date(2026, 10, 9)
STAYS, GOES, GONE_BEFORE, MISTYPED = "99611325", "99611317", "99000016", "99000017"


def knowing(*icos):
    """ARES with no change feed, so that each day's sync asks for every company."""

    def answer(call):
        if "notifikace" in call.path:
            return {"notifikacniDavky": []}
        subjects = [{"ico": ico, "obchodniJmeno": "Vzor"} for ico in json.loads(call.body)["ico"] if ico in icos]
        return {"pocetCelkem": len(subjects), "ekonomickeSubjekty": subjects}

    return answer


@only_marts("company_risk", "register_signals", "risk_history", *PARTNER_MARTS)
def test_the_signal_keeps_its_first_day_and_is_worded_everywhere(site, register):
    site.put("panel.csv", panel([STAYS, GOES, GONE_BEFORE, MISTYPED]))
    store_inbox(site, MONDAY)
    for today, known in ((MONDAY, [STAYS, GOES]), (TUESDAY, [STAYS]), (FRIDAY, [STAYS])):
        register.answer = knowing(*known)
        register.sync(site, "ares", today)
    risk = site.mart("company_risk")
    assert set(risk.select("company_id", "is_missing_from_ares", "missing_from_ares_since", "risk_grade").rows()) == {
        (STAYS, False, None, "B"),
        (GOES, True, TUESDAY, "D"),
        (GONE_BEFORE, True, MONDAY, "D"),
        (MISTYPED, True, None, "B"),
    }
    gone = site.row("company_risk", company_id=GOES)
    assert gone["rating"] == 8
    assert "not found in ARES since 2026-10-06" in gone["main_reasons"]
    assert "nenalezena v ARES od 6. 10. 2026" in gone["main_reasons_cs"]
    signal = site.row("register_signals", company_id=GOES)
    assert (signal["signal"], signal["ended_on"], signal["known_on"]) == ("missing_from_ares", None, FRIDAY)
    history = site.mart("risk_history").filter(company_id=GOES)["signals"].drop_nulls()
    assert history.to_list() == ["missing_from_ares 2026-10-06"]
    assert Wording("cs").signals(history[0]) == ["nenalezena v ARES od 6. 10. 2026"]
    with closing(open_marts(site.data, only=PARTNER_MARTS)) as connection:
        partners = check_partners(connection, pl.DataFrame({"country": "CZ", "company_id": [GOES, MISTYPED]}))
    assert partners.sort("position")["commercial_register"].to_list() == ["not found since 2026-10-06", "not found"]


@only_marts("company_risk", "register_signals")
def test_the_later_answer_of_a_day_counts_in_both_directions(site, register):
    site.put("panel.csv", panel([GOES]))
    store_inbox(site, MONDAY)
    for batch, is_known in enumerate([True, False, True, False], start=1):
        feed = {"notifikacniDavky": [{"cisloDavky": batch}], "seznamNotifikaci": [{"icoId": GOES}]}
        search = knowing(*[GOES] * is_known)
        register.answer = lambda call, feed=feed, search=search: feed if "notifikace" in call.path else search(call)
        register.sync(site, "ares", MONDAY)
        risk = site.row("company_risk")
        assert (risk["is_missing_from_ares"], risk["risk_grade"]) == (not is_known, "B" if is_known else "D")
    assert set(site.mart("register_signals").select("since", "ended_on").rows()) == {(MONDAY, MONDAY), (MONDAY, None)}


def synced(register, **scope):
    settings = AresSettings(**register.manners("ares"))
    with closing(Service(settings)) as service:
        return list(sync_ares(service, settings, SyncScope(MONDAY, "key", companies=[STAYS, GOES], **scope)))[-1].state


def test_a_missing_customer_is_asked_for_again_until_it_is_found(register):
    scope = {"watched": [STAYS, GOES]}
    register.answer = knowing(STAYS)
    scope |= {"state": synced(register, **scope), "checked_on": {STAYS: MONDAY, GOES: MONDAY}}
    register.answer = knowing(STAYS, GOES)
    for asked in ([[GOES]] * 3, []):
        register.calls.clear()
        scope["state"] = synced(register, **scope)
        assert [json.loads(call.body)["ico"] for call in register.calls[1:]] == asked


ONE_OF_TWO = {"pocetCelkem": 2, "ekonomickeSubjekty": [{"ico": STAYS}]}


@pytest.mark.parametrize(
    "replies",
    [
        ["null"],
        [{}],
        [Reply("<html>Not Found", 404)],
        [{"pocetCelkem": 2, "ekonomickeSubjekty": []}],
        [{"ekonomickeSubjekty": [{"ico": STAYS}]}],
        [{"pocetCelkem": 2, "ekonomickeSubjekty": [{"ico": STAYS}, {}]}],
        [{"pocetCelkem": 1, "ekonomickeSubjekty": [{"ico": GONE_BEFORE}]}],
        [ONE_OF_TWO, ONE_OF_TWO],
        [ONE_OF_TWO, Reply({"kod": "NENALEZENO"}, 404)],
    ],
)
def test_a_reply_that_may_be_incomplete_makes_no_company_missing(register, replies):
    def answer(call):
        return {} if "notifikace" in call.path else replies[json.loads(call.body)["start"]]

    register.answer = answer
    with pytest.raises(RegisterError):
        synced(register)
