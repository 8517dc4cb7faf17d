"""What one alert says, as plain data. A webhook gets it as it is."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, get_args

import polars as pl

from scoring.rating.scorecard import WARNING_RATING
from scoring.risk.grades import GRADE_ORDER
from scoring.risk.news import KINDS
from scoring.settings import crowns_per_unit
from warehouse import WarehouseError
from warehouse.alerts.settings import AlertSettings
from warehouse.alerts.troubles import Trouble, TroubleKind
from warehouse.marts.catalogue import MARTS
from warehouse.marts.definition import COMPANY_KEY
from warehouse.release.published import Published
from warehouse.reports.wording import Wording

Digest = dict[str, Any]
_SHOWN = (
    *("country", "company_id", "name", "kinds", "risk_grade", "previous_risk_grade", "rating", "previous_rating"),
    *("override", "model_rating", "signals", "exposures", "max_days_overdue", "cause", "source", "news_ids"),
)
_CUSTOMER = (*COMPANY_KEY, "unknown_name")  # one with no id is known by its name
_OF_LATENESS = pl.Schema({"unknown_name": pl.String, "max_days_overdue": pl.Int32, "late_amounts": pl.Null})


class Alert(NamedTuple):
    """A digest, and the ids of the news or troubles that it names or only counts."""

    digest: Digest
    listed: Sequence[str]
    counted: Sequence[str] = ()
    troubles: Sequence[Trouble] = ()


class PublishedNews:
    """The bad news that is live in the published marts."""

    def __init__(self, data: Path, settings: AlertSettings) -> None:
        self._published, self._settings = Published(data), settings
        self._alerts: dict[str, Alert] = {}

    @cached_property
    def news_items(self) -> pl.DataFrame:
        table = self._published.table("news")
        if table is None and self._published.files_of("news"):
            raise WarehouseError("the published news is damaged. bonita run rebuilds it")
        return table.scan().collect() if table else pl.DataFrame(schema={"news_id": pl.String})

    @property
    def has_portfolio(self) -> bool:
        return bool(self._published.files_of("portfolio_risk"))

    def alert_beyond(self, told: pl.Series) -> Alert | None:
        """The alert of the news whose ids are not in `told`, or None if there is none.

        The worst comes first, and the list is cut short if there is no portfolio.
        """
        news_items = self.news_items.filter(~pl.col("news_id").is_in(told.implode()))
        if news_items.is_empty():
            return None
        # An item that was only counted is named once its company is a customer, and that is another alert.
        alert_id = _content_id("news", [*news_items["news_id"], f"portfolio: {self.has_portfolio}"])
        if alert_id not in self._alerts:
            self._alerts[alert_id] = self._alert(alert_id, news_items)
        return self._alerts[alert_id]

    def by_exposure(self, words: Wording, most: int) -> tuple[list[dict[str, Any]], int]:
        """The entries of the companies with live news that owe the most, and how many such companies there are."""
        if self.news_items.is_empty():
            return [], 0
        companies = self._with_exposures(_by_company(self.news_items))
        order = ("crowns", "severity", "since", *_CUSTOMER)
        first = companies.sort(order, descending=[name in ("crowns", "since") for name in order], nulls_last=True)
        rows = self._with_details(first.head(most)).to_dicts()
        return [_item(row, words) | {"since": row["since"]} for row in rows], len(companies)

    def _alert(self, alert_id: str, news_items: pl.DataFrame) -> Alert:
        companies = self._with_exposures(_by_company(news_items)).sort(
            *("severity", "rating", "grade_order", "largest", *_CUSTOMER),
            descending=[False, True, True, True, False, False, False],
            nulls_last=True,
        )
        shown = len(companies) if self.has_portfolio else self._settings.most_items
        words = Wording(self._settings.language)
        items = [_item(row, words) for row in self._with_details(companies.head(shown)).to_dicts()]
        digest = _digest(alert_id, "news", words("alert_news", len(companies)), words) | {
            "run_id": self._published.state["run_id"],
            "count": len(companies),
            "left_out": len(companies) - len(items),
            "news": items,
        }
        listed = [news_id for item in items for news_id in item["news_ids"]]
        return Alert(digest, listed, companies[shown:]["news_ids"].explode().drop_nulls().to_list())

    def _rows_about(self, companies: pl.DataFrame, mart: str) -> pl.LazyFrame:
        table = self._published.table(mart)
        if table is None:
            return pl.LazyFrame(schema=MARTS[mart].schema)
        return table.of_companies(companies.select(COMPANY_KEY).drop_nulls()).scan()

    def _with_exposures(self, companies: pl.DataFrame) -> pl.DataFrame:
        customers = self._published.table("customer_risk")
        held = customers.scan() if customers else pl.LazyFrame(schema=MARTS["customer_risk"].schema)
        exposures = (
            held.with_columns(unknown_name=pl.when(pl.col("company_id").is_null()).then("name"))
            .join(companies.lazy(), on=_CUSTOMER, how="semi", nulls_equal=True)
            .sort("portfolio", "currency")
            .group_by(_CUSTOMER)
            .agg(
                exposures=pl.struct("portfolio", "currency", "exposure"),
                largest=pl.col("exposure").max(),
                crowns=(pl.col("exposure") * crowns_per_unit()).sum(),
            )
        )
        return companies.join(exposures.collect(), on=_CUSTOMER, how="left", nulls_equal=True)

    def _with_details(self, companies: pl.DataFrame) -> pl.DataFrame:
        rows = companies.lazy()
        details = {"companies": "name", "register_status": "signal_sources", "related_groups": "worst_member_id"}
        for mart, column in details.items():
            known = self._rows_about(companies, mart).select(*COMPANY_KEY, column)
            rows = rows.join(known, on=COMPANY_KEY, how="left", maintain_order="left")
        of_signals = pl.when(pl.col("cause") == "register").then("signal_sources")
        return rows.with_columns(
            source=pl.coalesce("source", of_signals), name=pl.coalesce("name", "unknown_name")
        ).collect()


def trouble_alert(troubles: Sequence[Trouble], are_mended: bool, settings: AlertSettings) -> Alert:
    """The alert that tells of these troubles, or that they are mended."""
    words = Wording(settings.language)
    troubles = sorted(troubles, key=lambda trouble: (get_args(TroubleKind).index(trouble.kind), trouble.subject))
    errors = [] if are_mended else [trouble.text for trouble in troubles if trouble.kind == "run"]
    kind = "mended" if are_mended else "run_failed" if errors else "trouble"
    text = words("alert_failed") if errors else words(f"alert_{kind}", len(troubles))
    ids, shown = [trouble.id for trouble in troubles], troubles[: settings.most_items]
    digest = _digest(_content_id(kind, ids), kind, text, words) | {
        "count": len(troubles),
        "left_out": len(troubles) - len(shown),
        "troubles": [trouble.as_told(settings.language) for trouble in shown],
    }
    return Alert(digest | ({"error": "; ".join(errors)} if errors else {}), ids, troubles=troubles)


def trial_digest(settings: AlertSettings) -> Digest:
    """The digest of a test alert. Each has a new id, so that no receiver drops it as a repeat."""
    words = Wording(settings.language)
    return _digest(_content_id("test", [str(datetime.now(UTC))]), "test", words("alert_test"), words)


def _content_id(kind: str, ids: Iterable[str]) -> str:
    content = "\n".join(sorted(ids)).encode(errors="backslashreplace")
    return f"{kind}-{hashlib.sha256(content).hexdigest()[:20]}"


def _digest(alert_id: str, kind: str, text: str, words: Wording) -> Digest:
    """The fields that every digest has. `text` holds nothing from the inputs, since chat tools read markup in it."""
    at = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}Z"
    return {"id": alert_id, "kind": kind, "at": at, "text": text, "language": words.language, "news": []}


def _by_company(news_items: pl.DataFrame) -> pl.DataFrame:
    """One row per company, with the cause of its worst news item and the verdict before its fall, if any."""
    severity = pl.col("kind").replace_strict({kind: rank for rank, kind in enumerate(KINDS)}, return_dtype=pl.Int8)
    news_items = pl.concat([news_items, pl.DataFrame(schema=_OF_LATENESS)], how="diagonal_relaxed")
    news_items = news_items.with_columns(severity=severity).sort("severity", "news_id")
    before = pl.col("previous_risk_grade", "previous_rating")
    companies = news_items.group_by(_CUSTOMER).agg(
        pl.exclude("kind", "news_id", "previous_risk_grade", "previous_rating", *_OF_LATENESS).first(),
        pl.col("max_days_overdue", "late_amounts").drop_nulls().first(),
        before.get((pl.col("kind") == "fall").arg_max()),
        kinds=pl.col("kind").unique(maintain_order=True),
        news_ids="news_id",
    )
    grade = pl.col("risk_grade").fill_null("NR")
    return companies.with_columns(grade, grade_order=grade.replace_strict(GRADE_ORDER, return_dtype=pl.Int8))


def _item(row: dict[str, Any], words: Wording) -> dict[str, Any]:
    """A company's entry in a digest."""
    exposures = row["exposures"] or []
    currencies = {position["currency"] for position in exposures}
    known = [position["exposure"] for position in exposures if position["exposure"] is not None]
    return {name: row[name] for name in _SHOWN} | {
        "period_end": row["period_end"] and row["period_end"].isoformat(),
        "exposures": exposures,
        "exposure": sum(known) if known and len(currencies) == 1 else None,
        "currency": next(iter(currencies)) if len(currencies) == 1 else None,
        "text": "; ".join(_phrases(row, words)),
    }


def _phrases(row: dict[str, Any], words: Wording) -> Iterator[str]:
    """A company's news in words, a phrase for each kind."""
    kinds = set(row["kinds"])
    if {"insolvency", "signal"} & kinds:
        yield from words.signals(row["signals"])
    if "unrated" in kinds:
        yield words("no_longer_rated")
    if {"fall", "unrated"} & kinds:
        yield from _moves(row, words, has_fallen="fall" in kinds)
    if "late" in kinds:
        amounts = " + ".join(words.money(late["amount"], late["currency"]) for late in row["late_amounts"])
        yield words("is_late", amounts, row["max_days_overdue"])
    if "group" in kinds:
        yield words("group_trouble", row["members_insolvent"], row["members_in_distress"], row["worst_member_id"])
    if "overdue" in kinds:
        yield words("became_overdue", words.day(row["period_end"]))


def _moves(row: dict[str, Any], words: Wording, has_fallen: bool) -> Iterator[str]:
    """How the model's rating has moved and what an analyst says to that, and then the published models' move."""
    rating, before = row["model_rating" if row["override"] else "rating"], row["previous_rating"]
    if before and before != rating:
        yield words("rating_move", before, rating or "–")
    elif rating and has_fallen:
        yield words("rated_at_risk_now" if rating >= WARNING_RATING else "rated_now", rating)
    if row["override"] and row["rating"] != rating:
        yield words("kept_by_override", row["rating"])
    if row["previous_risk_grade"] not in (None, row["risk_grade"]):
        yield words("risk_grade_move", row["previous_risk_grade"], row["risk_grade"])
    elif has_fallen and GRADE_ORDER[row["risk_grade"]] >= GRADE_ORDER["D"] and (rating or 0) < WARNING_RATING:
        yield words("published_grade", row["risk_grade"])
