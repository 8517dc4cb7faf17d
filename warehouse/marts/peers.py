"""Marts in which one filing can change the rows of every company of its year."""

import polars as pl

from scoring.panel.engine import Scorer, with_peers
from scoring.panel.peers import ECONOMY, PEER_KEY
from scoring.panel.ratios import KEY_RATIOS, ratios
from scoring.risk.sectors import sector_figures
from warehouse.marts import definition as d
from warehouse.marts.context import prepared
from warehouse.marts.definition import PERIOD, PERIOD_KEY, Mart, count, number, text
from warehouse.marts.scores import write_scores
from warehouse.release.parquet import Writer
from warehouse.release.parts import ByPartition, part
from warehouse.release.tables import Table
from warehouse.release.writing import PartWriter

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

MARTS = {
    "ratios": Mart(
        "One row per company-period: ratios, changes on last year, common-size shares and peer percentiles.",
        PERIOD_KEY,
        {
            **PERIOD,
            "period_months": number("Length of the period."),
            **{name: number(f"{ratio.label_en}: {ratio.value.formula}.") for name, ratio in ratios().items()},
        },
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


@part(
    writes=["ratios", "scores", "sector_ratios", "peer_verdicts", "peer_terms", "peer_votes"],
    reads=["financials", "context", "scorer"],
    division=ByPartition("financials", is_by_year=True),
)
def peers(writer: PartWriter, financials: Table, context: Table, scorer: Scorer) -> None:
    """The ratios with their percentiles, and the models that compare a company with its peers."""
    compared, values = scorer.among_peers, [ratio.value for ratio in ratios().values()]
    wanted = [*values, *compared.values]
    panel = with_peers(prepared(financials, context, wanted), wanted, scorer.settings)
    beside = {
        "peer_verdicts": [name for model in compared.models for name in (model.id, f"{model.id}:zone")],
        "peer_terms": list(dict.fromkeys(term.name for model in compared.models for term in model.weighted_terms)),
        "peer_votes": [f"{model.id}:zone" for model in compared.models if model.has_vote],
    }
    tables = ["ratios", *(name for name, columns in {"scores": compared.models, **beside}.items() if columns)]
    beside["peer_verdicts"] += PERIOD_KEY
    written = [*MARTS["ratios"].columns, *compared.columns, *beside["peer_terms"]]
    key_ratios = []

    def computed(rows: pl.DataFrame) -> pl.DataFrame:
        wide = compared.wide(rows.lazy(), values).select(list(dict.fromkeys(written))).collect()
        key_ratios.append(wide[list(KEY_RATIOS)])
        return wide

    def write(file: Writer, table: str, rows: pl.DataFrame) -> None:
        if table == "scores":
            write_scores(file, rows, compared)
        else:
            file.write(rows[beside[table]] if table in beside else rows)

    writer.write_computed(tables, panel, financials.partitions, computed, write)
    writer.write(
        "sector_ratios", sector_figures(panel[list(PEER_KEY)].hstack(pl.concat(key_ratios)), "ratio", KEY_RATIOS)
    )


@part(
    writes=["sector_summary"],
    reads=["financials", "profiles", "own_scores", "verdicts", "peer_verdicts", "scorer"],
    division=ByPartition("financials", is_by_year=True),
)
def sector_summary(
    writer: PartWriter,
    financials: Table,
    profiles: Table,
    own_scores: Table,
    verdicts: Table,
    peer_verdicts: Table,
    scorer: Scorer,
) -> None:
    """Writes each model's quartiles and zone shares by sector, for the due years."""
    models = [model.id for model in scorer.models]
    scans = [financials.scan().select(ECONOMY), profiles.scan(), verdicts.scan().select("^.*:zone$"), own_scores.scan()]
    scans += [] if peer_verdicts.is_empty else [peer_verdicts.scan().drop(PERIOD_KEY)]
    panel = pl.concat(pl.collect_all(scans), how="horizontal")
    writer.write("sector_summary", sector_figures(panel, "model", models))
