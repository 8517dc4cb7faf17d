"""The user's own scorecards, from a file to the marts."""

import re
from datetime import date

import polars as pl
import pytest

from pipelines import UsageError
from pipelines.house_models import house_models
from pipelines.settings import load_settings
from pipelines.upkeep import backtest
from scoring.house import parse_formula
from scoring.measures import with_measures
from tests.support.site import ROOT
from warehouse.query.views import open_marts
from warehouse.reports.pages import report_page

Z = 'id = "house_z"\nname = "Z again"\nzones = { distress_below = 1.23, safe_above = 2.9 }\n' + "".join(
    f'[[terms]]\nformula = "{formula}"\nweight = {weight}\n'
    for formula, weight in {
        "working_capital / total_assets": 0.717,
        "retained_earnings / total_assets": 0.847,
        "ebit / total_assets": 3.107,
        "equity / liabilities": 0.42,
        "sales / total_assets": 0.998,
    }.items()
)


@pytest.fixture(scope="module")
def scored(module_site, module_quick):
    site = module_site
    site.data.mkdir()
    (site.data / "z.toml").write_text(Z)
    (site.data / "bonita.toml").write_text(f'model_files = ["z.toml", "{ROOT}/examples/house_sme.toml"]\n')
    header = "company_id,fiscal_year,total_assets,equity,ebit,current_assets,inventory,current_liabilities"
    site.put("own.csv", f"{header}\n19,2022,100,10,30,50,20,40\n19,2023,300,-1,10,50,0,50\n")
    site.cli(
        "run", site.inbox, ROOT / "examples/inbox/invented_registry", ROOT / "examples/inbox/tax_returns", "--direct"
    )
    return site


def test_altman_restated_gives_the_built_in_scores(scored):
    own, built_in = (scored.mart("scores", model=name).drop("model") for name in ("house_z", "altman_z_private"))
    assert own.equals(built_in) and own["score"].count() > 100 and own["reason"].count() > 100
    assert not scored.row("models", model="house_z")["has_vote"]
    query = "SELECT count(*) FILTER (house_z = altman_z_private), count(altman_z_private) FROM latest_scores"
    assert len(set(open_marts(scored.data).sql(query).fetchall()[0])) == 1


def test_bands_limits_and_an_unknown_term(scored):
    rows = scored.mart("scores", model="house_sme", company_id="00000019")
    # 25 + 0 (no year before) + 15; and 0 + 200 · 10 / 200 + 30
    assert rows["score", "zone", "flags"].rows() == [(40, "grey", "assumed_term"), (40, "grey", None)]


def test_it_is_explained_reported_and_back_tested(scored):
    explained = scored.cli("explain", "99000029", "--model", "house_z").stdout
    assert "Z again" in explained and "ebit / total_assets" in explained and "dppo_2025.xml" in explained
    assert 'id="model-house_sme"' in report_page(scored.data, "99000029", "cs")
    backtest(scored.request(model_files=load_settings(scored.data).model_files), date(2026, 9, 30), [2], 0, [])
    own, built_in = (scored.row("backtest", model=name)["auc"] for name in ("house_z", "altman_z_private"))
    assert own == built_in > 0.5


def test_brackets_and_signs():
    rows = with_measures(pl.LazyFrame({"cash": [2.0], "equity": [3.0], "total_assets": [10.0]}))
    formulas = ("(cash + equity) * 2 / total_assets", "(cash + equity * 2) / total_assets", "-abs(cash - equity)")
    assert [rows.select(parse_formula(own).expr).collect().item() for own in formulas] == [1, 0.8, -1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ebit /", "ebitt /", "terms[3].formula: ebitt is no amount that models can read; did you mean ebit?"),
        ("ebit /", "open('x') /", "terms[3].formula: \"open('x')\" is not allowed"),
        ("ebit /", "ebit.expr /", "terms[3].formula: 'ebit.expr' is not allowed"),
        ("ebit /", "ebit / /", "terms[3].formula: 'ebit / / total_assets' is not a formula"),
        ("weight = 0.42", "wieght = 0.42", "terms[4].wieght: there is no such key; did you mean weight?"),
        ("weight = 0.42", "weight = nan", "terms[4].weight: Input should be a finite"),
        ("weight = 0.42", "bands = [{ from = 1, points = 2 }]", "terms[4].bands: the lowest band has no from"),
        ("2.9", "1", "zones: the distress zone and the safe one overlap"),
        ("house_z", "in05", "id: an id starts with house_"),
        ('"Z again"', "Z again", "line 2"),
    ],
)
def test_a_mistake_names_the_file_and_the_key(tmp_path, old, new, message):
    (path := tmp_path / "mine.toml").write_text(Z.replace(old, new))
    with pytest.raises(UsageError, match=f"mine.toml: .*{re.escape(message)}"):
        house_models([path])
