"""Fetches companies from ARES in batches, and again when its change feed names them."""

from collections.abc import Iterator
from datetime import date

from pydantic import Field

from extract.registers.ares.reader import read_reply
from extract.registers.records import Records, padded_ico
from extract.registers.service import RegisterError, RequestLimits, Service, Step, SyncScope

_BATCH = 100  # the most that ARES takes
_REGISTERS = ("", "-vr", "-res")


class AresSettings(RequestLimits):
    url: str = "https://ares.gov.cz/ekonomicke-subjekty-v-be/rest"
    requests_per_minute: float = Field(default=120, gt=0, le=500)


def sync_ares(service: Service, settings: AresSettings, wanted: SyncScope) -> Iterator[Step]:
    state: dict = {"batch": None, "changed": [], "since": str(wanted.today)} | wanted.state
    if not state.get("has_entries"):  # format 1 kept no entry's code, so its companies are fetched again
        state |= {"has_entries": True, "since": str(wanted.today)}
    yield from _follow_feed(service, f"{settings.url}/ekonomicke-subjekty-notifikace", state, wanted)
    due = wanted.in_turn([*wanted.unchecked(date.fromisoformat(state["since"])), *state["changed"]])
    for start in range(0, len(due), _BATCH):
        batch, records = due[start : start + _BATCH], Records("ares", wanted.pseudonym_key)
        found = set()
        for register in _REGISTERS:
            found |= _search(service, f"{settings.url}/ekonomicke-subjekty{register}/vyhledat", batch, records)
        for ico in batch:
            records.event(ico, "checked", wanted.today, None if ico in found else "not found")
        state["changed"] = sorted(set(state["changed"]) - set(batch))
        yield Step(state, {"": records.finish()}, len(_REGISTERS) * ((len(due) - start - 1) // _BATCH))
    records = Records("ares", wanted.pseudonym_key)
    records.event(None, "followed", wanted.today, state["since"])
    yield Step(state, {"": records.finish()})


def _follow_feed(service: Service, url: str, state: dict, wanted: SyncScope) -> Iterator[Step]:
    listing = service.json(f"{url}/vyhledat", _is_missing, {"datovyZdroj": "vr"}) or {}
    numbers = sorted(batch["cisloDavky"] for batch in listing.get("notifikacniDavky", []))
    if not numbers:
        state["since"] = str(wanted.today)  # with no feed, nothing shows that an earlier answer still holds
        return
    if state["batch"] is None or state["batch"] < numbers[0] - 1:
        # The feed holds four weeks. After a longer gap, everything fetched earlier is due again.
        state |= {"batch": numbers[-1], "since": str(wanted.today)}
        yield Step(state)
    for number in numbers:
        if number > state["batch"]:
            batch = service.json(f"{url}/datovy-zdroj/vr/cislo-davky/{number}", _is_missing)
            if batch is None:
                raise RegisterError(f"batch {number} of the change feed is listed but not there")
            changed = {padded_ico(change.get("icoId")) for change in batch.get("seznamNotifikaci", [])}
            state |= {"batch": number, "changed": sorted({*state["changed"], *(wanted.checked_on.keys() & changed)})}
            yield Step(state)


def _search(service: Service, url: str, icos: list[str], records: Records) -> set[str]:
    found: set[str] = set()
    start = 0
    while True:
        reply = service.json(url, _is_missing, {"ico": icos, "start": start, "pocet": _BATCH})
        if reply is None:
            return found
        if not reply.get("ekonomickeSubjekty") and reply.get("pocetCelkem") != 0:
            raise RegisterError("ARES answered a search with neither companies nor a count of none")
        subjects = reply.get("ekonomickeSubjekty", [])
        found |= read_reply({"ekonomickeSubjekty": subjects}, records)
        start += len(subjects)
        if not subjects or start >= reply.get("pocetCelkem", 0):
            return found


def _is_missing(content: bytes) -> bool:
    return content.lstrip().startswith(b"{") and b"NENALEZENO" in content
