"""Bonita's own rating."""

import json
from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.rating import comparison, judged
from scoring.measures import with_measures
from scoring.panel.engine import normalised, with_values
from scoring.rating.fitting import fit_scorecard
from scoring.rating.scorecard import SHIPPED, shipped, with_rating
from scoring.rating.training.failure_sets import labelled
from scoring.settings import Settings

ITEMS = ("total_assets", "equity", "liabilities", "current_assets", "current_liabilities", "net_income", "depreciation")
SOUND = dict(zip(ITEMS, (1000, 450, 550, 600, 300, 80, 30), strict=True))


def twenty_companies(amounts):
    rows = st.tuples(*[amounts] * len(ITEMS)).map(lambda row: dict(zip(ITEMS, row, strict=True)))
    return st.lists(rows, min_size=20, max_size=20)


companies = twenty_companies(st.none() | st.integers(-2000, 5000).map(float))


def rated(rows, **facts):
    panel = pl.DataFrame(rows, dict.fromkeys(ITEMS, pl.Float64)).with_columns(
        company_id=pl.lit("1"), fiscal_year=2022, **{name: pl.lit(value) for name, value in facts.items()}
    )
    wide = with_values(with_measures(normalised(panel.lazy())), [shipped().score], Settings())
    return with_rating(wide.with_columns(is_income_unread=False)).collect()


def raised(row, amount, *names):
    return row | {name: row[name] + amount for name in names if row[name] is not None}


def test_the_score_is_the_files_points_read_off_by_hand():
    card = json.loads(SHIPPED.read_text("utf-8"))
    tier, ratios = card["tiers"]["both_statements"], {"equity": 0.45, "profit": 0.08, "cash_flow": 0.2, "liquidity": 2}
    points = [np.interp(value, card["knots"][name], tier["points"][name]) for name, value in ratios.items()]
    [row] = rated([SOUND]).to_dicts()
    assert row["risk_score"] == pytest.approx(tier["constant"] + sum(points), abs=1e-6)
    assert row["rating"] == 1 + sum(row["risk_score"] >= floor for floor in card["rating_floors"])


@given(companies, st.integers(1, 3000))
def test_more_equity_or_profit_never_worsens_the_score(rows, more):
    better = [
        *(raised(row, more, "equity") for row in rows),
        *(raised(row, more, "net_income") for row in rows),
        *(raised(raised(row, more, "equity"), -more, "liabilities", "current_liabilities") for row in rows),
    ]
    before, *changed = rated(rows + better).iter_slices(len(rows))
    assert [(after["risk_score"] > before["risk_score"]).any() for after in changed] == [False] * 3


@given(companies, st.sampled_from([1e-3, 1e3, 1e6]), st.sampled_from(["EUR", "USD", "XXX"]))
def test_unit_and_currency_do_not_move_it(rows, unit, currency):
    ours, theirs = rated(rows)["risk_score"], rated(rows, unit=unit, currency=currency)["risk_score"]
    assert theirs.to_list() == pytest.approx(ours.to_list(), abs=2e-6)


@settings(max_examples=50)
@given(twenty_companies(st.none() | st.floats()))
def test_no_input_gives_nan(rows):
    found = rated(rows)
    assert found["risk_score"].drop_nulls().is_finite().all() and found["rating"].drop_nulls().is_between(1, 10).all()
    assert found["rating"].is_null().equals(found["rating_reasons"].is_null())


@pytest.mark.parametrize(
    ("unknown", "tier"),
    [
        ((), "both_statements"),
        (("depreciation",), "balance_sheet"),
        (("current_liabilities",), "micro_with_profit"),
        (("net_income",), "balance_sheet_without_profit"),
        (("net_income", "current_liabilities", "current_assets"), "micro"),
        (("net_income", "current_liabilities", "equity"), "micro"),
        (("total_assets",), None),
    ],
)
def test_every_balance_sheet_has_a_tier_and_they_share_a_scale(unknown, tier):
    weak = SOUND | {"equity": -400, "liabilities": 1400, "current_liabilities": 1300, "net_income": -250}
    found = rated([own | dict.fromkeys(unknown) for own in (SOUND, weak)])
    assert found["rating_basis"].to_list() == [tier] * 2
    assert tier is None or (found["rating"][0] <= 5 and found["rating"][1] >= 8)


def test_a_deficit_with_no_assets_is_rated_and_an_empty_balance_sheet_is_not():
    empty = dict.fromkeys(ITEMS, 0)
    assert rated([empty | {"equity": -50, "liabilities": 50, "current_liabilities": 50, "net_income": -5}, empty])[
        "rating"
    ].to_list() == [10, None]


def test_reasons_name_the_weightiest_terms_first():
    weak = SOUND | {"equity": -900, "liabilities": 1900, "current_liabilities": 700, "net_income": -40}
    [row] = rated([weak]).to_dicts()
    assert row["rating_reasons"] == "its debts exceed its assets; its cash flow is negative; it makes a loss"
    assert row["rating_reasons_cs"] == "dluhy převyšují majetek; záporné cash flow; hospodaří se ztrátou"


def test_signals_raise_the_rating_and_every_command_says_so(site, quick):
    rows = "".join(f"{n},2022,{','.join(map(str, SOUND.values()))}\n" for n in (19, 27, 35))
    site.put("panel.csv", f"company_id,fiscal_year,{','.join(ITEMS)}\n{rows}")
    site.put(
        "events.csv",
        "company_id,event,date\n27,insolvency_declared,2023-05-01\n35,enforcement_started,2023-05-01\n"
        "43,insolvency_declared,2023-05-01\n",
    )
    assert [row[2] for row in site.run_here(today=date(2023, 6, 1)).riskiest][:2] == [10, 8]
    own = rated([SOUND])["rating"].item()
    risk = site.mart("company_risk")
    assert set(site.mart("grades")["rating"]) == {own} and risk["rating"].to_list() == [own, 10, 8]
    assert risk["risk_score"].rank().to_list() == [1, 3, 2]
    assert risk["rating_reasons"][1].startswith(f"set by a register signal; the statements alone give {own}: ")
    partners = json.loads(site.cli("check", site.put("../list.txt", "ico\n19\n43\n51\n"), "--format", "json").stdout)
    assert [(row["position"], row["rating"]) for row in partners] == [(2, 10), (1, own), (3, None)]
    assert "Rating 10 of 10: set by a register signal" in site.cli("explain", 27).stdout
    table = site.cli("explain", 19, "--model", "rating").stdout.split("\n\n")[1].splitlines()[2:]
    *points, score = (float(line.split()[-1]) for line in table)
    assert sum(points) == pytest.approx(score, abs=0.003) and score == pytest.approx(risk["risk_score"][0], abs=0.001)


@pytest.mark.slow
def test_it_beats_the_grade_in_a_country_that_it_has_not_seen(shared):
    slovakia, poland = (labelled(shared / "failures" / name) for name in ("slovakia", "poland_1y"))
    grade, ours, *_ = comparison(judged(poland, fit_scorecard([slovakia])))
    assert grade == pytest.approx(0.776, abs=0.001) and ours > grade + 0.02
