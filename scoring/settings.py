"""The parameters of scoring, and the dated reference figures behind them."""

import json
from functools import cache, lru_cache
from pathlib import Path

import polars as pl
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt

_YEARS = range(1900, 2101)


@cache
def reference(name: str) -> pl.DataFrame:
    """A table of reference figures from scoring/data."""
    return pl.read_csv(Path(__file__).parent / "data" / f"{name}.csv")


class GrunwaldLimits(BaseModel):
    """The acceptable values against which Grünwald's index measures each ratio."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    loan_rate: PositiveFloat = 0.05  # for a company without loans
    tax_rate: float = Field(default=0.19, ge=0, lt=1)
    quick_ratio: PositiveFloat = 1.2
    inventory_cover: PositiveFloat = 0.5
    net_debt_cover: PositiveFloat = 0.3
    interest_cover: PositiveFloat = 5.0


class GroupSettings(BaseModel):
    """Which owners and directors are hubs, whose links make no group."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    most_directorships: PositiveInt = 50
    most_holdings: PositiveInt = 100
    hubs: list[str] = ["00006947"]  # the Ministry of Finance, through which the state holds its shares


class Settings(BaseModel):
    """The parameters of the models.

    A rate or level is one number for all years, or a table by year that is laid over the built-in one.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    interest_cover_cap: PositiveFloat = 9.0  # inf lifts it
    grunwald: GrunwaldLimits = GrunwaldLimits()
    currency_per_eur: dict[str, PositiveFloat | dict[int, PositiveFloat]] = {}
    us_price_level: PositiveFloat | dict[int, PositiveFloat] = {}

    def per_eur(self, currency: str) -> pl.Expr:
        """Units of a currency to the euro in the row's fiscal year."""
        if currency == "EUR":
            return pl.lit(1.0)
        rates = reference("currency_per_eur")
        known = dict(rates["year", currency].drop_nulls().rows()) if currency in rates else {}
        return _by_year(known, self.currency_per_eur.get(currency, {}))

    def own_currency_per_eur(self) -> pl.Expr:
        """Units of the row's currency to the euro in its fiscal year."""
        currencies, table = _rate_table(json.dumps(self.currency_per_eur))
        position = pl.col("currency").cast(pl.Enum(currencies), strict=False).to_physical().cast(pl.Int32)
        year = pl.col("fiscal_year").clip(_YEARS[0], _YEARS[-1]) - _YEARS[0]
        looked_up = pl.lit(table).gather(position * len(_YEARS) + year)
        # Most rows are in crowns, and comparing text takes a tenth of the time of looking it up.
        return pl.when(pl.col("currency") == "CZK").then(self.per_eur("CZK")).otherwise(looked_up)

    def price_level(self) -> pl.Expr:
        """The US price level in the row's fiscal year, for Ohlson's model."""
        return _by_year(dict(reference("us_price_level").rows()), self.us_price_level)


def crowns_per_unit() -> pl.Expr:
    """About what a unit of the row's `currency` is worth in crowns, for thresholds. An unknown one counts as a euro."""
    per_euro = reference("currency_per_eur").drop("year").fill_null(strategy="forward").row(-1, named=True)
    crowns = {currency: per_euro["CZK"] / rate for currency, rate in per_euro.items()}
    return pl.col("currency").replace_strict(crowns, default=per_euro["CZK"], return_dtype=pl.Float64)


def _by_year(built_in: dict[int, float], given: float | dict[int, float]) -> pl.Expr:
    """The figure for the row's fiscal year. A year outside the table takes the nearest one in it."""
    if not isinstance(given, dict):
        return pl.lit(float(given))
    known = built_in | given
    if not known:
        return pl.lit(None, pl.Float64)
    first, last = min(known), max(known)
    table = pl.Series([known.get(year) for year in range(first, last + 1)], dtype=pl.Float64).forward_fill()
    return pl.lit(table).gather(pl.col("fiscal_year").clip(first, last) - first)


@lru_cache(maxsize=8)
def _rate_table(given_rates: str) -> tuple[list[str], pl.Series]:
    """The currencies, and their rates end to end, for every year. Each scoring asks for it more than once."""
    settings = Settings(currency_per_eur=json.loads(given_rates))
    currencies = sorted({"EUR", *reference("currency_per_eur").columns[1:], *settings.currency_per_eur})
    years = pl.DataFrame({"fiscal_year": _YEARS})
    return currencies, pl.concat(years.with_columns(rate=settings.per_eur(currency))["rate"] for currency in currencies)
