"""What one alert says, as plain data. A webhook gets it as it is."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import polars as pl

from warehouse.alerts.settings import AlertSettings
from warehouse.marts.definition import COMPANY_KEY
from warehouse.release.fingerprints import fingerprint
from warehouse.reports.wording import Wording

Digest = dict[str, Any]
_SHOWN = (
    *("country", "company_id", "name", "kinds", "risk_grade", "previous_risk_grade", "rating", "previous_rating"),
    *("signals", "exposures", "cause", "source"),
)


def news_digest(
    run: dict[str, Any], news: pl.DataFrame, companies: pl.LazyFrame, positions: pl.LazyFrame, settings: AlertSettings
) -> Digest:
    """Worst first. With no portfolio it is cut short."""
    held = positions.join(news.lazy(), on=COMPANY_KEY, how="semi").group_by(*COMPANY_KEY, "portfolio", "currency")
    amounts = held.agg(exposure=pl.when(pl.col("exposure").count() > 0).then(pl.col("exposure").sum()))
    exposures = (
        amounts.sort("portfolio", "currency")
        .group_by(COMPANY_KEY)
        .agg(exposures=pl.struct("portfolio", "currency", "exposure"), largest=pl.col("exposure").max())
    )
    rows = news.lazy().join(exposures, on=COMPANY_KEY, how="left")
    rows = rows.join(companies.select(*COMPANY_KEY, "name"), on=COMPANY_KEY, how="left").sort(
        *("severity", "grade_order", "rating", "largest", *COMPANY_KEY),
        descending=[False, True, True, True, False, False],
        nulls_last=True,
    )
    words = Wording(settings.language)
    items = [
        _item(row, words) for row in (rows if run["positions"] else rows.head(settings.most_items)).collect().to_dicts()
    ]
    digest = _digest("news", run["published_at"], words("alert_news", len(news)), words)
    return digest | {"run_id": run["run_id"], "count": len(news), "left_out": len(news) - len(items), "news": items}


def failure_digest(error: str, settings: AlertSettings) -> Digest:
    words = Wording(settings.language)
    return _digest("run_failed", datetime.now(UTC), words("alert_failed"), words) | {"error": error}


def trial_digest(settings: AlertSettings) -> Digest:
    words = Wording(settings.language)
    return _digest("test", datetime.now(UTC), words("alert_test"), words)


def _digest(kind: str, moment: datetime, text: str, words: Wording) -> Digest:
    """Ids sort by time. `text` holds nothing from the inputs, since chat tools read markup in it."""
    return {
        "id": f"{moment:%Y%m%dT%H%M%S%f}-{fingerprint(kind, moment)[:8]}",
        "kind": kind,
        "at": f"{moment:%Y-%m-%dT%H:%M:%S}Z",
        "text": text,
        "language": words.language,
        "news": [],
    }


def _item(row: dict[str, Any], words: Wording) -> dict[str, Any]:
    exposures = row["exposures"] or []
    currencies = {own["currency"] for own in exposures}
    known = [own["exposure"] for own in exposures if own["exposure"] is not None]
    return {name: row[name] for name in _SHOWN} | {
        "period_end": row["period_end"] and row["period_end"].isoformat(),
        "exposures": exposures,
        "exposure": sum(known) if known and len(currencies) == 1 else None,
        "currency": next(iter(currencies)) if len(currencies) == 1 else None,
        "text": "; ".join(_phrases(row, words)),
    }


def _phrases(row: dict[str, Any], words: Wording) -> Iterator[str]:
    if {"insolvency", "signal"} & set(row["kinds"]):
        yield from words.signals(row["signals"])
    if "fall" in row["kinds"]:
        for name in ("risk_grade", "rating"):
            if row[name] != row[f"previous_{name}"]:
                yield words(f"{name}_move", row[f"previous_{name}"] or "–", row[name] or "–")
    if "group" in row["kinds"]:
        yield words("group_trouble", row["members_insolvent"], row["members_in_distress"], row["worst_member_id"])
    if "overdue" in row["kinds"]:
        yield words("became_overdue", words.day(row["period_end"]))
