"""One ledger over several nights: what is in force, what is history, and who is told of a late customer."""

from datetime import date

import pytest

from tests.support.nights import quick_runs

ALFA, BETA = "99000011", "99000029"
HEADINGS = "IČO;Odběratel;Doklad;Splatnost;Zbývá uhradit"
OLD_INVOICES = f"{ALFA};Alfa;1;31.08.2026;110 000\n{BETA};Beta;2;01.05.2026;100\n;Muster GmbH;3;15.08.2026;40 000\n"


def ledger(day, rows):
    return f"Saldo odběratelů k {day:%d.%m.%Y}\n{HEADINGS}\n{rows}"


@pytest.fixture
def night(site, hook):
    def run(day, text):
        site.put("saldo.csv", text)
        with quick_runs():
            summary = site.run_here(day, alerts=hook.settings)
        digests = hook.digests()
        hook.calls.clear()
        return "\n".join(summary.lines), digests

    return run


def test_a_ledger_that_is_overwritten_every_month(site, night):
    october, november, december = date(2026, 10, 20), date(2026, 11, 30), date(2026, 12, 20)
    lines, [digest] = night(date(2026, 11, 2), ledger(october, OLD_INVOICES))
    assert "saldo.csv, as of 2026-10-20, 13 days old" in lines
    [late] = digest["news"]
    assert (late["name"], late["company_id"], late["kinds"], late["exposure"]) == (
        "Muster GmbH",
        None,
        ["late"],
        40_000,
    )

    _, [digest] = night(date(2026, 12, 1), ledger(november, OLD_INVOICES + f"{BETA};Beta;4;10.12.2026;5 000\n"))
    assert [(item["company_id"], item["max_days_overdue"]) for item in digest["news"]] == [(ALFA, 91)]

    _, [digest] = night(date(2026, 12, 21), ledger(december, OLD_INVOICES + ";Celkem;;;999 999\n"))
    assert (digest["kind"], site.filing("saldo.csv")["status"]) == ("trouble", "needs_review")
    assert site.mart("portfolio_risk")["as_of"].unique().to_list() == [november]
    owed = site.mart("exposure_history", company_id=BETA)["as_of", "exposure", "overdue"].sort("as_of").rows()
    assert owed == [(october, 100, 100), (november, 5_100, 100)]

    site.cli("withdraw", "saldo", "--portfolio")
    assert site.mart("customer_risk").is_empty() and site.mart("exposure_history").is_empty()


def test_payables_by_name_are_left_out_and_a_nil_ledger_comes_into_force(site, night):
    site.put("zavazky.csv", f"IČO;Firma;Doklad;Saldo\n{ALFA};Alfa;7;999\n")
    with quick_runs():
        assert "shows a ledger of payables" in "\n".join(site.run_here(date(2026, 11, 1)).lines)
    site.put("dodavatele/bonusy.csv", f"IČO;Firma;Pohledávky\n{BETA};Beta;7\n")
    night(date(2026, 11, 2), ledger(date(2026, 10, 31), OLD_INVOICES))
    assert site.mart("portfolio_risk")["exposure"].sum() == 150_107
    lines, _ = night(date(2026, 12, 1), ledger(date(2026, 11, 30), "Celkem;;;;0\n"))
    assert "saldo.csv, as of 2026-11-30" in lines and site.mart("portfolio_risk")["exposure"].sum() == 7
