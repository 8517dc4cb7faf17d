"""A table's row beside the statements of its period: it fills only what proved statements lack, and only if it fits."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from transform.choosing.fit import Comparison, misfits, unfitting_figures
from transform.choosing.merge import Chosen, merge, with_usual_accounts
from transform.choosing.precedence import KEY
from transform.choosing.sums import as_figures
from transform.forms.listed import amounts_by_statement

_IS_CORRECTION = pl.col("is_correction").fill_null(False)


def choose(
    candidates: pl.DataFrame,
    amounts_of: Callable[[str], pl.DataFrame],
    tables: pl.DataFrame,
    derivations: Mapping[str, pl.Expr],
) -> Chosen:
    """One set of figures for each period. `derivations` say how measures follow from items, in their order."""
    statements = candidates.filter(~pl.col("is_withheld"))
    if statements.is_empty() or tables.is_empty():
        return merge(candidates, amounts_of, tables)
    tables = _on_balance_dates(tables, statements).with_row_index("position")
    rows = tables.filter(~_IS_CORRECTION).join(statements, on=KEY, how="semi")
    rows = rows.filter(pl.any_horizontal(pl.lit(False), pl.col(pl.Float64).exclude("unit").is_not_null()))
    others = tables.join(rows, on="position", how="anti", maintain_order="left").drop("position")
    if rows.is_empty():
        return merge(candidates, amounts_of, others)

    rows = with_usual_accounts(rows.drop("position"))
    filed = merge(statements.join(rows, on=KEY, how="semi"), amounts_of, others.join(rows, on=KEY, how="semi"))
    sources = _with_proof(filed.sources, statements)
    comparison = _compared(rows, filed.financials, sources, derivations)
    kept, issues = _filling(comparison, derivations)
    chosen = merge(candidates, amounts_of, pl.concat([others, kept]))
    return replace(
        chosen,
        restatements=pl.concat([chosen.restatements, _restatements(comparison, sources)], how="diagonal_relaxed"),
        issues=pl.concat([chosen.issues, *issues], how="diagonal_relaxed"),
    )


def _on_balance_dates(tables: pl.DataFrame, statements: pl.DataFrame) -> pl.DataFrame:
    """A row with only a year is of the last period that proved statements end in that year."""
    years = statements.filter("is_proved").group_by(*KEY[:2], year=pl.col("period_end").dt.year())
    ends = years.agg(balance_date=pl.col("period_end").max())
    if ends["balance_date"].dt.to_string("%m-%d").eq("12-31").all():
        return tables
    year = pl.when("is_date_assumed", ~_IS_CORRECTION).then(pl.col("period_end").dt.year())
    dated = tables.with_columns(year=year).join(ends, on=[*KEY[:2], "year"], how="left", maintain_order="left")
    return dated.with_columns(period_end=pl.coalesce("balance_date", "period_end")).select(tables.columns)


def _with_proof(sources: pl.DataFrame, statements: pl.DataFrame) -> pl.DataFrame:
    """The sources, numbered, with `is_proved`. A correction ranks with what is proved."""
    proof = statements.group_by(*KEY, "file").agg(pl.col("is_proved").any())
    sources = sources.join(proof, on=[*KEY, "file"], how="left", maintain_order="left")
    return sources.select(
        *KEY,
        *("statement", "file", "role"),
        items=pl.col("items").str.split(",") if "items" in sources else pl.lit(None, pl.List(pl.String)),
        is_proved=pl.col("is_proved").fill_null(False) | (pl.col("role") == "correction"),
    ).with_row_index("source")


def _compared(
    rows: pl.DataFrame, periods: pl.DataFrame, sources: pl.DataFrame, derivations: Mapping[str, pl.Expr]
) -> Comparison:
    """Each row with what the statements and corrections of its period give, the measures that follow included."""

    def beside(frame: pl.DataFrame) -> pl.DataFrame:
        return rows.select(KEY).join(frame.unique(KEY, keep="first"), on=KEY, how="left", maintain_order="left")

    periods = beside(periods)
    filed, unit = as_figures(periods), rows["unit"].to_numpy()
    source_of: dict[str, np.ndarray] = {}
    for kind, items in amounts_by_statement().items():
        source_of |= dict.fromkeys(items, beside(sources.filter(statement=kind))["source"].fill_null(0).to_numpy())
    corrected = sources.filter(pl.col("items").is_not_null()).explode("items")
    for (item,), giving in corrected.partition_by("items", as_dict=True).items():
        source_of[item] = beside(giving)["source"].fill_null(pl.Series(source_of.get(item, [0]))).to_numpy()

    unknown, is_proved = np.full(len(rows), np.nan), sources["is_proved"].to_numpy()
    proved = {item: np.where(is_proved[source_of[item]], amounts, np.nan) for item, amounts in filed.items()}
    for name, derivation in derivations.items():
        inputs = derivation.meta.root_names()
        is_given = ~np.isnan(proved.get(name, unknown))
        source_of[name] = np.where(is_given, source_of.get(name, 0), source_of[inputs[0]])
        for figures in (filed, proved):
            amounts = figures.get(name, unknown)
            figures[name] = np.where(np.isnan(amounts), Comparison.derived(derivation, figures, len(rows)), amounts)
    has_proof = beside(sources.filter("is_proved", pl.col("role") != "correction"))["is_proved"].fill_null(False)
    given = {item: np.round(amounts * unit, 4) for item, amounts in as_figures(rows).items()}
    given = {item: amounts for item, amounts in given.items() if not np.isnan(amounts).all()}
    return Comparison(rows, periods, has_proof.to_numpy(), given, filed, proved, source_of)


def _filling(comparison: Comparison, derivations: Mapping[str, pl.Expr]) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """The rows with only the figures that may be used, and the issues that say why others may not."""
    misfit = misfits(comparison)
    fits = misfit["code"].is_null().to_numpy()
    offers = {
        item: fits & ~np.isnan(amounts) & ~comparison.is_outranked(item) for item, amounts in comparison.given.items()
    }
    unfitting = unfitting_figures(comparison, offers, derivations)
    places = comparison.rows.select(*KEY, "file", detail=pl.col("row").cast(pl.String))
    is_outranked = fits & ~np.any(list(offers.values()), axis=0)
    issues = [
        places.hstack(misfit).drop_nulls("code").with_columns(_currency_as_detail(comparison.rows, fits)),
        places.filter(is_outranked).with_columns(code=pl.lit("row_outranked")),
    ]
    for item, is_unfitting in unfitting.items():
        figures = places.with_columns(code=pl.lit("row_contradicts"), item=pl.lit(item), found=comparison.given[item])
        issues.append(figures.filter(is_unfitting))
    kept = comparison.rows.with_columns(
        *(pl.when(pl.Series(offers[item] & ~unfitting.get(item, np.False_))).then(item) for item in offers),
        period_start=pl.when(comparison.periods["period_start"].is_null() | ~pl.Series(comparison.is_rival)).then(
            "period_start"
        ),
    )
    return kept, issues


def _currency_as_detail(rows: pl.DataFrame, fits: np.ndarray) -> pl.Expr:
    currency = rows["currency"].filter(~fits)
    return pl.when(pl.col("code") == "other_currency").then(currency).otherwise("detail").alias("detail")


def _restatements(comparison: Comparison, sources: pl.DataFrame) -> pl.DataFrame:
    """The figures of the rows that differ from the proved ones."""
    places = comparison.rows.select(*KEY, other_file="file", other_role=pl.lit("table"))
    differences = [
        places.with_columns(
            item=pl.lit(item),
            amount=comparison.proved[item],
            other_amount=amounts,
            source=pl.Series(comparison.source_of[item], dtype=pl.UInt32),
        ).filter(comparison.differs(item))
        for item, amounts in comparison.given.items()
        if item in comparison.proved
    ]
    if not differences:
        return pl.DataFrame()
    described = pl.concat(differences).join(sources.select("source", "file", "role"), on="source").drop("source")
    return described.with_columns(difference=pl.col("amount") - pl.col("other_amount"))
