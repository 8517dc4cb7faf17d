"""Ratios, grades, signals and explanations, through a run."""

import json
from datetime import date

import polars as pl
import pytest

from examples.inventing import invented_id
from examples.printing import print_filing
from tests.support import model_cases as cases
from tests.support.few_marts import only_marts
from tests.support.filings import NEW, filing

TODAY = date(2024, 6, 30)
MICRO = ("total_assets", "equity", "liabilities")
COMPANIES = {
    "worked": {2021: cases.LAST_YEAR, 2022: cases.THIS_YEAR},
    "ruined": {
        2021: cases.THIS_YEAR,
        2022: cases.THIS_YEAR
        | {
            "equity": -200,
            "liabilities": 1180,
            "current_liabilities": 980,
            "retained_earnings": -400,
            "ebt": -380,
            "net_income": -380,
            "operating_result": -360,
            "overdue_liabilities": 300,
        },
    },
    "solid_micro": {2022: dict(zip(MICRO, (100, 60, 40), strict=True))},
    "thin_micro": {2020: dict(zip(MICRO, (100, 5, 95), strict=True))},
    "sunk_micro": {2022: dict(zip(MICRO, (0, -30, 30), strict=True))},
    "eroded": {2022: {"total_assets": 100, "equity": 40, "share_capital": 90}},
    "young": {2022: {"total_assets": 100, "equity": 40, "share_capital": 90, "founded": "2021-02-01"}},
    "blank": {2022: {"sales": 10}},
}


@pytest.fixture(scope="module")
def scored(module_site):
    rows = [
        {"company_id": c, "fiscal_year": y, "nace": "41"} | row
        for c, years in COMPANIES.items()
        for y, row in years.items()
    ]
    module_site.put("panel.csv", pl.DataFrame(rows, infer_schema_length=None).write_csv())
    module_site.put("report.pdf", print_filing(filing(7, 2018, prior=NEW), pages_before=2))
    module_site.run_here(today=TODAY)
    return module_site


def test_ratios(scored):
    row = scored.row("ratios", company_id="worked", fiscal_year=2022)
    expected = {
        "return_on_equity": 50 / 380,
        "quick_ratio": 1.0,
        "days_in_receivables": 72,
        "no_credit_interval": (270 + 100 - 400) / 1410,
        "sales_change": 200,
        "net_income_change_pct": 600,
        "inventory_of_assets_pct": 14,
        "equity_ratio_percentile": 100 * 1.5 / 5,  # above "ruined" only, among five
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected)
    factors = ("tax_burden", "interest_burden", "ebit_margin", "asset_turnover", "equity_multiplier")
    assert pl.Series([row[name] for name in factors]).product() == pytest.approx(50 / 380)


def test_a_loss_over_negative_equity_is_no_return(scored):
    row = scored.row("ratios", company_id="ruined", fiscal_year=2022)
    assert (row["return_on_equity"], row["debt_payback_years"]) == (None, None)


@pytest.mark.parametrize(
    ("company", "expected"),
    [
        (
            "ruined",
            {
                "risk_grade": "E",
                "grade_basis": "models",
                "trend": "worsening",
                "is_over_indebted": True,
                "has_liquidity_gap": True,
            },
        ),
        (
            "worked",
            {
                "has_negative_equity": False,
                "has_liquidity_gap": False,
                "statement_age_months": 17,
                "is_statement_overdue": False,
            },
        ),
        ("solid_micro", {"risk_grade": "B", "grade_basis": "balance_sheet", "trend": None, "has_liquidity_gap": None}),
        ("thin_micro", {"risk_grade": "NR", "rating": None, "is_statement_overdue": True, "has_stopped_filing": True}),
        ("sunk_micro", {"risk_grade": "E", "has_negative_equity": True, "is_in_difficulty": True}),
        ("eroded", {"is_in_difficulty": True}),
        ("young", {"is_in_difficulty": False}),
        ("blank", {"risk_grade": "NR", "main_reasons": "too few figures for a rating"}),
    ],
)
def test_company_risk(scored, company, expected):
    row = scored.row("company_risk", company_id=company)
    assert {name: row[name] for name in expected} == expected


@pytest.mark.parametrize("company", ["ruined", "sunk_micro"])
def test_a_deficit_is_given_as_a_reason_once(scored, company):
    assert "its debts exceed its assets" in scored.row("grades", company_id=company, fiscal_year=2022)["rating_reasons"]
    row = scored.row("company_risk", company_id=company)
    assert row["main_reasons"].startswith("negative equity; ") and "exceed" not in row["main_reasons"]
    assert "převyšují" not in row["main_reasons_cs"] and all(row["main_reasons"].split("; "))


def test_a_period_keeps_its_grade_however_old(scored):
    assert scored.row("grades", company_id="thin_micro")["risk_grade"] == "D"


def test_the_grade_follows_from_the_published_zones(scored):
    votes = (
        scored.mart("scores", company_id="worked", fiscal_year=2022)
        .join(scored.mart("models", has_vote=True), on="model")
        .drop_nulls("zone")
        .group_by("family")
        .agg(
            vote=pl.col("zone")
            .replace_strict({"distress": 1.0, "grey": 0.5, "safe": 0.0}, return_dtype=pl.Float64)
            .mean()
        )["vote"]
    )
    row = scored.row("company_risk", company_id="worked")
    assert (row["voting_families"], row["warning_families"]) == (len(votes), (votes > 0.5).sum())
    assert row["risk_points"] == pytest.approx(100 * votes.mean())
    assert row["risk_grade"] == "ABCDE"[sum(100 * votes.mean() >= floor for floor in (15, 35, 55, 75))]


def test_sector_summary(scored):
    row = scored.row("sector_summary", fiscal_year=2022, sector="41", model="springate")
    ruined = 1.03 * -0.44 + 3.07 * -0.36 + 0.66 * -380 / 980 + 0.4 * 1.5
    assert (row["companies"], row["observations"], row["distress_pct"]) == (7, 2, 50)
    assert row["median"] == pytest.approx((cases.SCORES["springate"] + ruined) / 2)


def test_terms_in_sql_add_up_to_the_scores(scored):
    query = """
        SELECT count(*) AS scores, max(abs(score - constant - total)) AS gap
        FROM (SELECT company_key, period_end, model, sum(contribution) AS total FROM score_terms GROUP BY ALL)
        JOIN scores USING (company_key, period_end, model) JOIN models USING (model) WHERE score IS NOT NULL
    """
    [row] = json.loads(scored.cli("sql", query, "--format", "json").stdout)
    assert row["scores"] == scored.mart("scores")["score"].count()
    assert row["gap"] < 1e-9


def test_explain_goes_down_to_the_page(scored):
    text = scored.cli("explain", invented_id(7), "--model", "altman_z_private").stdout
    [assets] = [line for line in text.splitlines() if "AKTIVA CELKEM" in line]
    assert "974000" in assets and "report.pdf, page 3" in assets
    assert f"{0.998 * 1600 / 974:.5f}" in text and "Nákladové úroky" in text


def test_explain_shows_how_a_measure_follows_from_a_table(scored):
    text = scored.cli("explain", "worked", "--model", "springate").stdout
    assert "= ebt + interest_expense" in text and "= current_assets − current_liabilities" in text


def test_explain_says_why_there_is_no_score(scored):
    text = scored.cli("explain", "thin_micro", "--model", "zmijewski", "--year", "2020").stdout
    assert "no score (missing:net_income)" in text and "panel.csv, row 7" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nobody"], "no company"),
        (["worked", "--year", "1999"], "it has 2021, 2022"),
        (["worked", "--model", "x"], "no model"),
    ],
)
def test_explain_refuses_clearly(scored, arguments, message):
    assert message in scored.cli("explain", *arguments, status=1).stderr


@only_marts("scores", "grades")
def test_every_polish_company_gets_scores_or_reasons_and_a_grade(site, shared):
    site.put("panel.csv", (shared / "failures/poland_1y/panel.csv").read_bytes())
    site.run_here()
    scores = site.mart("scores")
    assert len(scores) == 5847 * len(cases.SCORES)
    assert (scores["score"].is_null() != scores["reason"].is_null()).all()
    assert site.mart("grades")["risk_grade"].is_in(list("ABCDE")).sum() == 5847
