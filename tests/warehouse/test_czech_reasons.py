"""A file's reason reaches the marts, the reports and the alerts in both languages."""

from datetime import date

import polars as pl

from examples.inventing import as_tax_xml, invented_id
from tests.support.filings import filing
from tests.support.nights import quick_runs
from tests.support.stories import store_inbox
from transform.placing.reasons import reasons
from warehouse.alerts.digests import trouble_alert
from warehouse.alerts.observing import add_set_aside_files
from warehouse.alerts.settings import AlertSettings
from warehouse.alerts.troubles import OF_EVERY_RUN, Observation
from warehouse.reports.pages import report_page


def test_a_reason_lists_findings_in_order_and_keeps_english_where_no_czech_was_stored():
    findings = pl.DataFrame(
        [
            {"file": "a", "code": "see_inspect"},
            {"file": "a", "code": "as_stored", "stored": "an old {reason}"},
            {"file": "a", "code": "early_date", "day": date(1980, 12, 31)},
            {"file": "b", "code": "as_stored", "stored": "empty", "stored_cs": "prázdný"},
            {"file": "c", "code": "as_stored"},
        ]
    )
    assert reasons(findings).sort("file").rows() == [
        (
            "a",
            "the balance date 1980-12-31 is not credible; an old {reason}. See bonita inspect",
            "rozvahový den 1980-12-31 není věrohodný; an old {reason}. Viz bonita inspect",
            "the balance date 1980-12-31 is not credible; an old {reason}",
            "rozvahový den 1980-12-31 není věrohodný; an old {reason}",
        ),
        ("b", "empty", "prázdný", "empty", "prázdný"),
    ]


def test_filings_reports_and_alerts_give_the_cause_in_czech(site):
    other = invented_id(2)
    site.put("kept.xml", as_tax_xml(filing(3)))
    site.put(f"{other}/misfiled.xml", as_tax_xml(filing(1)))
    site.put("broken.zip", b"PK\x03\x04 and no more")
    with quick_runs():
        store_inbox(site)
        site.put("kept.xml", b"")
        site.run_here()
    czech = {name: site.filing(name)["reason_cs"] for name in ("kept.xml", "misfiled.xml", "broken.zip")}
    assert czech["kept.xml"] == "v platnosti zůstává dřívější verze, protože novou nelze použít: soubor je prázdný"
    assert czech["misfiled.xml"].startswith(f"dokument patří společnosti {invented_id(1)}, ale cesta uvádí {other}. ")
    assert czech["broken.zip"].startswith("archiv zip je poškozený")
    assert czech["kept.xml"] in report_page(site.data, invented_id(3), "cs")

    seen = Observation(OF_EVERY_RUN)
    add_set_aside_files(seen, site.data, {})
    for language, column in (("cs", "reason_cs"), ("en", "reason")):
        told = trouble_alert(seen.troubles, False, AlertSettings(language=language)).digest["troubles"]
        assert sorted(trouble["text"] for trouble in told) == sorted(site.mart("filings")[column])
        assert set(told[0]) == {"kind", "subject", "text", "since", "id"}
