"""Persons, banks and insurers are not published as businesses."""

import json
from decimal import Decimal

import pytest

from examples.inventing import as_tax_xml
from extract.xbrl.industries import financial_kind
from tests.support.few_marts import only_marts
from tests.support.filings import filing


@only_marts("companies", "filings")
def test_persons_and_other_forms_are_left_out(site):
    site.put("person.xml", as_tax_xml(filing(1), root="DPFDP7"))
    site.put("vat.xml", as_tax_xml(filing(2), root="DPHDP3"))
    for ico, name in {"11": "Ján Vzorový", "12": "Vzor, s. r. o.", "13": "Eva Vzorová", "14": "Vzorka"}.items():
        site.put(
            f"{ico}.json", json.dumps({"ico": ico, "nazovUJ": name, "pravnaForma": "000" if ico == "13" else None})
        )
    site.put("owed.csv", "company_id,country,exposure\n00000013,SK,5\n")
    site.put("panel.csv", "company_id,country,fiscal_year,total_assets\n00000014,SK,2024,5\n")
    site.run_here()
    assert site.mart("companies").sort("company_id")["name"].to_list() == ["Vzor, s. r. o.", None, "Vzorka"]
    for name, reason in (("person.xml", "natural person"), ("vat.xml", "DPHDP3")):
        assert site.filing(name)["status"] == "unsupported" and reason in site.filing(name)["reason"]


@pytest.mark.parametrize(
    ("stocks", "flows", "kind"),
    [
        ({"BalancesOnTermDepositsFromCustomers": 70}, {}, "bank"),
        ({"AmountsDueToCustomers": 70, "CurrentAssets": 50}, {}, "bank"),
        ({"FinancialAssetsAtAmortisedCost": 85, "Equity": 9}, {"RevenueFromInterest": 5}, "bank"),
        ({"InsuranceContractsIssuedThatAreLiabilities": 60}, {}, "insurer"),
        ({"FinancialAssets": 85, "Equity": 30}, {"InsuranceRevenue": 30}, "insurer"),
        ({"LoansAndAdvancesToCustomers": 3, "Inventories": 40, "DepositsFromCustomers": 2}, {"Revenue": 150}, None),
        ({"CurrentAssets": 40, "DepositsFromCustomers": 15}, {"Revenue": 60}, None),
        ({"InvestmentProperty": 90, "Equity": 20}, {"InterestIncome": 1}, None),
    ],
)
def test_a_bank_or_an_insurer_is_told_by_its_shape(stocks, flows, kind):
    amounts = ({name: Decimal(amount) for name, amount in side.items()} for side in (stocks | {"Assets": 100}, flows))
    assert financial_kind(*amounts) == kind
