"""Last year's amounts beside this year's, and flows made annual."""

from collections.abc import Callable, Iterable

import numpy as np
import polars as pl

from scoring.measures import FLOWS
from scoring.values import Input
from transform.periods import PERIOD_FACTS, in_sequence

COMPANY = ("country", "company_id")
KEY = (*COMPANY, "period_end")


def facts_of(panel: pl.LazyFrame) -> list[str]:
    """The columns that place its periods. A caller's own panel lacks some."""
    return [*KEY, *(name for name in PERIOD_FACTS if name in panel.collect_schema())]


def with_history(panel: pl.LazyFrame, inputs: Iterable[Input], earlier: pl.LazyFrame | None = None) -> pl.DataFrame:
    """Annualises the panel's flows and adds the earlier amounts in `inputs`. The panel must be sorted by KEY.

    `earlier` holds periods before the panel's, which are not themselves wanted.
    """
    rows, lagged = panel.collect(), _lagged(inputs)
    if earlier is not None:
        older = earlier.select(*facts_of(panel), *{source.name for source in lagged}).collect()
        return annualised(rows.hstack(history_of(rows.lazy(), lagged, older.lazy())))
    history = _history(rows, lagged, lambda names, places, years_back: _at(rows[names], places, years_back))
    return annualised(rows.hstack(history))


def history_of(panel: pl.LazyFrame, inputs: Iterable[Input], earlier: pl.LazyFrame) -> pl.DataFrame:
    """The earlier amounts and period lengths that `with_history` adds, for a panel in any order.

    Both frames are read several times, and must give their rows in the same order each time.
    """
    facts = facts_of(panel)[len(COMPANY) :]
    # Companies are numbered, and only the facts put in order: sorting text and moving amounts cost several times more.
    panel_rows = panel.select(*COMPANY, *facts).with_row_index("position").collect()
    count, numbered = len(panel_rows), panel_rows.with_columns(company=pl.col("position").first().over(COMPANY))
    numbers = numbered.filter(pl.col("position") == pl.col("company")).select(*COMPANY, "company")
    older = earlier.with_row_index("position", count).join(numbers.lazy(), on=COMPANY)
    both = pl.concat([numbered.drop(COMPANY), older.select("position", *facts, "company").collect()], rechunk=True)
    ranks = both.select(pl.col("company").cast(pl.Int64) * 2**32 + pl.col("period_end").to_physical())
    periods = both[np.argsort(ranks.to_series().to_numpy())].with_columns(country=0, company_id="company")
    positions = np.append(periods["position"].to_numpy().astype(np.int32), np.int32(-1))

    def amounts_at(names: list[str], places: np.ndarray, years_back: int) -> pl.DataFrame:
        """Only the stretch of `earlier` that holds them is read, which as a rule is one year."""
        wanted = positions.take(places)
        own_count, older_ones = 1 + int(wanted.max(initial=-1, where=wanted < count)), wanted[wanted >= count] - count
        start, stop = (int(older_ones.min()), int(older_ones.max()) + 1) if len(older_ones) else (0, 0)
        stretches = panel.select(names).head(own_count), earlier.select(names).slice(start, stop - start)
        amounts = pl.concat(pl.collect_all(stretches), rechunk=True)
        return _at(amounts, np.where(wanted < count, wanted, wanted - count - start + own_count), years_back)

    own = np.flatnonzero(positions[:-1] < count)
    return _history(periods, _lagged(inputs), amounts_at, own.take(positions.take(own).argsort()))


def _lagged(inputs: Iterable[Input]) -> list[Input]:
    return sorted(source for source in set(inputs) if source.years_back)


def _history(
    periods: pl.DataFrame,
    lagged: list[Input],
    amounts_at: Callable[[list[str], np.ndarray, int], pl.DataFrame],
    wanted: np.ndarray | None = None,
) -> pl.DataFrame:
    """The length of each period, or of those at the `wanted` places, and its `lagged` amounts from those before it.

    `amounts_at` gives the named amounts of the periods at some places, which are so many years back.
    """
    sequence = in_sequence(periods).with_columns(is_annualised=~pl.col("period_months").is_between(11, 13))
    wanted_periods = sequence if wanted is None else sequence[wanted]
    # Positions, with -1 for none, which leads to itself. NumPy follows them several times quicker than Polars does.
    previous = np.append(sequence["previous"].to_numpy(), np.int32(-1))
    steps = [wanted_periods["previous"].to_numpy()]
    while len(steps) < max((source.years_back for source in lagged), default=1):  # and no more are counted
        steps.append(previous.take(steps[-1]))
    history = wanted_periods.select(
        "period_months",
        "is_annualised",
        earlier_periods=np.add.reduce([step >= 0 for step in steps], dtype=np.uint8),
        previous_period_end=_at(periods.select("period_end"), steps[0], 1).to_series(),
    )
    for years_back, rows in enumerate(steps, start=1):
        if columns := {source.name: source.column for source in lagged if source.years_back == years_back}:
            then = amounts_at(list(columns), rows, years_back)
            if not FLOWS.isdisjoint(columns) and sequence["is_annualised"].any():
                then = annualised(then.hstack(_at(sequence.drop("previous"), rows, years_back)))
            history = history.hstack(then.select(list(columns)).rename(columns))
    return history


def _at(frame: pl.DataFrame, positions: np.ndarray, usual_distance: int) -> pl.DataFrame:
    """The frame's rows at these positions, and nulls for -1.

    In a regular panel that is a shift, which copies nothing.
    """
    is_found = positions >= 0
    if len(positions) == len(frame):
        usual = np.arange(-usual_distance, len(frame) - usual_distance, dtype=np.int32)
        if np.array_equal(is_found & (positions == usual), is_found):
            return frame.select(pl.when(pl.Series(is_found)).then(pl.all().shift(usual_distance)).name.keep())
    return frame.select(pl.all().gather(pl.Series(positions).cast(pl.UInt32, strict=False)))


def annualised(panel: pl.DataFrame) -> pl.DataFrame:
    """The panel with the flows of short and long periods scaled to twelve months."""
    if not panel["is_annualised"].any():
        return panel
    factor = panel.select(pl.when("is_annualised").then(12 / pl.col("period_months")).otherwise(1.0)).to_series()
    return panel.with_columns(pl.col(name) * factor for name in sorted(FLOWS.intersection(panel.columns)))
