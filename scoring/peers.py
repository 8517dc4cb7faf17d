"""Peers: one country, currency, year and NACE division, widening while fewer than 30 have the figure."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import polars as pl

from scoring.settings import reference
from scoring.values import Case, Value, combine

FEWEST_PEERS = 30
_ECONOMY = ("country", "currency", "fiscal_year")
PEER_KEY = (*_ECONOMY, "nace_section", "nace_division")
_QUARTILES = {0.25: "lower_quartile", 0.5: "median", 0.75: "upper_quartile"}


def with_sectors(panel: pl.DataFrame) -> pl.DataFrame:
    """Adds `nace_division` and `nace_section` from `nace`."""
    sections = {
        f"{division:02}": section
        for section, first, last, *_ in reference("nace_sections").rows()
        for division in range(first, last + 1)
    }
    code = pl.col("nace").str.to_uppercase().str.replace(r"^([A-U]?[ -]?)(\d)($|\.)", "${1}0$2$3")
    division = code.str.extract(r"^[A-U]?[ -]?(\d\d)")
    section = division.replace_strict(sections, default=None, return_dtype=pl.String)
    distinct = panel["nace"].unique().drop_nulls()
    sectors = distinct.to_frame().select(
        nace_division=pl.when(section.is_not_null()).then(division),
        nace_section=pl.coalesce(section, code.str.extract("^([A-U])$")),
    )
    return panel.hstack(sectors.select(pl.all().gather(panel["nace"].cast(pl.Enum(distinct)).to_physical())))


def _among_peers(value: Value, share: float | None, name: str, text: str) -> Value:
    def given(column: str, formula: str) -> Value:
        return replace(combine(pl.col(column), formula, [value]).named(column), among_peers=(value, share))

    few = given(f"{value.name}_has_few_peers", f"fewer than {FEWEST_PEERS} peers")
    result = given(f"peer_{name}_{value.name}", text)
    return replace(result, needs=(*result.needs, few), flags=(*result.flags, Case("few_peers", few.expr)))


def peer_quantile(value: Value, share: float) -> Value:
    return _among_peers(
        value, share, _QUARTILES[share], f"the peers' {_QUARTILES[share].replace('_', ' ')} of {value.text}"
    )


def peer_percentile(value: Value) -> Value:
    """The share of peers below the company, with ties counted as half, from 0 to 100."""
    return _among_peers(value, None, "percentile", f"percentile of {value.text} among peers")


def peer_columns(panel: pl.DataFrame, wanted: dict[str, set[float | None]]) -> list[pl.Series]:
    """For each column, the quartiles asked for, and for None its percentile. One sort serves all three circles."""
    keys = panel.select(PEER_KEY)
    cells = keys.with_row_index("rows").group_by(keys.columns).agg("rows").with_columns(all=True)
    cell = np.empty(len(panel), np.int32)
    cell[cells["rows"].explode().drop_nulls().to_numpy()] = np.repeat(
        np.arange(len(cells)), cells["rows"].list.len().to_numpy()
    )
    # For each level, from the widest: the circle of each cell, and whether the cell has one at that level.
    levels = [
        (
            _small(cells.select(pl.struct(*_ECONOMY, level).rank("dense")).to_series()),
            cells[level].is_not_null().to_numpy(),
        )
        for level in ("all", "nace_section", "nace_division")
    ]
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        found = pool.map(lambda name: list(_statistics(panel[name], wanted[name], cell, levels)), wanted)
    return [column for columns in found for column in columns]


def _small(numbers: pl.Series) -> np.ndarray:
    """NumPy sorts 16-bit numbers in linear time."""
    return numbers.to_numpy().astype(np.uint16 if numbers.n_unique() < 2**16 else np.uint32)


def _statistics(
    series: pl.Series, shares: set[float | None], cell: np.ndarray, levels: list[tuple[np.ndarray, np.ndarray]]
) -> Iterator[pl.Series]:
    values = series.to_numpy()
    rows = np.flatnonzero(~np.isnan(values))
    rows = rows[np.argsort(values[rows])]
    quartiles = {share: np.full(len(levels[0][0]), np.nan) for share in shares if share}
    percentile = np.full(len(values), np.nan)
    for level, (circle, has_circle) in enumerate(levels):
        own = circle[cell[rows]]
        counts = np.bincount(own, minlength=int(circle.max(initial=0)) + 1)
        starts, ordered = counts.cumsum() - counts, rows[np.argsort(own, kind="stable")]
        applies = has_circle & (counts[circle] >= (FEWEST_PEERS if level else 1))
        if not level:
            yield pl.Series(f"{series.name}_has_few_peers", (counts[circle] < FEWEST_PEERS)[cell])
        for share, result in quartiles.items():
            place = share * (counts[circle[applies]] - 1)
            low, high = (
                values[ordered[starts[circle[applies]] + side(place).astype(int)]] for side in (np.floor, np.ceil)
            )
            result[applies] = low + (high - low) * (place % 1)
        if None in shares and len(rows):
            own = circle[cell[ordered]]
            runs = np.flatnonzero(np.r_[True, (np.diff(values[ordered]) != 0) | (own[1:] != own[:-1]), True])
            middle = np.repeat((runs[:-1] + runs[1:]) / 2, np.diff(runs))
            is_set = applies[cell[ordered]]
            percentile[ordered[is_set]] = (100 * (middle - starts[own]) / counts[own])[is_set]
    for share, result in quartiles.items():
        yield pl.Series(f"peer_{_QUARTILES[share]}_{series.name}", result, nan_to_null=True).gather(cell)
    if None in shares:
        yield pl.Series(f"peer_percentile_{series.name}", percentile, nan_to_null=True)
