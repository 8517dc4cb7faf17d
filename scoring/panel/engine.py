"""Scores a whole panel in one lazy query."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import polars as pl

from scoring.fitted.features import FEATURES
from scoring.fitted.stored import feature_struct
from scoring.measures import AMOUNTS, with_measures
from scoring.model import ZONES, Model
from scoring.models import catalogue
from scoring.panel.peers import PEER_KEY, peer_columns, with_sectors
from scoring.panel.periods import KEY, facts_of, with_history
from scoring.settings import Settings
from scoring.values import Case, Value, computation_layers

Labels = tuple[str, ...]
ROW_KEY = (*KEY, "fiscal_year")
HOME_CURRENCIES = {"CZ": "CZK", "SK": "EUR", "PL": "PLN"}
_OUT_OF_RANGE = "out_of_range"  # the reason of last resort: the arithmetic has no finite result
_LONGEST_CHAIN = 8


def score(
    panel: pl.DataFrame | pl.LazyFrame, models: Iterable[str] | None = None, settings: Settings | None = None
) -> pl.DataFrame:
    """Scores a panel with no warehouse, and returns the rows of the `scores` mart.

    The panel has `company_id`, `period_end` or `fiscal_year`, and any items or measures. It may have
    `country`, `currency`, `unit`, `period_start` and `nace`.
    """
    names = list(catalogue() if models is None else models)
    if unknown := set(names) - set(catalogue()):
        raise ValueError(f"unknown models: {', '.join(sorted(unknown))}")
    scorer = Scorer([catalogue()[name] for name in names], settings or Settings())
    prepared = prepare(checked_panel(panel).lazy(), scorer.values, scorer.settings)
    return scorer.long(scorer.wide(prepared.lazy()).collect())


def checked_panel(panel: pl.DataFrame | pl.LazyFrame) -> pl.DataFrame:
    """A caller's panel with its measures, sorted by KEY."""
    rows = with_measures(normalised(panel.lazy())).sort(KEY).collect()
    if rows.select(KEY).is_duplicated().any() or rows.select(pl.any_horizontal(pl.col(KEY).has_nulls())).item():
        raise ValueError("every row of the panel needs a company and a period, and a different pair")
    return rows


def normalised(panel: pl.LazyFrame) -> pl.LazyFrame:
    """A caller's panel in the shape of the `financials` mart."""
    given = panel.collect_schema()
    if "company_id" not in given or not {"period_end", "fiscal_year"} & set(given):
        raise ValueError("the panel needs the columns company_id and period_end (or fiscal_year)")

    def optional(name: str, dtype: type[pl.DataType]) -> pl.Expr:
        if name not in given:
            return pl.lit(None, dtype).alias(name)
        is_dated_text = dtype == pl.Date and given[name] == pl.String
        return pl.col(name).str.to_date() if is_dated_text else pl.col(name).cast(dtype)

    country = optional("country", pl.String).fill_null("CZ")
    period_end = optional("period_end", pl.Date).fill_null(pl.date(optional("fiscal_year", pl.Int32), 12, 31))
    amounts = (
        pl.col(name).cast(pl.Float64) * optional("unit", pl.Float64).fill_null(1) for name in AMOUNTS if name in given
    )
    return panel.select(
        country,
        optional("company_id", pl.String),
        period_end,
        period_end.dt.year().alias("fiscal_year"),
        optional("period_start", pl.Date),
        optional("currency", pl.String).fill_null(country.replace_strict(HOME_CURRENCIES, default=None)),
        optional("is_consolidated", pl.Boolean).fill_null(False),
        optional("period_end", pl.Date).is_null().alias("is_date_assumed"),
        optional("nace", pl.String),
        *amounts,
    )


def prepare(
    financials: pl.LazyFrame, values: Sequence[Value], settings: Settings, earlier: pl.LazyFrame | None = None
) -> pl.DataFrame:
    """The panel with all that `values` read from other rows: earlier years and peers.

    Any slice of it can then be scored alone. `financials` must be sorted by KEY.
    """
    panel = with_history(financials, [source for value in values for source in value.inputs], earlier)
    named = [step for layer in computation_layers(values) for step in layer.values()]
    if any(
        step.among_peers or "nace_division" in step.definition(settings).meta.root_names()
        for step in named
        if step.definition
    ):
        panel = with_sectors(panel)
    return with_peers(panel, values, settings)


def peer_statistics(values: Iterable[Value]) -> list[tuple[Value, float | None]]:
    """The peer statistics that `values` read: each a value with its quantile, or None for its percentile."""
    return [step.among_peers for layer in computation_layers(values) for step in layer.values() if step.among_peers]


def with_peers(panel: pl.DataFrame, values: Sequence[Value], settings: Settings) -> pl.DataFrame:
    """Adds the peers' quartiles and percentiles that `values` read."""
    statistics = peer_statistics(values)
    wanted: dict[str, set[float | None]] = {}
    for value, share in statistics:
        wanted.setdefault(str(value.name), set()).add(share)
    if not wanted:
        return panel
    compared = with_values(panel.lazy(), [value for value, _ in statistics], settings)
    return panel.hstack(peer_columns(compared.select(*PEER_KEY, *wanted).collect(), wanted))


def with_values(prepared: pl.LazyFrame, values: Iterable[Value], settings: Settings) -> pl.LazyFrame:
    """Adds a column for each named value that `values` are or read."""
    for layer in computation_layers(values):
        prepared = prepared.with_columns(
            v.definition(settings).alias(name) for name, v in layer.items() if v.definition and not v.among_peers
        )
    return prepared


def computed_columns(rows: pl.LazyFrame) -> pl.DataFrame:
    """Collects a query that only adds columns to a frame in memory, such as that of `with_values`.

    Its columns come in layers already, and Polars' other passes over hundreds of them take longer than they save.
    """
    return rows.collect(engine="in-memory", optimizations=pl.QueryOptFlags.none(comm_subexpr_elim=True))


def with_features(financials: pl.LazyFrame, settings: Settings) -> pl.LazyFrame:
    """The key and filing date of each period, with what a fitted model may read."""
    values = [feature.value for feature in FEATURES.values()]
    rows = with_values(
        prepare(
            financials.select(*facts_of(financials), "fiscal_year", "filed_on", *AMOUNTS).sort(KEY), values, settings
        ).lazy(),
        values,
        settings,
    )
    return rows.select(*ROW_KEY, "filed_on", feature_struct().struct.unnest())


@dataclass
class Scorer:
    """Scores a prepared panel with some models.

    Labels are carried as small codes until the rows are laid out, which keeps a large panel small.
    """

    models: Sequence[Model]
    settings: Settings

    @property
    def values(self) -> list[Value]:
        return [model.value for model in self.models]

    @cached_property
    def among_peers(self) -> "Scorer":
        """A scorer of the models in which a company's score can change with another's filing."""
        return Scorer([model for model in self.models if peer_statistics([model.value])], self.settings)

    @cached_property
    def alone(self) -> "Scorer":
        """A scorer of the models that need no peers."""
        compared = {model.id for model in self.among_peers.models}
        return Scorer([model for model in self.models if model.id not in compared], self.settings)

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        """Every zone, band, reason and combination of flags. A label's position is its code."""
        reasons = {case.label for value in self.values for case in value.reasons}
        names = self._flags
        combinations = ([name for bit, name in enumerate(names) if mask >> bit & 1] for mask in range(2 ** len(names)))
        return {
            "zone": list(ZONES),
            "band": sorted({band.label for model in self.models for band in model.bands}),
            "reason": [_OUT_OF_RANGE, *sorted(reasons)],
            "flags": [",".join(combination) for combination in combinations],
        }

    @property
    def columns(self) -> list[str]:
        """The columns that `wide` adds for the models themselves."""
        return [
            f"{model.id}{detail}"
            for model in self.models
            for detail in ("", ":probability", *(f":{name}" for name in self.labels))
        ]

    @property
    def coded_labels(self) -> dict[str, list[str]]:
        return {"model": [model.id for model in self.models], **self.labels}

    @cached_property
    def _flags(self) -> list[str]:
        return sorted({case.label for value in self.values for case in value.flags})

    def wide(self, prepared: pl.LazyFrame, also: Iterable[Value] = ()) -> pl.LazyFrame:
        """Adds for each model a column of scores under its id, and `<id>:zone` and so on for the rest."""
        frame = with_values(prepared, [*self.values, *also], self.settings)
        frame = frame.with_columns(model.value.expr.alias(model.id) for model in self.models)
        return frame.with_columns(
            expr.alias(f"{model.id}:{name}") for model in self.models for name, expr in self.details(model).items()
        )

    def details(self, model: Model) -> dict[str, pl.Expr]:
        return _details(model, tuple(self.labels["band"]), tuple(self.labels["reason"]), tuple(self._flags))

    def coded(self, wide: pl.DataFrame) -> pl.DataFrame:
        """One row per company-period and model, with `turn` and `model` as positions and labels as codes."""
        ids = [model.id for model in self.models]
        details = {name: [f"{model}:{name}" for model in ids] for name in ("probability", *self.labels)}
        position = pl.int_range(pl.len(), dtype=pl.UInt32)
        stacked = wide.select(
            pl.concat_arr(columns).arr.explode().alias(name) for name, columns in {"score": ids, **details}.items()
        )
        return stacked.with_columns(turn=position // len(ids), model=position % len(ids))

    def long(self, wide: pl.DataFrame) -> pl.DataFrame:
        """The rows of the `scores` mart, from the result of `wide`."""
        coded = self.coded(wide)
        text = {
            name: pl.Series(name, labels, pl.String).gather(coded[name]) for name, labels in self.coded_labels.items()
        }
        return wide[list(ROW_KEY)][coded["turn"]].with_columns(
            text.pop("model"), coded["score"], coded["probability"], *text.values()
        )


@lru_cache(maxsize=200)  # building these takes longer than running them on a small panel
def _details(model: Model, bands: Labels, reasons: Labels, flags: Labels) -> dict[str, pl.Expr]:
    """A model's probability, and the codes of its zone, band, reason and flags."""
    model_score = pl.col(model.id)
    in_bands = [
        Case(
            band.label, (model_score >= band.floor) & band.provided.expr if band.provided else model_score >= band.floor
        )
        for band in model.bands
    ]
    flagged: dict[str, pl.Expr] = {}
    for label, applies in model.value.flags:
        flagged[label] = flagged[label] | applies if label in flagged else applies
    bits = (applies.cast(pl.UInt16).fill_null(0) * 2 ** flags.index(label) for label, applies in flagged.items())
    mask = sum(bits, _code(0))
    return {
        "probability": model.probability(model_score) if model.probability else pl.lit(None, pl.Float64),
        "zone": model.zones.position(model_score),
        "band": _first(in_bands, bands),
        "reason": pl.when(model_score.is_null()).then(_first(model.value.reasons, reasons).fill_null(0)),
        "flags": pl.when(model_score.is_not_null() & (mask > 0)).then(mask),
    }


def _first(cases: Sequence[Case], labels: Labels) -> pl.Expr:
    """The code of the first case that applies. Planning a chain costs the square of its length, so each is short."""
    chains = []
    for start in range(0, len(cases), _LONGEST_CHAIN):
        code = _code(None)
        for label, applies in reversed(cases[start : start + _LONGEST_CHAIN]):
            code = pl.when(applies).then(_code(labels.index(label))).otherwise(code)
        chains.append(code)
    return pl.coalesce(chains) if chains else _code(None)


@cache
def _code(position: int | None) -> pl.Expr:
    return pl.lit(position, pl.UInt16)
