"""What the stored folders of earlier formats do not hold: registers that were synced, and a cache of OCR."""

import json
from contextlib import closing
from datetime import date

import pytest

from extract.options import BY_WAY_OF_COLOUR
from tests.support.few_marts import only_marts
from tests.support.isir import Isir, panel
from tests.support.site import Site, saved
from warehouse.store import syncs
from warehouse.store.database import Store
from warehouse.store.migrations import tables

pytestmark = pytest.mark.usefixtures("module_quick")

TODAY, SINCE = date(2026, 12, 1), "2026-01-01"
BACK, GONE, LISTED_ANEW = "99000016", "99000024", "99000032"
BANKRUPT = "99000041"


def store_of_format(site, number, cursors):
    """An open store that no later migration has touched."""
    site.data.mkdir()
    with pytest.MonkeyPatch.context() as earlier:
        earlier.setattr(tables, "MIGRATIONS", tables.MIGRATIONS[:number])
        store = Store(site.data)
    for register, cursor in cursors.items():
        store.set_fact(f"sync_state_{register}", json.dumps(cursor))
    return closing(store)


def add_reply(store, records):
    """In the columns of format 1."""
    store.query("INSERT INTO files (file, sha256, stamp, path_ids, is_archive) VALUES ('reply', 'r', 'r', [], true)")
    store.query("INSERT INTO readings VALUES (0, 'r', 'register', 'loaded', NULL, [], true)")
    store.set_fact("next_reading_id", 1)
    for row, event in enumerate(records):
        store.query("INSERT INTO raw_events VALUES (0, ?, 'CZ', ?, ?, ?, ?, ?)", row, *event)


CURSORS = [
    (1, "ares", {"batch": 7, "since": SINCE}, {"batch": 7}),
    (1, "isir", {"cursor": 9, "since": SINCE}, {"cursor": 9}),
    (1, "isir", {"cursor": 9, "since": None}, {"wants_history": True}),
    (1, "vat", {"listed": [BACK]}, {"listed": [BACK], "lists": 1}),
    (2, "isir", {"cursor": 9, "since": SINCE}, {"cursor": 9}),
    (2, "ares", {"batch": 7, "since": SINCE, "has_entries": True}, None),
    (2, "isir", {"cursor": 9, "since": None, "has_steps": True}, None),
    (2, "vat", {"listed": [BACK], "lists": 4}, None),
]


@pytest.mark.parametrize(("number", "register", "stored", "changed_to"), CURSORS)
def test_a_sync_of_format_1_is_due_again_and_one_of_format_2_goes_on(site, number, register, stored, changed_to):
    with store_of_format(site, number, {register: stored}):
        pass
    with closing(Store(site.data)) as store:
        assert syncs.cursor(store, register) == (changed_to or stored)


LISTED, STRUCK, LISTED_AGAIN, DECLARED = date(2020, 1, 2), date(2025, 6, 1), date(2026, 2, 1), date(2026, 3, 2)


def vat_lists():
    events = [(payer, "vat_unreliable", LISTED) for payer in (BACK, GONE, LISTED_ANEW, BACK)]
    events += [(payer, "vat_reliable", STRUCK) for payer in (BACK, GONE, LISTED_ANEW)]
    return [(*event, None, "vat") for event in (*events, (LISTED_ANEW, "vat_unreliable", LISTED_AGAIN))]


def insolvency_case():
    case = f"INS {BANKRUPT}/2026"
    events = [(BANKRUPT, "debtor", date(2026, 2, 2), case), (None, "bankruptcy_declared", DECLARED, case)]
    return [(*event, "isir") for event in (*events, (BANKRUPT, "checked", date(2026, 4, 1), None))]


@pytest.fixture(scope="module", params=[SINCE, None])
def synced_in_format_1(request, tmp_path_factory):
    """The site after its first run, and the day since which it had followed the insolvency register."""
    site, since = Site(tmp_path_factory.mktemp("synced")), request.param
    cursors = {"vat": {"listed": [BACK, LISTED_ANEW]}, "isir": {"cursor": 0, "since": since}}
    with store_of_format(site, 1, cursors) as store:
        add_reply(store, [*vat_lists(), *insolvency_case()])
    site.put("panel.csv", panel([BACK, GONE, LISTED_ANEW, BANKRUPT]))
    with only_marts("company_risk"):
        site.run_here(TODAY)
    return saved(site), since


def test_unnumbered_vat_lists_follow_the_last_one(synced_in_format_1):
    restored, _ = synced_in_format_1
    since = dict(restored().mart("company_risk").select("company_id", "vat_unreliable_since").rows())
    assert since == {BACK: LISTED, GONE: None, LISTED_ANEW: LISTED_AGAIN, BANKRUPT: None}


def test_insolvency_events_of_format_1_hold_until_they_are_fetched_again(synced_in_format_1, register):
    restored, since = synced_in_format_1
    site = restored()
    assert site.row("company_risk", company_id=BANKRUPT)["insolvent_since"] == DECLARED
    register.answer = Isir(looked_up={BANKRUPT: (2026, "MYLNÝ ZÁP.")})
    with only_marts("company_risk"):
        register.sync(site, "isir", TODAY)
    assert site.row("company_risk", company_id=BANKRUPT)["risk_grade"] == "B"
    with closing(Store(site.data)) as store:
        assert syncs.cursor(store, "isir") == {"cursor": 0, "since": since and str(TODAY)}


def test_a_move_of_the_ocr_cache_that_was_cut_short_is_finished(tmp_path):
    for path in ("ab/ab1.json", "pages/ab/ab2.json", "cd/cd3.json"):
        (result := tmp_path / "ocr" / path).parent.mkdir(parents=True)
        result.write_text(result.stem)
    Store(tmp_path).close()
    results = {path.relative_to(tmp_path).as_posix(): path.read_text() for path in tmp_path.rglob("*.json")}
    assert results == {f"ocr/pages/{name[:2]}/{name}.json": name for name in ("ab1", "ab2", "cd3")}
    assert (tmp_path / "ocr/pages" / BY_WAY_OF_COLOUR).exists()


def test_monthly_ledgers_of_format_2_become_snapshots(site):
    with store_of_format(site, 2, {}) as store:
        store.query("INSERT INTO runs (run_id, published_at, day) VALUES (1, '2026-12-01', '2026-12-01')")
        for number, (month, exposure) in enumerate([("11", 650), ("09", 740), ("10", 730)]):
            file = f"/srv/inbox/2026/{month}/saldo.xlsx"
            store.query("INSERT INTO files (file, sha256, is_archive, basis) VALUES (?, ?, false, '{}')", file, month)
            store.query("INSERT INTO readings VALUES (?, ?, 'xlsx', NULL, NULL, [], true, '{}')", number, month)
            store.query(
                "INSERT INTO raw_portfolio VALUES (?, 2, NULL, 'CZ', ?, ?, 'CZK', NULL, NULL)", number, BACK, exposure
            )
        store.set_fact("next_reading_id", 3)
    with only_marts("portfolio_risk", "exposure_history"):
        site.run_here(TODAY)
    assert site.mart("portfolio_risk")["portfolio", "as_of", "exposure"].rows() == [("saldo", date(2026, 11, 30), 650)]
    assert site.mart("exposure_history")["exposure"].to_list() == [740, 730, 650]
