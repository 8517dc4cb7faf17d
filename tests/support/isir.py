"""An insolvency register that serves a list of events, and the commercial register's entries as files."""

import json
import re
from typing import NamedTuple
from xml.sax.saxutils import escape


class Event(NamedTuple):
    case: str
    day: str
    code: int
    state: str = ""
    entry: int | None = None
    debtor: str = ""
    note: str = ""


def _soap(content):
    return f'<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><r>{content}</r></s:Body></s:Envelope>'


def _data(number, event):
    party = f"<osoba><druhRoleVRizeni>DLUŽNÍK</druhRoleVRizeni><ic>{event.debtor}</ic></osoba>" * bool(event.debtor)
    note = f"<udalost><vec><druhStavRizeni>{event.state}</druhStavRizeni></vec>{party}{event.note}</udalost>"
    return (
        f"<data><id>{number}</id><datumZverejneniUdalosti>{event.day}T09:00:00</datumZverejneniUdalosti>"
        f"<spisovaZnacka>{event.case}</spisovaZnacka><typUdalosti>{event.code}</typUdalosti><oddil>A</oddil>"
        f"<cisloVOddilu>{event.entry or number + 1000}</cisloVOddilu><poznamka>{escape(note)}</poznamka></data>"
    )


class Isir:
    """`looked_up` has the year and the state of a company's case. Any other company has none."""

    def __init__(self, events=(), looked_up=None, page=1000):
        self.events, self.looked_up, self.page = list(events), looked_up or {}, page

    def __call__(self, call):
        if call.path == "/lookup":
            if (ico := re.search("<ic>(.*?)<", call.body)[1]) not in self.looked_up:
                return _soap("<stav><kodChyby>WS2</kodChyby></stav>")
            year, state = self.looked_up[ico]
            case = f"<druhVec>INS</druhVec><bcVec>{ico}</bcVec><rocnik>{year}</rocnik>"
            return _soap(f"<data><ic>{ico}</ic>{case}<druhStavKonkursu>{state}</druhStavKonkursu></data><stav/>")
        if "PosledniId" in call.body:
            content = f"<cisloPosledniId>{len(self.events)}</cisloPosledniId>"
        else:
            after = int(re.search("<idPodnetu>(.*?)<", call.body)[1])
            content = "".join(_data(*own) for own in enumerate(self.events[after:][: self.page], after + 1))
        return _soap(f"{content}<status><stav>OK</stav></status>")


def panel(icos):
    """Sound companies, graded B."""
    return "company_id,fiscal_year,total_assets,equity,liabilities\n" + "".join(f"{n},2025,100,60,40\n" for n in icos)


def dated(start, end=None, **more):
    return {"datumZapisu": start, **({"datumVymazu": end} if end else {}), **more}


def ares_reply(records):
    common = dated("2001-01-04", obchodniJmeno=[dated("2001-01-04", hodnota="Vzor s.r.o.")])
    subjects = [{"icoId": ico, "zaznamy": [common | record]} for ico, record in records.items()]
    return json.dumps({"ekonomickeSubjekty": subjects})


def ares_case(*entries):
    """Each entry is its type, its day, and perhaps the day it was struck out."""
    return {"insolvencniZapis": [dated(*days, typZapisu=str(code)) for code, *days in entries]}


def subject(ico, entries=(), founded="2001-01-04", deleted=None):
    """Of the open data. Each entry is its kind, its type and its day."""
    own = "".join(
        f"<Udaj><zapisDatum>{day}</zapisDatum><udajTyp><kod>{kind}</kod></udajTyp>"
        f"<hodnotaUdaje><typZapisu><key>{code}</key></typZapisu></hodnotaUdaje></Udaj>"
        for kind, code, day in entries
    )
    days = f"<zapisDatum>{founded}</zapisDatum>" + f"<vymazDatum>{deleted}</vymazDatum>" * bool(deleted)
    return f"<Subjekt><nazev>Vzor s.r.o.</nazev><ico>{ico}</ico>{days}<udaje>{own}</udaje></Subjekt>"
