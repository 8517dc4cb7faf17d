"""The insolvency register: its stream of events from a stored cursor, and a look-up of each new company."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from lxml import etree

from extract.limits import Limits
from extract.reading import UnreadableError
from extract.registers.records import Records, day, padded_ico
from extract.registers.service import BusyError, RegisterError, RequestLimits, Service, Step, SyncScope
from extract.wording.text import fold
from extract.xml import parse_xml

_STREAM = '<t:{0} xmlns:t="http://isirpublicws.cca.cz/types/">{1}</t:{0}>'
_LOOKUP = (
    '<t:getIsirWsCuzkDataRequest xmlns:t="http://isirws.cca.cz/types/">'
    "<ic>{}</ic><maxPocetVysledku>200</maxPocetVysledku><filtrAktualniRizeni>F</filtrAktualniRizeni>"
    "</t:getIsirWsCuzkDataRequest>"
)
_OPENED, _DECLARED, _ENDED = "insolvency_proceedings_opened", "insolvency_declared", "insolvency_proceedings_ended"
_EVENTS = {
    "5": (_OPENED,),
    **dict.fromkeys(("75", "78"), (_DECLARED,)),
    "76": (_DECLARED, "bankruptcy_declared"),
    "77": (_DECLARED, "reorganisation_allowed"),
    **dict.fromkeys(("79", "94", "163"), ("bankruptcy_declared",)),
    "99": ("reorganisation_allowed",),
    "83": ("dismissed_for_lack_of_assets", _ENDED),
    **dict.fromkeys(("72", "73", "81", "82", "84", "87", "95", "166", "636"), (_ENDED,)),
}
_CLOSED_STATES = ("odskrtnuta", "pravomocna", "mylny zap")
_DECLARED_STATES = ("upadek", "konkurs", "reorganiz", "oddluzeni")


class IsirSettings(RequestLimits):
    url: str = "https://isir.justice.cz:8443/isir_public_ws/IsirWsPublicService"
    lookup_url: str = "https://isir.justice.cz:8443/isir_cuzk_ws/IsirWsCuzkService"
    start: Literal["now", "beginning"] = "now"


def sync_isir(service: Service, settings: IsirSettings, wanted: SyncScope) -> Iterator[Step]:
    state = dict(wanted.state)
    if not state and settings.start == "beginning":
        state = {"cursor": 0, "since": None}
    elif not state:
        reply = service.soap(settings.url, _STREAM.format("getIsirWsPublicPosledniIdDataRequest", ""), _check_stream)
        state = {"cursor": int(reply.findtext(".//cisloPosledniId") or ""), "since": str(wanted.today)}
        yield Step(state)
    while True:
        body = _STREAM.format("getIsirWsPublicIdDataRequest", f"<idPodnetu>{state['cursor']}</idPodnetu>")
        page = service.soap(settings.url, body, _check_stream).iterfind(".//data")
        fresh = [event for event in page if int(event.findtext("id") or 0) > state["cursor"]]
        records = Records("isir", wanted.pseudonym_key)
        for event in fresh:
            _read_event(event, records)
            state["cursor"] = max(state["cursor"], int(event.findtext("id") or 0))
        if not fresh:
            records.event(None, "followed", wanted.today, state["since"])
        yield Step(state, {"": records.finish()})
        if not fresh:
            break
    # A stream followed from its beginning already has every case.
    for ico in wanted.unchecked() if state["since"] else []:
        records = Records("isir", wanted.pseudonym_key)
        for case in service.soap(settings.lookup_url, _LOOKUP.format(ico), _check_lookup).iterfind(".//data"):
            _read_case(ico, case, records, wanted.today)
        records.event(ico, "checked", wanted.today)
        yield Step(state, {"": records.finish()})


def _check_stream(reply: etree._Element) -> None:
    if reply.findtext(".//status/stav") != "OK":
        raise BusyError(f"ISIR reports an error: {reply.findtext('.//status/popisChyby')}")


def _check_lookup(reply: etree._Element) -> None:
    code = reply.findtext(".//stav/kodChyby")
    if reply.find(".//stav") is None or code not in (None, "WS2"):  # WS2 is "no record"
        error = RegisterError if code in ("WS1", "WS3") else BusyError
        raise error(f"ISIR reports {code}: {reply.findtext('.//stav/textChyby')}")


def _read_event(event: etree._Element, records: Records) -> None:
    """Events name only their case. The debtor's IČO comes in another event, and the two are joined later."""
    case, published = event.findtext("spisovaZnacka"), day(event.findtext("datumZverejneniUdalosti"))
    for name in _EVENTS.get(event.findtext("typUdalosti") or "", ()):
        records.event(None, name, published, case)
    try:
        note = parse_xml((event.findtext("poznamka") or "").encode(), Limits())
    except UnreadableError:
        return  # many events have no note
    if fold(note.findtext("vec/druhStavRizeni") or "").startswith(_CLOSED_STATES):
        records.event(None, _ENDED, published, case)
    for party in note.iterfind("osoba"):
        is_person = (
            party.findtext("druhOsoby") == "F" or party.find("rc") is not None or party.find("jmeno") is not None
        )
        if (
            fold(party.findtext("druhRoleVRizeni") or "") == "dluznik"
            and not is_person
            and (ico := padded_ico(party.findtext("ic")))
        ):
            records.event(ico, "debtor", published, case)


def _read_case(ico: str, case: etree._Element, records: Records, today: date) -> None:
    """The look-up dates only the insolvency and its end. What it leaves undated is put at the day we learn of it."""
    if padded_ico(case.findtext("ic")) != ico:
        return
    reference = f"{case.findtext('druhVec')} {case.findtext('bcVec')}/{case.findtext('rocnik')}"
    state = fold(case.findtext("druhStavKonkursu") or "")
    declared, ended = (day(case.findtext(f"datumPm{what}Upadku")) for what in ("Zahajeni", "Ukonceni"))
    records.event(ico, "debtor", today, reference)
    if declared or state.startswith(_DECLARED_STATES):
        records.event(ico, _DECLARED, declared or ended or today, reference)
    elif not state.startswith(_CLOSED_STATES):
        records.event(ico, _OPENED, today, reference)
    records.event(ico, _ENDED, ended or (today if state.startswith(_CLOSED_STATES) else None), reference)
