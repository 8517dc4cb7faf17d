"""Altman's Z and its descendants."""

from scoring.measures import (
    ebit,
    equity,
    liabilities,
    market_equity,
    overdue_liabilities,
    retained_earnings,
    revenues,
    sales,
    total_assets,
)
from scoring.model import Model, Zones, bands
from scoring.models.undivided import working_capital
from scoring.values import first_known, ratio

_equity_value = first_known(market_equity, equity, flag="book_equity").named("market_or_book_equity")

altman_z = Model(
    name="Altman Z (listed manufacturers)",
    name_cs="Altmanovo Z (kótované podniky)",
    source="Altman 1968",
    terms=[
        1.2 * ratio(working_capital, total_assets),
        1.4 * ratio(retained_earnings, total_assets),
        3.3 * ratio(ebit, total_assets),
        0.6 * ratio(_equity_value, liabilities),
        1.0 * ratio(sales, total_assets),
    ],
    zones=Zones(distress_below=1.81, safe_above=2.99),
    built_for="listed manufacturers",
    evidence="reproduced",
    family="altman",
    notes="Book equity stands in where no market value is supplied, and the score is flagged.",
)

altman_z_private = Model(
    name="Altman Z′ (private firms)",
    name_cs="Altmanovo Z′ (nekótované podniky)",
    source="Altman 1983",
    terms=[
        0.717 * ratio(working_capital, total_assets),
        0.847 * ratio(retained_earnings, total_assets),
        3.107 * ratio(ebit, total_assets),
        0.420 * ratio(equity, liabilities),
        0.998 * ratio(sales, total_assets),
    ],
    zones=Zones(distress_below=1.23, safe_above=2.90),
    built_for="private manufacturers",
    evidence="reproduced",
    family="altman",
)

altman_z_nonmanufacturing = Model(
    name="Altman Z″ (non-manufacturers)",
    name_cs="Altmanovo Z″ (nevýrobní podniky)",
    source="Altman 1983",
    terms=[
        6.56 * ratio(working_capital, total_assets),
        3.26 * ratio(retained_earnings, total_assets),
        6.72 * ratio(ebit, total_assets),
        1.05 * ratio(equity, liabilities),
    ],
    zones=Zones(distress_below=1.10, safe_above=2.60),
    built_for="non-manufacturers",
    evidence="reproduced",
    family="altman",
)

altman_em = Model(
    name="Altman EM (emerging markets)",
    name_cs="Altmanovo EM (rozvíjející se trhy)",
    source="Altman, Hartzell and Peck 1995",
    terms=altman_z_nonmanufacturing.terms,
    constant=3.25,
    zones=Zones(distress_below=4.35, safe_above=5.85),
    bands=bands(
        {
            **{"AAA": 8.15, "AA+": 7.60, "AA": 7.30, "AA-": 7.00, "A+": 6.85, "A": 6.65, "A-": 6.40},
            **{"BBB+": 6.25, "BBB": 5.85, "BBB-": 5.65, "BB+": 5.25, "BB": 4.95, "BB-": 4.75},
            **{"B+": 4.50, "B": 4.15, "B-": 3.75, "CCC+": 3.20, "CCC": 2.50, "CCC-": 1.75},
        },
        lowest="D",
    ),
    built_for="emerging-market companies",
    evidence="cross_checked",
    family="altman",
    notes="The typical score of each bond rating is used as its floor. Some tables use it as the ceiling.",
)

altman_z_czech = Model(
    name="Altman Z, Czech variant",
    name_cs="Altmanovo Z, česká varianta",
    source="Ulrychová 2020, after Altman 1968",
    terms=[*altman_z.terms, -1.0 * ratio(overdue_liabilities, revenues)],
    zones=altman_z.zones,
    built_for="Czech manufacturers",
    evidence="reproduced",
    family="altman",
    notes="Overdue liabilities are subtracted. Texts that add them would reward arrears.",
)
