"""Insolvency cases and register entries, from a local server or a file to the grade."""

import csv
import random
import re
from datetime import date, timedelta

import pytest

from examples.inventing import as_tax_xml
from extract.registers.codes import event_types, is_routine
from tests.support.few_marts import only_marts
from tests.support.filings import filing
from tests.support.isir import Event, Isir, ares_case, ares_reply, dated, panel, subject
from tests.support.servers import Reply
from tests.support.site import Site
from tests.support.stories import store_inbox

pytestmark = pytest.mark.usefixtures("quick")

TODAY = date(2026, 12, 1)
IN_ERROR = "<datumUdalostZrusena>2026-03-02</datumUdalostZrusena>"
PETITION, KONKURS = (5, "NEVYRIZENA"), (76, "KONKURS", 2)
# The steps of a case in 2026, then the grade of a company that is otherwise B, and whether it counts as failed.
LIVES = [
    *(([(code, "")], "D", False) for code in (5, 6, 7, 410, 185, 546)),
    ([PETITION, (82, "VYRIZENA")], "B", False),
    ([PETITION, (602, "NEVYRIZENA")], "D", False),
    ([PETITION, (82, "VYRIZENA"), (375, "ZRUŠENO VS")], "D", False),
    ([PETITION, (83, "VYRIZENA"), (3, "PRAVOMOCNA")], "F", True),
    ([PETITION, KONKURS, (95, "VYRIZENA")], "F", True),
    ([PETITION, KONKURS, (82, "KONKURS")], "F", True),
    ([PETITION, KONKURS, (4000, "NOVÝ STAV")], "F", True),
    ([PETITION, KONKURS, (375, "ZRUŠENO VS")], "D", True),
    ([PETITION, KONKURS, (28, "ÚPADEK"), (76, "NEVYRIZENA", 2, "", IN_ERROR)], "D", False),
    ([PETITION, KONKURS, (3, "MYLNÝ ZÁP.")], "B", False),
    ([PETITION, (77, "ÚPADEK", 2), (164, "ÚPADEK"), (77, "ÚPADEK", 2)], "B", True),
]
LIQUIDATORS = [dated("2024-05-06", "2025-01-02"), dated("2025-01-02", pravnickaOsoba={"ico": "99000903"})]
RECORDS = [
    ({"statutarniOrgany": [{"typOrganu": "LIKVIDATOR", "clenoveOrganu": LIQUIDATORS}]}, "D"),
    ({"exekuce": [dated("2025-03-03"), dated("2025-05-05", "2026-02-02")]}, "D"),
    ({"exekuce": [dated("2025-05-05", "2026-02-02")]}, "B"),
    ({"insolvence": [ares_case((185, "2025-01-10", "2025-03-01"), (94, "2025-03-01"))]}, "F"),
    ({"insolvence": [ares_case((185, "2025-01-10", "2025-03-01"))]}, "B"),
    ({"insolvence": [ares_case((75, "2025-01-10"), (156, "2025-03-01"))]}, "F"),
    ({"insolvence": [ares_case((185, "2025-01-10"), (84, "2025-03-01"))]}, "B"),
    ({"insolvence": [ares_case((75, "2025-01-10")), ares_case((185, "2025-02-03"), (82, "2025-03-01"))]}, "F"),
]


def ico(number):
    return f"99{number:06}"


def case_of(number, steps, year=2026):
    case = f"INS {number}/{year}"
    events = [Event(case, f"{year}-0{month}-02", *step) for month, step in enumerate(steps, start=2)]
    return [Event(case, f"{year}-02-02", 1, debtor=ico(number)), *events]


def grades(site):
    return dict(site.mart("company_risk")["company_id", "risk_grade"].rows())


@only_marts("events", "company_risk", "quality_issues")
def test_the_course_of_cases_in_the_stream(site, register):
    site.put("panel.csv", panel(map(ico, range(len(LIVES) + 1))))
    store_inbox(site, TODAY)
    outlived = case_of(len(LIVES), [PETITION, (83, "VYRIZENA")], 2022)
    register.answer = Isir(outlived + [own for n, (steps, *_) in enumerate(LIVES) for own in case_of(n, steps)])
    register.sync(site, "isir", TODAY, start="beginning")
    failed, found = set(site.mart("events", is_failure=True)["company_id"]), grades(site)
    assert [(found[ico(n)], ico(n) in failed) for n in range(len(LIVES))] == [life[1:] for life in LIVES]
    past = site.row("company_risk", company_id=ico(len(LIVES)))
    assert past["risk_grade"] == "B" and "an earlier insolvency ended on 2022-03-02" in past["main_reasons"]
    sources = site.row("company_risk", company_id=ico(0))["signal_sources"]
    assert sources == "petition: isir INS 0/2026 as of 2026-12-01"
    assert set(site.mart("quality_issues", code="unknown_register_code")["company_id"]) == {ico(12)}


@only_marts("company_risk", "register_coverage")
def test_look_ups_come_first_and_a_backfill_in_the_past_changes_nothing(site, register):
    site.put("panel.csv", panel(map(ico, range(4))))
    store_inbox(site, TODAY)
    looked_up = {ico(1): (2019, "NEVYRIZENA"), ico(2): (2026, "K-PO ZRUŠ."), ico(3): (2026, "MYLNÝ ZÁP.")}
    register.answer = Isir(case_of(0, [PETITION, (77, "REORGANIZ"), (164, "VYRIZENA")], 2009), looked_up, page=3)
    summary = register.sync(site, "isir", TODAY, start="beginning", requests_per_run=7)
    assert "more to fetch" in summary.lines[-1]
    assert list(grades(site).values()) == ["B", "D", "F", "B"]
    assert site.row("company_risk", company_id=ico(1))["petition_since"] == date(2019, 12, 31)
    register.sync(site, "isir", TODAY, start="beginning")
    assert site.row("company_risk", company_id=ico(0))["past_insolvency_on"] == date(2009, 4, 2)


@only_marts("company_risk", "links")
def test_entries_of_the_commercial_register_and_the_type_of_a_return(site):
    old_act = [("KONKURS_PROHLASENI", "", "2004-03-01"), ("ZRUSENI_KONKURSU", "", "2005-06-01")]
    subjects = [
        subject(ico(20), old_act),
        subject(ico(21), old_act[:1]),
        subject(ico(22), [("INSOLVENCNI_ZAPIS", 99, "2026-03-02")]),
        *(subject(ico(n), founded="1991-01-04", deleted="2000-03-03") for n in (20, 23)),
    ]
    site.put("panel.csv", panel(map(ico, [*range(len(RECORDS)), 20, 21, 22, 23])))
    site.put("ares.json", ares_reply({ico(n): record for n, (record, _) in enumerate(RECORDS)}))
    site.put("dataor.xml", f"<xml>{''.join(subjects)}</xml>")
    returns = {code: filing(number) for number, code in enumerate("RC", start=31)}
    for code, own in returns.items():
        site.put(f"{code}.xml", as_tax_xml(own).replace(b"<VetaD ", f'<VetaD typ_dapdpp="{code}" '.encode()))
    site.run_here(today=TODAY)
    found = grades(site)
    assert [found[ico(n)] for n in range(len(RECORDS))] == [grade for _, grade in RECORDS]
    assert [found[ico(n)] for n in range(20, 24)] == ["B", "F", "F", "D"]
    assert site.row("company_risk", company_id=ico(0))["liquidation_since"] == date(2024, 5, 6)
    assert site.mart("links").is_empty()
    assert found[returns["R"].company_id] == "F"
    assert site.row("company_risk", company_id=returns["C"].company_id)["liquidation_since"]


def test_every_type_that_concerns_the_course_of_a_case_has_a_stated_effect(shared):
    with (shared / "formats/isir/event_types_2020.csv").open(encoding="utf-8-sig") as file:
        titles = {row["id"]: row["nazev"].lower() for row in csv.DictReader(file)}
    decision = r"^(usnesení|vyhláška o zahájení|insolvenční návrh)"
    subjects = r"konkur[sz]|úpad|reorganiz|oddluž|insolvenční\w* (návrh|řízení)|moratori|zastavení řízení"
    course = {code for code, title in titles.items() if re.search(decision, title) and re.search(subjects, title)}
    assert len(course) > 60 and not course - event_types().keys()
    assert all(code in event_types() or is_routine(code) for code in titles)


def random_life(chance):
    """Its steps as types and states, and whether it is declared and live at the end."""
    steps = [(chance.choice([5, 410, 185]), "NEVYRIZENA")]
    if chance.random() < 0.3:
        return [*steps, *chance.choice([[], [(82, "VYRIZENA")], [(73, "VYRIZENA")]])], False
    steps += [chance.choice([(76, "KONKURS"), (77, "REORGANIZ"), (75, "ÚPADEK")]), (156, "")][: chance.randint(1, 2)]
    ending = chance.choice([[], [], [(164, "VYRIZENA")], [(95, "VYRIZENA"), (375, "K-PO ZRUŠ.")]])
    return steps + ending, len(ending) != 1


@pytest.mark.parametrize("seed", [1])
@pytest.mark.slow
def test_no_order_of_deliveries_changes_the_result_or_clears_a_live_case(tmp_path, register, seed):
    chance, events, cases, dumps, live = random.Random(seed), [], {}, [], set()
    for number in range(60):
        for year in chance.sample([2024, 2025, 2026], chance.randint(1, 2)):
            steps, is_live = random_life(chance)
            events += (own := case_of(number, steps, year))
            live |= {ico(number)} if is_live else set()
            # The commercial register lags, and may strike an entry out at any time.
            known = [(event.code, event.day) for event in own[1 : chance.randint(2, 5)] if event.code != 375]
            struck = [str(date.fromisoformat(known[-1][1]) + timedelta(9))] * (chance.random() < 0.3)
            cases.setdefault(ico(number), []).append(ares_case((*known[0], *struck), *known[1:]))
        dumps.append(subject(ico(number), [("INSOLVENCNI_ZAPIS", *entry) for entry in known[: chance.randint(1, 3)]]))
    register.answer = Isir(sorted(events, key=lambda event: event.day), page=90)
    files = {
        "ares.json": ares_reply({company: {"insolvence": own} for company, own in cases.items()}),
        "dataor.xml": f"<xml>{''.join(dumps)}</xml>",
    }
    results = []
    for name in "ab":
        (tmp_path / name).mkdir()
        site = Site(tmp_path / name)
        site.put("panel.csv", panel(cases))
        order = chance.sample([*files, "isir", "outage"], 4)
        for delivery in [*order, "isir"]:
            if delivery in files:
                site.put(f"{chance.random()}{delivery}", files[delivery])
                site.run_here()
            else:
                register.faults = (
                    [None] * chance.randint(0, 4) + [Reply(status=503)] * 3 if delivery == "outage" else []
                )
                register.sync(site, "isir", date.today(), start="beginning")
        results.append(site.mart("register_signals"))
        assert {grades(site)[company] for company in live} == {"F"}
    assert results[0].equals(results[1])
