"""What was known on a day, in words and tables."""

from collections.abc import Iterator

from scoring.risk.risk_state import GROUP_FACTS, LEAST_MOVE
from warehouse.query.as_of import KnownThen
from warehouse.query.explain_decisions import limit_in_words, pd_in_words
from warehouse.query.phrases import (
    PD_CAVEAT,
    RATING_DECIDES,
    Block,
    grade_in_words,
    money,
    percentage,
    rating_of,
    text_table,
)
from warehouse.query.verdicts import Row
from warehouse.reports.wording import Wording


def known_in_words(known: KnownThen) -> Iterator[Block]:
    """The texts and tables that `bonita explain --as-of` prints."""
    company, verdict, words = known.company, known.verdict, Wording("en")
    yield company["company_key"] + (f", {words('named_today', company['name'])}" if company["name"] else "")
    yield f"{words('known_on', known.day)}. {words('last_run_then', known.run['run_id'], known.run['day'])}"
    if known.is_unfinished:
        yield words("day_not_ended")
    yield ""
    yield ": ".join(
        filter(None, (rating_of(verdict["rating"] if verdict else None), "; ".join(reasons_then(known, words))))
    )
    if verdict:
        yield from _details(known, verdict, words)
    if known.exposures:
        yield f"\n{words('snapshots_then')}"
        owed = [
            (row["portfolio"], str(row["as_of"]), money(row["exposure"], row["currency"]), money(row["overdue"]))
            for row in known.exposures
        ]
        yield text_table(("portfolio", "as of", "exposure", "overdue"), owed)
    if known.stretches:
        yield f"\n{words('history_until_then')}:"
        columns = ("published", "rating", "pd", "statements", "cause")
        yield text_table(columns, [_history_row(row, words) for row in known.stretches])


def reasons_then(known: KnownThen, words: Wording) -> Iterator[str]:
    """The reasons for the verdict of that day, as far as the history holds them."""
    if (verdict := known.verdict) is None:
        yield words("nothing_in_use")
        return
    yield from words.signals(verdict["signals"])
    if verdict["override"]:
        yield words("override_then", verdict["override"])
    if verdict["model_rating"]:
        yield words("without_override", verdict["model_rating"])
    if known.reasons:
        yield from words.field(known.reasons, "rating_reasons").split("; ")
    if verdict["period_end"] is None:
        yield words("no_figures")
    elif verdict["rating"] is None:
        yield words("unrated_then")
    if verdict["is_statement_overdue"]:
        yield words("overdue_then")
    yield from (words(name, verdict[name]) for name in GROUP_FACTS if verdict[name])


def _details(known: KnownThen, verdict: Row, words: Wording) -> Iterator[str]:
    if verdict["period_end"]:
        signals = "with the signals " if verdict["signals"] else ""
        yield (
            f"Its statements were those to {verdict['period_end']}, and {signals}the published models gave "
            f"{grade_in_words(verdict['risk_grade'])}. {RATING_DECIDES}"
        )
        yield words("figures_left_out") + (f" {words('score_has_changed')}" if known.has_score_changed else "")
    yield ""
    if verdict["rating"] is not None and verdict["pd"] is None:
        yield words("no_decisions_then")
        return
    yield pd_in_words(verdict)
    yield limit_in_words(verdict)
    if verdict["pd"] is not None:
        yield words("decided_on", verdict["published_on"], percentage(LEAST_MOVE))
        yield PD_CAVEAT


def _history_row(row: Row, words: Wording) -> tuple:
    cause = ": ".join(filter(None, (words.code("cause", row["cause"]), words.source(row["source"]))))
    rating = str(row["rating"] or "none")
    return str(row["published_on"]), rating, percentage(row["pd"]), str(row["period_end"] or ""), cause
