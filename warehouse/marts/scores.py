"""Marts of what was computed from the figures."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing

import polars as pl

from scoring.fitted.stored import LOG_ODDS
from scoring.measures import AMOUNTS
from scoring.models import catalogue
from scoring.panel.engine import ROW_KEY, Scorer, prepare
from scoring.panel.peers import PEER_KEY
from scoring.panel.periods import facts_of
from scoring.panel.ratios import KEY_RATIOS, ratios
from scoring.rating.terms import TIERS
from scoring.risk import verdicts
from scoring.risk.sectors import sector_ratios, sector_scores
from scoring.risk.signals import SIGNALS
from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY_KEY, PERIOD, PERIOD_KEY, Mart, count, flag, number, text
from warehouse.release.parquet import ROW_GROUP, Writer, YearWriter, score_table
from warehouse.release.parts import part
from warehouse.release.tables import Table

HISTORY_YEARS = 5  # Tamari looks four periods back, and a changed year-end can stretch that
_BY_PERIOD = ("scores", "term_values", "ratios", "grades", "verdicts")  # the slowest to write first
_SECTOR = {
    "country": PERIOD["country"],
    "currency": d.CURRENCY,
    "fiscal_year": PERIOD["fiscal_year"],
    "sector_level": text("economy, section or division."),
    "sector": text("all, a NACE section letter or a division's two digits."),
}
_QUARTILES = {
    "companies": count("Company-periods in the sector that year."),
    "observations": count("Those of them that have the figure."),
    "lower_quartile": number("The figure's lower quartile."),
    "median": number("Its median."),
    "upper_quartile": number("Its upper quartile."),
}
GRADE = {
    "risk_grade": text("A (best) to E, F for a live insolvency, NR for not rated. It joins to risk_grades."),
    "grade_order": count("1 for A up to 6 for F; 0 for NR."),
    "grade_basis": text("models; balance_sheet, which rests on less; register; or none."),
    "rating": count("Bonita's own rating, from 1 (safest) to 10. Null without a balance sheet."),
    "risk_score": number("The score behind the rating. Higher is riskier. It ranks, and is no probability."),
    "rating_basis": text(f"The figures that the rating rests on: {', '.join(TIERS)}."),
    "rating_reasons": text("Up to three reasons for the rating, the weightiest first."),
    "rating_reasons_cs": text("The same in Czech."),
    "risk_points": number("Mean vote of the model families, from 0 (all safe) to 100 (all in distress)."),
    "voting_families": count("Model families that could score the period and have a vote."),
    "warning_families": count("Those of them that lean to distress."),
    "warning_family_names": text("Which they are."),
    **{name: flag(f"An indication from book values: {signal.rule}.") for name, signal in SIGNALS.items()},
    "is_annualised": flag("The period is under 11 or over 13 months, so its flows were scaled to a year."),
}
TERMS = {term.name: term.value for model in catalogue().values() for term in model.weighted_terms}

MARTS = {
    "scores": Mart(
        "One row per company-period and model: a score, or the reason there is none.",
        (*PERIOD_KEY, "model"),
        {
            **PERIOD,
            "model": d.MODEL,
            "score": number("The model's score, unrounded."),
            "probability": number("Probability of failure, for the models that give one."),
            "zone": text("distress, grey or safe. It joins to zones."),
            "band": text("The model's own finer grade, if it has one."),
            "reason": text("Why the score is null, such as missing:interest_expense or zero:liabilities."),
            "flags": text("Conventions applied to this score, separated by commas."),
        },
    ),
    "ratios": Mart(
        "One row per company-period: ratios, changes on last year, common-size shares and peer percentiles.",
        PERIOD_KEY,
        {
            **PERIOD,
            "period_months": number("Length of the period."),
            **{name: number(f"{own.label_en}: {own.value.formula}.") for name, own in ratios().items()},
        },
    ),
    "term_values": Mart(
        "One row per company-period, with a column for each term, house models last. The view score_terms lists them.",
        PERIOD_KEY,
        {
            **PERIOD,
            **{name: number(f"{value.formula}.") for name, value in TERMS.items()},
            LOG_ODDS: number("The score of fitted_pd, if there is one."),
        },
        has_more_columns=True,
    ),
    "grades": Mart(
        "The rating, the consensus grade and the legal signals of every company-period.",
        PERIOD_KEY,
        {**PERIOD, **GRADE},
    ),
    "sector_summary": Mart(
        "Quartiles and zone shares of each model, by year and sector.",
        (*_SECTOR, "model"),
        {
            **_SECTOR,
            "model": d.MODEL,
            **_QUARTILES,
            **{f"{z}_pct": number(f"Share of the observations in the {z} zone.") for z in ("distress", "grey", "safe")},
        },
    ),
    "sector_ratios": Mart(
        "Quartiles of the key ratios, by year and sector.",
        (*_SECTOR, "ratio"),
        {**_SECTOR, "ratio": text("A column of ratios."), **_QUARTILES},
    ),
}


@part(writes=["profiles"], reads=["financials", "companies"], by_year_of="financials")
def profiles(writer: YearWriter, financials: Table, companies: Table) -> None:
    """What scoring reads of each year's companies, so that news of other companies leaves the year alone."""
    facts = companies.scan().select(*COMPANY_KEY, "nace", "founded").collect().lazy()
    for year in writer.years:
        filers = facts.join(financials.value([year]).scan(), on=COMPANY_KEY, how="semi", maintain_order="left")
        writer.write_pieces("profiles", year, [filers.collect()])


@part(
    writes=[*_BY_PERIOD, "sector_summary", "sector_ratios"],
    reads=["financials", "profiles", "unread_incomes", "scorer"],
    by_year_of="financials",
    history_years=HISTORY_YEARS,
)
def scores(writer: YearWriter, financials: Table, profiles: Table, unread_incomes: Table, scorer: Scorer) -> None:
    years = writer.years
    facts = profiles.scan() if len(years) == 1 else profiles.scan().unique(COMPANY_KEY)
    panel = financials.value(years).scan()
    panel = panel.select(*facts_of(panel), "fiscal_year", *AMOUNTS)
    panel = with_unread(panel.join(facts, on=COMPANY_KEY, how="left", maintain_order="left"), unread_incomes)
    panel = panel if len(years) == 1 else panel.sort(PERIOD_KEY)  # each year is in order
    others = [*(ratio.value for ratio in ratios().values()), *verdicts.VALUES]
    earlier = financials.value([year for year in financials.rows_by_year() if year not in years])
    prepared = prepare(panel, [*scorer.values, *others], scorer.settings, None if earlier.is_empty else earlier.scan())
    zones = [f"{model.id}:zone" for model in scorer.models]
    verdict = [
        *ROW_KEY,
        *GRADE,
        "equity_ratio",
        "total_assets",
        "currency",
        "previous_period_end",
        "is_income_unread",
        *zones,
        *(f"{model.id}:probability" for model in scorer.models if model.evidence == "fitted"),
    ]
    house_terms = [term.name for model in scorer.models if model.evidence == "house" for term in model.weighted_terms]

    def write(file: Writer, table: str, rows: pl.DataFrame) -> None:
        if table == "scores":
            for piece in rows.select(*ROW_KEY, *scorer.columns).iter_slices(ROW_GROUP // len(scorer.models)):
                file.write_table(
                    score_table(MARTS[table], piece.select(ROW_KEY), scorer.coded(piece), scorer.coded_labels)
                )
        elif table == "term_values":
            file.write(MARTS[table].conform(rows).hstack(rows.select(house_terms).get_columns()))
        else:
            file.write(rows.select(verdict) if table == "verdicts" else rows)

    by_sector = []
    writing: list[Future] = []
    # A Parquet writer uses one core, so they run side by side, and beside the scoring of the next piece.
    with ExitStack() as stack, ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        files = {
            (year, table): stack.enter_context(closing(writer.open(table, year)))
            for year in years
            for table in _BY_PERIOD
        }
        for piece in prepared.iter_slices(ROW_GROUP):
            wide = verdicts.with_verdicts(piece.lazy(), scorer, others).collect()
            by_sector.append(wide.select(*PEER_KEY, *(model.id for model in scorer.models), *zones, *KEY_RATIOS))
            _wait_for(writing)
            writing = [
                pool.submit(write, files[year, table], table, rows)
                for year, rows in writer.by_year(wide).items()
                for table in _BY_PERIOD
                if len(rows)
            ]
        writer.write("sector_summary", sector_scores(pl.concat(by_sector), scorer.models))
        writer.write("sector_ratios", sector_ratios(pl.concat(by_sector)))
        _wait_for(writing)


def _wait_for(jobs: list[Future]) -> None:
    for job in jobs:
        job.result()


def with_unread(panel: pl.LazyFrame, unread_incomes: Table | None) -> pl.LazyFrame:
    if not unread_incomes or unread_incomes.is_empty:
        return panel.with_columns(is_income_unread=False)
    unread = unread_incomes.scan().select(*PERIOD_KEY, is_income_unread=True)
    return panel.join(unread, on=PERIOD_KEY, how="left", maintain_order="left").with_columns(
        pl.col("is_income_unread").fill_null(False)
    )
