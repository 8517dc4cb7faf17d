import math
import random
from datetime import date
from functools import cache
from statistics import NormalDist

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from scoring import Settings, score
from scoring.measures import AMOUNTS
from scoring.model import ZONES
from scoring.models import catalogue
from scoring.panel.engine import Scorer
from scoring.panel.ratios import ratios
from tests.support import model_cases as cases
from tests.support.site import SHARED
from warehouse.query.explain import FLAGS

SETTINGS = Settings(currency_per_eur=cases.RATES, us_price_level=cases.PRICE_LEVEL)
PUBLISHED = pl.read_csv(SHARED / "published/scores.csv", infer_schema_length=None).to_dicts() if SHARED.is_dir() else []


def history(**this_year):
    years = {2020: cases.YEAR_BEFORE, 2021: cases.LAST_YEAR, 2022: cases.THIS_YEAR | this_year}
    common = {"company_id": "1", "unit": cases.UNIT, "nace": cases.NACE}
    return pl.DataFrame([common | {"fiscal_year": year} | row for year, row in years.items()], infer_schema_length=None)


def latest(panel, model, settings=SETTINGS):
    return score(panel, [model], settings).row(-1, named=True)


def test_the_tables_of_cases_cover_the_catalogue():
    assert cases.SCORES.keys() == cases.EDGES.keys() == catalogue().keys()


def test_all_published_cases_are_there(shared):
    assert len(PUBLISHED) == 194


@cache
def published_scores(model, czk_per_eur):
    """The model's score on each case's figures, by the case's position."""
    panel = pl.DataFrame(PUBLISHED, infer_schema_length=None).with_row_index("company_id")
    settings = Settings(currency_per_eur={"CZK": czk_per_eur} if czk_per_eur else {})
    return dict(score(panel, [model], settings).select(pl.col("company_id").cast(int), "score").rows())


@pytest.mark.parametrize("case", PUBLISHED, ids=lambda case: f"{case['model']}-{case['company']}-{case['fiscal_year']}")
def test_published_score(case):
    computed = published_scores(case["model"], case["czk_per_eur"])[PUBLISHED.index(case)]
    assert computed == pytest.approx(case["published"], abs=case["tolerance"] + 1e-9)


@pytest.mark.parametrize("model", cases.SCORES)
def test_worked_case(model):
    assert latest(history(), model)["score"] == pytest.approx(cases.SCORES[model], rel=1e-12)


@pytest.mark.parametrize("model", cases.EDGES)
def test_zone_edges(model):
    distress, safe, direction = cases.EDGES[model]
    step = 1e-9 * direction
    if distress is None:
        expected = {0.0: None}
    elif safe is None:
        expected = {distress - step: "distress", distress: "safe"}
    else:
        expected = {distress - step: "distress", distress: "grey", safe: "grey", safe + step: "safe"}
    scores = pl.DataFrame({"score": pl.Series(list(expected), dtype=pl.Float64)})
    found = scores.select(catalogue()[model].zones.position(pl.col("score"))).to_series()
    assert [None if code is None else ZONES[code] for code in found] == list(expected.values())
    assert catalogue()[model].higher_is_worse == (direction < 0)


def test_printed_aspekt_grades_follow_from_their_scores(shared):
    printed = pl.read_csv(shared / "published/construction_scores.csv").filter(model="aspekt_global_rating")
    model = catalogue()["aspekt_global_rating"]
    scorer = Scorer([model], Settings())
    codes = printed.rename({"value": model.id}).select(scorer.details(model)["band"]).to_series()
    assert len(printed) == 269
    assert [scorer.labels["band"][code] for code in codes] == printed["zone"].to_list()


def test_probabilities():
    assert latest(history(), "zmijewski")["probability"] == pytest.approx(NormalDist().cdf(cases.SCORES["zmijewski"]))
    for model in ("ohlson", "slavicek_kubenka"):
        assert latest(history(), model)["probability"] == pytest.approx(1 / (1 + math.exp(-cases.SCORES[model])))


@pytest.mark.parametrize(
    ("model", "change", "reason"),
    [
        ("altman_z", {"liabilities": 0}, "zero:liabilities"),
        ("altman_z", {"interest_expense": None}, "missing:interest_expense"),
        ("altman_z", {"total_assets": 0}, "zero:total_assets"),
        ("kralicek", {"total_assets": -5}, "negative:total_assets"),
        ("in95", {"overdue_liabilities": None}, "missing:overdue_liabilities"),
        ("doucha_1", {"equity": -10, "net_income": -50}, "negative:equity"),
        ("ohlson", {"fiscal_year": 2023}, "missing:last_year"),
        ("ohlson", {"currency": "EUR"}, "missing:last_year"),
        ("fulmer", {"currency": "XXX"}, "missing:exchange_rate"),
    ],
)
def test_reason(model, change, reason):
    row = latest(history(**change), model)
    assert (row["score"], row["zone"], row["reason"]) == (None, None, reason)


@pytest.mark.parametrize(
    ("interest", "ebit", "cap", "cover", "flag"),
    [
        (0, 84, 9, 9, "no_interest"),
        (0, -84, 9, 0, "no_interest"),
        (2, 84, 9, 9, "interest_cover_capped"),
        (2, -84, 9, -9, "interest_cover_capped"),
        (2, 84, math.inf, 42, None),
    ],
)
def test_interest_cover(interest, ebit, cap, cover, flag):
    row = latest(history(interest_expense=interest, ebit=ebit), "in05", Settings(interest_cover_cap=cap))
    assert row["score"] == pytest.approx(cases.SCORES["in05"] + 0.04 * (cover - 4.2) + 3.97 * (ebit - 84) / 1000)
    assert row["flags"] == flag


@pytest.mark.parametrize(
    ("model", "change", "difference"),
    [
        ("kralicek", {"liquid_assets": 700, "cash_flow": 95}, (1 - 3) / 4),
        ("kralicek", {"cash_flow": -1}, (5 - 3 + 5 - 3) / 4),
        ("aspekt_global_rating", {"equity": -10, "net_income": -50}, -0.5 - 50 / 380 - 0.38),
        ("altman_z", {"market_equity": 980}, 0.6),
        ("taffler_1983", {"inventory": 40}, 0.029 * 365 * 100 / 1391),
        ("in95", {"nace": "46900"}, -0.12 * 1000 / 600 + 2.59 * 0.084 + 0.17 * 1.56 - 0.26 * 15 / 1560),
        ("piotroski_f", {"operating_cash_flow": -1}, -2),
        ("grunwald", {"bank_loans": 0}, (0.084 / 0.05 - 0.084 / 0.08) / 6),
    ],
)
def test_convention(model, change, difference):
    assert latest(history(**change), model)["score"] == pytest.approx(cases.SCORES[model] + difference)


def test_grunwald_falls_to_the_band_whose_conditions_it_meets():
    assert [
        latest(history(**change), "grunwald")["band"]
        for change in ({}, {"liquid_assets": 250}, {"liquid_assets": 250, "ebit": 110})
    ] == ["D", "C", "B"]


@pytest.mark.parametrize(("end", "factor"), [(date(2022, 6, 30), 2), (date(2023, 3, 31), 0.8), (date(2022, 11, 30), 1)])
def test_a_changed_year_end_annualises_flows_and_keeps_last_year(end, factor):
    panel = history(period_end=end).with_columns(pl.col("period_end").fill_null(pl.date("fiscal_year", 12, 31)))
    row = latest(panel, "taffler_modified")
    assert row["score"] == pytest.approx(cases.SCORES["taffler_modified"] + (factor - 1) * (0.53 * 0.16 + 0.16 * 1.5))
    assert row["flags"] == ("annualised" if factor != 1 else None)
    assert latest(panel, "ohlson")["score"] is not None


def test_tamari_ranks_within_the_narrowest_circle_of_thirty():
    def company(number, nace, sales):
        return history(sales=sales).with_columns(company_id=pl.lit(f"{nace}-{number:02}"), nace=pl.lit(nace))

    builders = [company(n, "41", 1000 + n) for n in range(30)]
    others = [company(n, "43", 5000 + n) for n in range(30)] + [company(0, "42", 1029)]
    found = score(pl.concat(builders + others), ["tamari"], SETTINGS).filter(fiscal_year=2022)
    points = dict(found.select("company_id", pl.col("score") - 55).rows())
    # The lone civil engineer has the best builder's sales, but is ranked in the whole section: at its median.
    assert [points[key] for key in ("41-00", "41-10", "41-20", "41-29", "43-00", "42-00")] == [0, 3, 6, 10, 0, 6]


def test_a_name_stands_for_one_formula():
    formulas, stack = {}, [*(m.value for m in catalogue().values()), *(r.value for r in ratios().values())]
    while stack:
        value = stack.pop()
        if value.definition:
            assert formulas.setdefault(value.name, value.formula) == value.formula, value.name
        stack += value.needs
    assert not formulas.keys() & AMOUNTS.keys()


def test_every_flag_is_explained():
    assert {flag.label for model in catalogue().values() for flag in model.value.flags} == FLAGS.keys() - {
        "assumed_term"
    }


def test_a_panel_with_a_repeated_key_is_refused():
    with pytest.raises(ValueError, match="different pair"):
        score(pl.concat([history(), history()]))


@pytest.mark.parametrize("amount", [1e300, -1e300, 1e-300, math.inf, math.nan])
def test_an_amount_that_cannot_be_money_counts_as_missing(amount):
    assert latest(history(liabilities=amount), "kralicek")["reason"] == "missing:liabilities"


def ordinary_amount(chance):
    return chance.choice([None, 0.0, float(chance.randint(-3, 3)), float(chance.randint(-2000, 2000))])


def any_amount(chance):
    extreme = chance.choice([math.inf, math.nan, 5e-324, 1.7e308, 10 ** chance.uniform(-20, 20)])
    return chance.choice([ordinary_amount(chance), extreme, -extreme])


def random_panel(size, amount):
    """Rows of the worked case, each with up to 25 other amounts. Each company has some of five years."""
    chance = random.Random(size)
    keys = [{"company_id": str(company), "fiscal_year": year} for company in range(size // 3 + 1) for year in YEARS]
    rows = [
        cases.THIS_YEAR | key | {name: amount(chance) for name in chance.sample(sorted(AMOUNTS), chance.randint(0, 25))}
        for key in chance.sample(keys, size)
    ]
    return pl.DataFrame(rows, {"company_id": pl.String, "fiscal_year": pl.Int32} | dict.fromkeys(AMOUNTS, pl.Float64))


YEARS = range(2018, 2023)
SIZES = [1, 8, 500]  # scoring costs about the same for each


@pytest.mark.parametrize("size", SIZES)
def test_a_score_is_finite_or_has_a_reason(size):
    scores = score(random_panel(size, any_amount))
    assert len(scores) == size * len(catalogue())
    assert scores["score"].is_finite().all() and scores["probability"].is_between(0, 1).all()
    assert (scores["score"].is_null() == scores["reason"].is_not_null()).all()


@pytest.mark.parametrize("size", SIZES)
def test_unit_and_row_order_change_nothing(size):
    panel = random_panel(size, ordinary_amount)
    in_crowns = panel.with_columns(pl.col(AMOUNTS) * 1000).sample(fraction=1, shuffle=True, seed=size)
    assert_frame_equal(score(panel.with_columns(unit=1000)), score(in_crowns), check_exact=True)


@pytest.mark.parametrize(("size", "one_in"), [(8, 3), (500, 2), (500, 500)])
def test_other_companies_change_only_peer_based_scores(size, one_in):
    panel = random_panel(size, ordinary_amount)
    some = panel.filter(pl.col("company_id").is_in(panel["company_id"].unique().sort()[::one_in].to_list()))
    with_others = score(panel).join(some, on="company_id", how="semi", maintain_order="left")
    assert_frame_equal(
        *(scores.filter(pl.col("model") != "tamari") for scores in (score(some), with_others)), check_exact=True
    )
