"""A rating or a score in words and tables, read from the marts alone."""

from collections.abc import Iterator
from typing import Any

import duckdb
import polars as pl

from scoring.house import HouseModel
from scoring.models import catalogue
from scoring.values import Input
from warehouse import WarehouseError, did_you_mean
from warehouse.query.explain_decisions import decisions
from warehouse.query.explain_fitted import fitted_reasons
from warehouse.query.explain_rating import rating_in_words, rating_terms
from warehouse.query.lineage import OF_COMPANY, Lineage, place
from warehouse.query.phrases import RATING_DECIDES, Block, company_in_words, grade_in_words, verdict_in_words
from warehouse.query.queries import find_company, frame
from warehouse.query.verdicts import Row, key_of, todays_verdicts

FLAGS = {
    "all_payables_short": "the balance sheet does not divide its payables by term, so all count as short-term",
    "annualised": "the period is under 11 or over 13 months, so flows were scaled to a year",
    "assumed_term": "a term is unknown, and has the value that the model sets for that case",
    "book_equity": "book equity stands in for its market value",
    "derived_cash_flow": "operating cash flow was derived from two balance sheets",
    "economy_weights": "the whole economy's weights stand in for the sector's",
    "few_peers": "there are fewer than 30 peers, even in the whole economy",
    "interest_cover_capped": "interest cover was held to its cap",
    "no_interest": "with no interest, cover is 9 for a positive EBIT and otherwise 0",
    "short_history": "under five years of history are known",
}
_THE_PERIOD = f"{OF_COMPANY} AND period_end = $period_end"


def reason_in_words(reason: str) -> str:
    """A code such as `missing:ebit` as a phrase."""
    kind, _, subject = reason.partition(":")
    if subject == "last_year":
        return "it needs the directly preceding period, which is not loaded"
    words = {"missing": "is not known", "zero": "is zero", "negative": "is negative, which makes the ratio meaningless"}
    return f"{subject} {words[kind]}" if kind in words else "the arithmetic has no finite result"


def explain_company(
    connection: duckdb.DuckDBPyConnection, wanted: str, model: str | None, year: int | None, state: dict[str, Any]
) -> list[Block]:
    """The texts and tables that `bonita explain` prints.

    `state` is that of the published marts, with the fitted and house models that scored them.
    """
    company = find_company(connection, wanted)
    verdict = todays_verdicts(connection, key_of(company), state).row(0, named=True)
    named = company_in_words(company)
    if verdict["period_end"] is None and model is None and year is None:
        return [named, *_today(connection, verdict, state)]
    periods = frame(connection, f"FROM grades WHERE {OF_COMPANY} ORDER BY period_end", **company)
    chosen = periods.filter(
        pl.col("period_end") == verdict["period_end"] if year is None else pl.col("fiscal_year") == year
    )
    if chosen.is_empty():
        known = f"; it has {', '.join(map(str, periods['fiscal_year']))}" if len(periods) else ""
        raise WarehouseError(f"{company['company_key']} has no figures{f' for {year}' if year else ''}{known}")
    period = chosen.row(-1, named=True)
    lineage = Lineage(connection, company, period["period_end"])
    scope = ", consolidated" if lineage.amounts["is_consolidated"] else ""
    title = f"{named}, period ending {period['period_end']}{scope}"
    if model is None:
        is_latest = period["period_end"] == verdict["period_end"]
        lead = _today(connection, verdict, state, period) if is_latest else _beside_today(period, verdict)
        later = periods.filter(pl.col("period_end") > verdict["period_end"])["period_end"]
        thin = [f"The later period to {end} has too few figures to replace this one." for end in later if is_latest]
        return [title, *thin, *lead, "", *_overview(connection, period, verdict, lineage)]
    if model == "rating":
        return [title, *_beside_today(period, verdict), *_rating(connection, period, lineage, company)]
    earlier = periods.filter(pl.col("period_end") <= period["period_end"])["period_end"].reverse().to_list()
    score = _one_score(connection, period, model, lineage, company, earlier, state)
    remark = "The score below is one model's view of these statements, and the rating is the verdict."
    return [title, _todays_rating(period, verdict), remark, *score]


def _today(
    connection: duckdb.DuckDBPyConnection, verdict: Row, state: dict[str, Any], period: Row | None = None
) -> Iterator[Block]:
    yield verdict_in_words(verdict)
    if period and period["rating"] not in (None, verdict["rating"]):
        yield f"The statements alone, whatever their age, give rating {period['rating']}."
    if verdict["signal_sources"]:
        yield f"Signals: {verdict['signal_sources']}"
    if verdict["override_valid_to"]:
        yield f"The override ends on {verdict['override_valid_to']}."
    yield ""
    yield from decisions(connection, verdict, state)


def _todays_rating(period: Row, verdict: Row) -> str:
    is_other = period["period_end"] != verdict["period_end"]
    statements = f", with the statements to {verdict['period_end']}" if is_other else ""
    return f"Today's verdict{statements}. {verdict_in_words(verdict)}"


def _beside_today(period: Row, verdict: Row) -> Iterator[str]:
    """The rating of a period's statements, and if today's verdict is another, that with its reasons."""
    if all(period[name] == verdict[name] for name in ("period_end", "rating", "risk_score")):
        yield verdict_in_words(verdict)
    else:
        yield _todays_rating(period, verdict)
        yield f"This period's statements alone. {rating_in_words(period)}"


def _overview(connection: duckdb.DuckDBPyConnection, period: Row, verdict: Row, lineage: Lineage) -> Iterator[Block]:
    yield f"The published models give these statements {grade_in_words(period['risk_grade'])}. {RATING_DECIDES}"
    if period["period_end"] == verdict["period_end"] and period["risk_grade"] != verdict["risk_grade"]:
        cause = "the statements' age" if verdict["risk_grade"] == "NR" else "a register signal"
        yield f"Because of {cause}, today it has {grade_in_words(verdict['risk_grade'])}."
    columns = "model, round(score, 3) AS score, zone, band, coalesce(reason, flags) AS remark"
    yield frame(connection, f"SELECT {columns} FROM scores WHERE {_THE_PERIOD} ORDER BY score IS NULL, model", **period)
    yield ""
    sources = [(source["statement"], lineage.evidence(source), place(source)) for source in lineage.sources]
    yield pl.DataFrame(sources, dict.fromkeys(("statement", "evidence", "source"), pl.String), orient="row")
    yield from _footnotes([lineage])
    yield "\nAdd --model ID, or --model rating, for a score's terms, amounts and pages."


def _rating(
    connection: duckdb.DuckDBPyConnection, period: dict[str, Any], lineage: Lineage, company: dict[str, Any]
) -> Iterator[Block]:
    if period["rating"] is not None:
        terms, inputs = rating_terms(connection, company, period["period_end"])
        yield ""
        yield terms
        yield ""
        yield _amounts(inputs, {0: lineage})
        yield from _footnotes([lineage])


def _one_score(
    connection: duckdb.DuckDBPyConnection,
    period: dict[str, Any],
    model: str,
    lineage: Lineage,
    company: dict[str, Any],
    earlier: list,
    state: dict[str, Any],
) -> Iterator[Block]:
    score_rows = frame(
        connection,
        f"FROM scores JOIN models USING (model) WHERE {_THE_PERIOD} AND model = $model",
        model=model,
        **period,
    )
    if score_rows.is_empty():
        hint = did_you_mean(model, [*frame(connection, "FROM models")["model"], "rating"])
        raise WarehouseError(f"no model {model!r} in the marts{hint or '; bonita models lists them'}")
    row = score_rows.row(0, named=True)
    if row["score"] is None:
        yield f"{row['name']}: no score ({row['reason']}): {reason_in_words(row['reason'])}"
    else:
        probability = None if row["probability"] is None else f"probability {row['probability']:.1%}"
        yield f"{row['name']}: " + ", ".join(
            filter(None, (f"{row['score']:.4f}", row["zone"], row["band"], probability))
        )
    if row["distress_edge"] is not None:
        worse, better = ("above", "below") if row["higher_is_worse"] else ("below", "above")
        safe = "" if row["safe_edge"] is None else f", safe {better} {row['safe_edge']:.4g}"
        yield f"Distress {worse} {row['distress_edge']:.4g}{safe}. Evidence: {row['evidence']}."
    yield from (f"Note: {FLAGS.get(flag, flag)}." for flag in filter(None, (row["flags"] or "").split(",")))
    yield ""
    house = (HouseModel.model_validate(stored).declaration() for stored in state.get("house_models", []))
    declared = catalogue() | {house_model.id: house_model for house_model in house}
    if model == "fitted_pd" and (fitted := state.get("fitted")) and row["score"] is not None:
        terms, inputs = fitted_reasons(connection, fitted, company, period["period_end"])
    else:
        terms, inputs = _terms(connection, period, row), declared[model].value.inputs if model in declared else ()
    yield terms
    yield ""
    lineages = {
        back: Lineage(connection, company, earlier[back])
        for back in {s.years_back for s in inputs}
        if 0 < back < len(earlier)
    }
    if row["reason"] == "missing:last_year":
        lineages = {}
    yield _amounts(inputs, lineages | {0: lineage})
    yield from _footnotes([lineage, *lineages.values()])


def _footnotes(lineages: list[Lineage]) -> Iterator[str]:
    yield ""
    yield from (
        f"File: {file}" for file in sorted({source["file"] for lineage in lineages for source in lineage.sources})
    )
    yield from (f"{issue['severity'].capitalize()}: {issue['message']}" for issue in lineages[0].issues)


def _terms(connection: duckdb.DuckDBPyConnection, period: dict[str, Any], model: dict[str, Any]) -> pl.DataFrame:
    values = frame(connection, f"FROM term_values WHERE {_THE_PERIOD}", **period).row(0, named=True)
    terms = frame(connection, "FROM model_terms WHERE model = $model ORDER BY term_order", **model)
    rows = [
        (
            formula if len(formula) < 60 else term,
            weight,
            values[term],
            None if values[term] is None else weight * values[term] + 0.0,
        )
        for term, weight, formula in terms["term", "weight", "formula"].rows()
    ]
    if model["constant"]:
        rows.append(("constant", None, None, model["constant"]))
    return pl.DataFrame(
        rows, {"term": pl.String} | dict.fromkeys(("weight", "value", "contribution"), pl.Float64), orient="row"
    )


def _amounts(inputs: tuple[Input, ...], lineages: dict[int, Lineage]) -> pl.DataFrame:
    """A table of the input amounts, each with the printed lines and pages that it comes from."""
    rows: list[tuple] = []
    for source in inputs:
        lineage = lineages.get(source.years_back)
        amount = lineage.amounts[source.name] if lineage else None
        origins = list(lineage.origins(source.name)) if lineage and amount is not None else []
        if len(origins) == 1 and origins[0].amount == amount:
            rows.append((source.column, amount, origins[0].label, origins[0].evidence, origins[0].place))
        else:
            formula = lineage.formula(source.name) if lineage and origins else None
            made_of = f"= {formula}" if formula and len(formula) < 70 else "made of:"
            line = "unknown" if amount is None else made_of if origins else "blank"
            rows.append((source.column, amount, line, None, None))
            rows += [(None, origin.amount, f"  {origin.label}", origin.evidence, origin.place) for origin in origins]
    currency = lineages[0].amounts["currency"] or "value"
    texts = dict.fromkeys(("line", "evidence", "source"), pl.String)
    return pl.DataFrame(rows, {"amount": pl.String, currency: pl.Float64, **texts}, orient="row")
