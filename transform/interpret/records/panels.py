"""A panel's units, signs and sums, checked on all its rows at once."""

from collections.abc import Mapping

import polars as pl

from extract.reading import Heading
from transform.interpret.records.codes import RecordCode
from transform.prove.accounting import RowAccount

PLAIN_COSTS = (
    "production_consumption",
    "personnel_costs",
    "interest_expense",
    "depreciation",
    "operating_costs",
    "wages",
)
_BALANCE = ("total_assets", "equity", "liabilities")


def in_one_unit(
    panel: pl.DataFrame, units: Mapping[str, Heading], amounts: list[str], title: Heading
) -> tuple[pl.DataFrame, list[str]]:
    """The unit is the row's, else the one in a column's heading, else the title's.

    Also returns the columns that are withheld, since their neighbours state a unit that may not be theirs.
    """
    currencies = {unit.currency for unit in units.values()} - {None} or {title.currency}
    given = ["currency"] if "currency" in panel else []
    currency = next(iter(currencies)) if len(currencies) == 1 else None
    if currency or given:
        panel = panel.with_columns(currency=pl.coalesce(*given, pl.lit(currency, pl.String)))
    if len(currencies) > 1:
        return panel.drop(amounts), amounts
    stated = {name: unit.unit for name, unit in units.items() if unit.unit}
    if "unit" in panel:
        headed = set(stated.values())
        usual = headed.pop() if len(headed) == 1 else title.unit
        return panel.with_columns(pl.col("unit").fill_null(pl.lit(usual, pl.Float64))), []
    if not stated:
        return panel.with_columns(unit=pl.lit(title.unit, pl.Float64)), []
    unstated = [name for name in amounts if name not in stated]
    candidates = [title.unit] if title.unit else sorted({*stated.values(), 1.0})
    if unstated and len(candidates) > 1:
        candidates = [unit for unit in candidates if _fits(panel, stated, unstated, unit)]
    withheld = unstated if len(candidates) != 1 else []
    stated = dict.fromkeys(unstated if not withheld else (), candidates[0] if candidates else 1.0) | stated
    finest = min(stated.values())
    scaled = (pl.col(name) * (unit / finest) for name, unit in stated.items())
    return panel.drop(withheld).with_columns(*scaled, unit=pl.lit(finest, pl.Float64)), withheld


def _fits(panel: pl.DataFrame, stated: Mapping[str, float], unstated: list[str], unit: float) -> bool:
    """Whether, in this unit, the columns without one are of the size of those with one. A thousandfold shows."""

    def largest(units: Mapping[str, float]) -> pl.Expr:
        return pl.max_horizontal(pl.col(name).abs() * scale for name, scale in units.items())

    ratio = panel.select((largest(dict.fromkeys(unstated, unit)) / largest(stated)).fill_nan(None).median()).item()
    return ratio is not None and 1 / 30 < ratio < 30


def blank_units(rows: pl.Series, units: pl.Series, account: RowAccount) -> pl.Series:
    """Which rows have no unit, where others are in thousands. They are reported."""
    is_unclear = units.is_null() & (units != 1).any()
    account.report(rows.filter(is_unclear), RecordCode.BLANK_UNIT)
    return is_unclear


def with_net_income(panel: pl.DataFrame) -> pl.DataFrame:
    """The form's own rule: a result after tax that is not shared with partners is the year's."""
    if "result_after_tax" not in panel or "profit_transferred_to_partners" in panel:
        return panel
    return panel.with_columns(net_income=pl.coalesce("^net_income$", "result_after_tax"))


def in_ledger_signs(panel: pl.DataFrame) -> pl.Series:
    """All rows, if no debts and no sales are positive and some are negative. A profit then has a minus too."""
    credits = [panel[name] for name in ("liabilities", "current_liabilities", "sales") if name in panel]
    is_negated = any((column < 0).any() for column in credits) and not any((column > 0).any() for column in credits)
    return pl.repeat(is_negated, len(panel), eager=True)


def negative_costs(panel: pl.DataFrame) -> bool | None:
    """Whether the table writes all its costs as negatives. None if these rows do not show it."""
    signs = [
        (panel[name] < 0).sum() > 4 * (panel[name] > 0).sum()
        for name in PLAIN_COSTS
        if name in panel and panel[name].abs().sum()
    ]
    return all(signs) if signs else None


def with_positive_costs(panel: pl.DataFrame, turned: list[str]) -> tuple[pl.DataFrame, list[str]]:
    """A plain cost is never negative, whatever the others are. Also returns the columns that changed."""
    plain = [name for name in PLAIN_COSTS if name in panel and (panel[name] < 0).any()]
    others = [name for name in turned if name in panel and name not in PLAIN_COSTS]
    return panel.with_columns(pl.col(plain).abs(), (0.0 - pl.col(others)).name.keep()), plain + others


def includes_equity(panel: pl.DataFrame) -> pl.Series:
    """The rows whose "liabilities" are the whole of that side."""
    if not set(_BALANCE) <= set(panel.columns):
        return pl.repeat(False, len(panel), eager=True)
    assets, equity, liabilities = map(pl.col, _BALANCE)
    is_whole_side = ((liabilities - assets).abs() <= 1e-6 * assets.abs()) & (equity.abs() > 0.001 * assets.abs() + 1)
    return panel.select(is_whole_side.fill_null(False)).to_series()
