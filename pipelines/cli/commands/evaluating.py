"""Commands that measure the models against failures, and fit a new one."""

from datetime import datetime
from enum import StrEnum
from typing import Annotated, get_args

import typer

from pipelines.cli.commands import DEFAULT_DATA, Data, Format, OutputFormat
from pipelines.cli.terminal import say, show, show_rows, status
from pipelines.settings import UsageError, load_settings

app = typer.Typer()

AsOf = Annotated[
    datetime, typer.Option(formats=["%Y-%m-%d"], help="The day up to which your failure events are complete.")
]
Lag = Annotated[
    int, typer.Option("--lag-months", min=0, max=36, help="When a statement with no filed_on became known.")
]
_LONGEST_HORIZON = 10


class Method(StrEnum):
    auto = "auto"
    scorecard = "scorecard"
    boosting = "boosting"
    lda = "lda"


@app.command(context_settings={"allow_extra_args": True})
def backtest(
    context: typer.Context,
    as_of: AsOf,
    horizon: Annotated[list[int] | None, typer.Option(help="Years, one or several; by default 1 to 5.")] = None,
    lag: Lag = 0,
    model: Annotated[list[str] | None, typer.Option(help="Compare only these models. Repeatable.")] = None,
    data: Data = DEFAULT_DATA,
    output_format: OutputFormat = Format.table,
) -> None:
    """Measure how well each model foresaw the failures in your events, and publish the backtest marts."""
    import polars as pl

    from pipelines import evaluation

    years = [*map(str, horizon or []), *context.args]  # "--horizon 1 3" leaves the 3 over
    if not all(own.isdecimal() and 1 <= int(own) <= _LONGEST_HORIZON for own in years) or (
        context.args and not horizon
    ):
        raise UsageError(f"--horizon takes whole years from 1 to {_LONGEST_HORIZON}")
    with status("Back-testing"):
        rows = evaluation.backtest(
            data, load_settings(data), as_of.date(), [*map(int, years)] or range(1, 6), lag, model or []
        )
    warnings = rows.filter(pl.col("observations") > 0).drop_nulls("warning")
    if output_format == Format.table:
        rows = rows.filter(pl.col("observations") > 0).sort(
            "horizon_years", -pl.col("common_auc"), -pl.col("auc"), nulls_last=True
        )
        rows = rows.select(
            "model",
            pl.col("horizon_years").alias("years"),
            "observations",
            "failures",
            pl.col("auc", "auc_low", "auc_high", "common_auc").round(3),
            pl.col("hit_pct", "false_alarm_pct").round(1),
            warning=pl.col("warning").str.split(":").list.first(),
        )
    show_rows(rows.columns, rows.iter_rows(), output_format)
    if not rows["observations"].sum():
        say("Warning: no scored period has been observed for a whole horizon by that day.")
    elif len(warnings):
        say(f"Warning: {len(warnings)} of these results are not to be relied on. For one: {warnings['warning'][0]}.")


@app.command()
def fit(
    as_of: AsOf,
    horizon: Annotated[int, typer.Option(min=1, max=_LONGEST_HORIZON, help="Years.")] = 1,
    lag: Lag = 0,
    method: Annotated[Method, typer.Option(help="auto picks by validation.")] = Method.auto,
    data: Data = DEFAULT_DATA,
) -> None:
    """Learn a probability of failure from your panel and events. Later runs publish it as fitted_pd."""
    from pipelines.evaluation import fit_model
    from scoring.fitted import stored
    from warehouse.store.fitted import MODEL_FILE

    methods = [own for own in get_args(stored.Method) if method in (own, Method.auto)]
    with status("Fitting"):
        card = fit_model(data, load_settings(data), as_of.date(), horizon, lag, methods)
    show(card)
    say(f"Stored {data / MODEL_FILE}, with this card beside it. The next bonita run publishes fitted_pd.")
