"""The commands that give a verdict: the summary, explain, what-if and check, today and on an earlier day."""

import json
from datetime import date, datetime, timedelta

import lxml.html
import pytest

from pipelines.locking import run_lock
from tests.support.site import Site
from tests.support.worked_examples import BANKRUPT, FIGURES, HEADINGS, OLD, RUINED, SOUND, THIN, UNKNOWN, by_hand
from warehouse.query.as_of import day_published
from warehouse.query.changes import changes_where
from warehouse.query.views import open_marts
from warehouse.query.what_if import what_if

CORRECTED, NUDGED = "00000019", "00000027"
EQUITY_SHARE = 0.01  # of the second night, and in no bonita.toml


def panel(*rows):
    lines = (f"{id},{year},1000,{','.join(map(str, figures))}" for id, year, figures in rows)
    return "\n".join([f"company_id,fiscal_year,unit,{HEADINGS}", *lines])


def ledger(day, **owed):
    return "\n".join(["company_id,exposure,due_date", *(f"{id},{amount},{day}" for id, amount in owed.items())])


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """A site after two nights, with their summaries. All that the second brings is dated before the first."""
    site, sound, thin = Site(tmp_path_factory.mktemp("asking")), FIGURES[SOUND], FIGURES[THIN]
    lasting = [(SOUND, 2025, sound), (THIN, 2024, thin), (RUINED, 2025, FIGURES[RUINED])]
    lasting += [(OLD, 2022, sound), (BANKRUPT, 2025, sound)]
    site.put("lasting.csv", panel(*lasting))
    site.put("panel.csv", panel((CORRECTED, 2025, sound), (NUDGED, 2025, FIGURES[RUINED])))
    site.put("saldo_2026-04.csv", ledger("2026-04-30", **{THIN: 411_000, UNKNOWN: 9_000}))
    first = site.run_here(date(2026, 6, 10))
    nudged = (*FIGURES[RUINED][:6], -3_001, 500)
    site.put("panel.csv", panel((CORRECTED, 2025, thin), (NUDGED, 2025, nudged)))
    site.put("later.csv", panel((THIN, 2025, FIGURES[RUINED])))
    site.put("events.csv", f"company_id,event,date\n{BANKRUPT},bankruptcy_declared,2026-05-18\n")
    site.put("overrides.csv", f"company_id,rating,note,author\n{RUINED},4,a guarantee,desk\n{UNKNOWN},6,audited,desk\n")
    site.put("saldo_2026-05.csv", ledger("2026-04-30", **{THIN: 777_000, UNKNOWN: 9_000, SOUND: 400_000}))
    return site, first, site.run_here(date(2026, 6, 20), credit={"equity_share": EQUITY_SHARE})


@pytest.fixture
def site(nights):
    return nights[0]


def test_the_summary_goes_by_the_rating(nights):
    _, first, second = nights
    assert not any(line.startswith("Changed") for line in first.lines)
    assert [row[:3:2] for row in second.riskiest[:3]] == [(BANKRUPT, 10), (NUDGED, 10), (THIN, 10)]
    text = "\n".join(second.lines)
    assert "Changed ratings: 3 worse, 1 better" in text
    assert f"1,186,000 CZK in 3 positions; expected loss {0.036 * 1_186_000:,.0f}" in text
    assert "777,000 rated 8 or worse; 0 not rated; 1,186,000 overdue; 1,177,000 with customers over" in text


def test_explain_shows_the_limit_by_the_settings_that_made_it(site):
    text = site.cli("explain", SOUND).stdout
    assert text.splitlines()[1].startswith("Rating 2 of 10")
    assert f"pd {100 * by_hand(FIGURES[SOUND], 0, 0)[2]:.3g}%" in text and "not of late payment" in text
    assert "Credit limit 300,000 CZK: the term that binds is equity" in text
    rows = [" ".join(line.split()) for line in text.splitlines()]
    assert {"equity 30,000,000 1% 300,000 binds", "working capital 18,000,000 20% 3,600,000"} <= set(rows)


@pytest.mark.parametrize(
    ("arguments", "phrases"),
    [
        ([UNKNOWN], ["Rating 6 of 10: rated 6 by desk: audited; no statements", "No credit limit", "Owes 9,000 CZK"]),
        ([OLD], ["No rating: statements 41 months old", "whatever their age, give rating 2", "today it has no grade"]),
        ([BANKRUPT, "--model", "zmijewski"], ["Rating 10 of 10: set by a register signal", "one model's view"]),
        ([RUINED, "--model", "rating"], ["Rating 4 of 10: rated 4 by desk", "statements alone. Rating 10 of 10"]),
        ([THIN, "--year", 2024], ["statements to 2025-12-31. Rating 10", "statements alone. Rating 6 of 10"]),
    ],
)
def test_explain_says_why_two_verdicts_differ(site, arguments, phrases):
    text = site.cli("explain", *arguments).stdout
    assert [phrase for phrase in phrases if phrase not in text] == []


@pytest.mark.parametrize("company", [SOUND, RUINED, OLD, BANKRUPT])
def test_what_if_with_no_change_is_what_is_published(site, company):
    after, published = what_if(site.data, company, []).after, site.row("company_risk", company_id=company)
    names = "risk_score", "rating", "pd", "pd_basis", "credit_limit", "limit_basis"
    assert [getattr(after, name) for name in names] == [published[name] for name in names]


def test_what_if_rates_the_changed_figures(site):
    result = what_if(site.data, SOUND, ["current_liabilities=+100%", "equity-=10 000 000", "sales=-6,000,000"])
    score, rating, pd, *_ = by_hand((50_000, 20_000, 30_000, 28_000, 20_000, 84_000, -1_000, 2_000), 0, 0)
    limit = EQUITY_SHARE * 20e6 * (1, 1, 0.85, 0.7, 0.55, 0.4, 0.2, 0, 0, 0)[rating - 1]
    assert rating > result.before.rating and (result.gap, result.imbalance) == (0, 0)
    assert (*result.after[:3], result.after.credit_limit) == pytest.approx((score, rating, pd, limit), rel=1e-5)


def test_what_if_says_what_still_decides_and_writes_nothing(site):
    with run_lock(site.data):
        stamps = {path: path.lstat().st_mtime_ns for path in site.data.rglob("*")}
        text = site.cli("what-if", BANKRUPT, "--set", "equity=-1000").stdout
        assert {path: path.lstat().st_mtime_ns for path in site.data.rglob("*")} == stamps
    assert "A register signal keeps the rating 10" in text and "exceed equity and liabilities by 30,001,000" in text
    for company, item, cause in [("nobody", "cash", "no company"), (SOUND, "x", "no item"), (UNKNOWN, "cash", "no st")]:
        assert cause in site.cli("what-if", company, "--set", f"{item}=1", status=2).stderr


def test_check_takes_one_id_as_it_takes_a_list(site, tmp_path, monkeypatch):
    def checked(partner):
        return json.loads(site.cli("check", partner, "--format", "json").stdout)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "19").mkdir()
    (tmp_path / "27").write_text(f"ico\n{CORRECTED}\n")
    [row] = checked("27")
    assert (row["company_id"], row["rating"], row["credit_limit"]) == (CORRECTED, 6, 40_000)
    assert row["pd"] == pytest.approx(by_hand(FIGURES[THIN], 0, 0)[2], rel=1e-5)
    assert [checked(written) for written in ("19", "CZ:00000019", "cz 000 00 019")] == [[row]] * 3
    assert "Rating 6 of 10, pd" in site.cli("check", UNKNOWN).stdout
    assert "not checked" in site.cli("check", "25596641").stdout
    for mistyped in ("partners.csv", "25596614", "19.csv", "CZ699001234"):
        assert "there is no file" in site.cli("check", mistyped, status=2).stderr


def test_an_earlier_day_shows_nothing_that_came_later(site):
    def on(day, company):
        return site.cli("explain", company, "--as-of", f"2026-06-{day}").stdout

    thin = on(19, THIN)
    assert "Rating 6 of 10: " in thin and "pd 0.144%" in thin and "limit 160,000 CZK" in thin and "411,000" in thin
    assert [later for later in ("2025-12-31", "777,000", "later.csv", "2026-06-20") if later in thin] == []
    assert all(now in on(20, THIN) for now in ("Rating 10 of 10", "777,000", "later.csv"))
    assert "insolvent" not in on(10, BANKRUPT) and "insolvent since 2026-05-18" in on(20, BANKRUPT)
    corrected = on(19, CORRECTED)
    assert "Rating 2 of 10\n" in corrected and "no longer give that score" in corrected
    assert "limit 3,000,000 CZK" in on(19, SOUND) and "limit 300,000 CZK" in on(20, SOUND)
    assert "No rating" in on(19, UNKNOWN) and "an override of 6 by desk" in on(20, UNKNOWN)
    assert "first run, on 2026-06-10" in site.cli("explain", THIN, "--as-of", "2026-06-09", status=1).stderr
    site.cli("explain", THIN, "--as-of", "2026-06-19", "--model", "rating", status=2)


def test_the_report_on_an_earlier_day_is_for_one_company(site, tmp_path):
    out = tmp_path / "then.html"
    for others in ([], ["--portfolio", "saldo"]):
        assert "one company" in site.cli("report", *others, "--as-of", "2026-06-19", "--out", out, status=2).stderr
    assert not out.exists()
    site.cli("report", THIN, "--as-of", "2026-06-19", "--out", out)
    text = lxml.html.parse(out).find("body").text_content()
    assert all(then in text for then in ("Rating 6 of 10", "0.14%", "160,000", "411,000", "published on 2026-06-10"))
    assert [later for later in ("2025-12-31", "777,000", "later.csv", "2026-06-20") if later in text] == []


def test_history_records_a_new_limit_but_no_tiny_move(site):
    assert site.mart("risk_history", company_id=SOUND)["credit_limit", "cause"].rows() == [
        (3_000_000, "start"),
        (300_000, "setting"),
    ]
    [nudged] = site.mart("risk_history", company_id=NUDGED)["pd"]
    assert nudged < site.row("company_risk", company_id=NUDGED)["pd"]
    changed = (
        open_marts(site.data, only=["risk_history", "signal_history"])
        .sql(changes_where("true"))
        .pl()
        .filter(run_id=2)["company_id"]
    )
    assert set(changed) == {THIN, RUINED, BANKRUPT, CORRECTED, UNKNOWN}


@pytest.mark.parametrize(("minutes", "day"), [(-1, 10), (1, 11)])
def test_a_run_that_ends_after_midnight_counts_for_the_next_day(minutes, day):
    local = (datetime(2026, 6, 11) + timedelta(minutes=minutes)).astimezone()
    run = {"day": date(2026, 6, 10), "published_at": local.replace(tzinfo=None) - local.utcoffset()}
    assert day_published(run) == date(2026, 6, day)
