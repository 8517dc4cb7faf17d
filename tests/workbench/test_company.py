"""What a company's page says of its figures."""

import pytest

from warehouse.workbench.company import owes_more_than_it_has


@pytest.mark.parametrize(
    ("assets", "owed", "is_more"),
    [
        (900, [(500, "CZK"), (401, "CZK")], True),
        (900, [(500, "CZK"), (400, "CZK"), (None, "CZK")], False),
        (900, [(500, "CZK"), (401, "EUR")], False),
        (None, [(500, "CZK")], False),
        (0, [(500, "CZK")], False),
    ],
)
def test_a_debt_over_all_its_assets_shows_in_their_currency_alone(assets, owed, is_more):
    exposures = [{"exposure": amount, "currency": currency} for amount, currency in owed]
    assert owes_more_than_it_has({"total_assets": assets, "currency": "CZK"}, exposures) is is_more
