"""Which corrections no longer count: those that a later batch or a later saving gives again."""

import polars as pl

from transform.choosing.corrections import FIGURE
from transform.choosing.precedence import KEY


def superseded(corrections: pl.DataFrame, batches: pl.DataFrame) -> pl.DataFrame:
    """`corrections` has a row for each content and figure, and `batches` each content's `turn` under each `name`."""
    placed = corrections.join(batches, on="sha256")
    older = placed.filter(pl.col("turn") < pl.col("turn").max().over("name", *FIGURE))
    # Two names can put the same two contents in opposite orders. Then neither is the later.
    standing = corrections.join(older, on=["sha256", *FIGURE], how="anti")
    return older.join(standing, on=FIGURE, how="semi").select("sha256", *FIGURE).unique()


def saved_over(corrections: pl.DataFrame) -> pl.DataFrame:
    """Each content and figure for which another content has a later `saved_at`. One with none is the earliest."""
    saved = corrections.group_by("sha256", *FIGURE).agg(pl.col("saved_at").max())
    is_last = pl.col("saved_at").eq_missing(pl.col("saved_at").max().over(FIGURE))
    return saved.filter(~is_last).drop("saved_at")


def without_figures(rows: pl.DataFrame, figures: pl.DataFrame) -> pl.DataFrame:
    """Rows of a panel, with those of their corrections blanked that are among `figures`."""
    items = [item for item in figures["item"].unique() if item in rows]
    if not items:
        return rows
    blanked = figures.group_by("sha256", *KEY).agg(blanked="item")
    rows = rows.join(blanked, on=["sha256", *KEY], how="left", maintain_order="left")
    is_blanked = {item: (pl.col("is_correction") & pl.col("blanked").list.contains(item)) for item in items}
    return rows.with_columns(
        pl.when(~is_blank.fill_null(False)).then(item).alias(item) for item, is_blank in is_blanked.items()
    ).drop("blanked")
