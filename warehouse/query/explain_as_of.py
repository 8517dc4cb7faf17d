"""What was known on a day, in words and tables."""

from collections.abc import Iterator
from datetime import date

from scoring.risk.causes import CAUSES
from scoring.risk.register_signals import SIGNAL_OF, SPELLS
from scoring.risk.risk_state import LEAST_MOVE
from warehouse.query.as_of import KnownThen
from warehouse.query.explain_decisions import limit_in_words, pd_in_words
from warehouse.query.phrases import (
    PD_CAVEAT,
    RATING_DECIDES,
    Block,
    file_names,
    grade_in_words,
    money,
    percentage,
    rating_of,
    text_table,
)
from warehouse.query.verdicts import Row


def known_in_words(known: KnownThen) -> Iterator[Block]:
    """The texts and tables that `bonita explain --as-of` prints."""
    company, run = known.company, known.run
    name = f" (today {company['name']})" if company["name"] else ""
    yield f"{company['company_key']}{name}, as known at the end of {known.day}"
    yield f"The last run by then was number {run['run_id']}, of {run['day']}."
    if known.day >= date.today():
        yield "That day has not ended, so this is what is known so far."
    yield ""
    if known.verdict:
        yield from _verdict(known, known.verdict)
    else:
        yield "No rating: no statements, signal or override of this company were in use."
    if known.exposures:
        yield "\nWhat it owed, by the last snapshots that had arrived and have not been replaced or withdrawn since:"
        owed = [
            (row["portfolio"], str(row["as_of"]), money(row["exposure"], row["currency"]), money(row["overdue"]))
            for row in known.exposures
        ]
        yield text_table(("portfolio", "as of", "exposure", "overdue"), owed)
    if known.stretches:
        yield "\nIts history until then:"
        columns = ("published", "rating", "pd", "statements", "cause", "source")
        yield text_table(columns, [_history_row(row) for row in known.stretches])


def _verdict(known: KnownThen, verdict: Row) -> Iterator[str]:
    reasons = "; ".join(_reasons(verdict, known.reasons))
    yield f"{rating_of(verdict['rating'])}{': ' if reasons else ''}{reasons}"
    yield f"Published on {verdict['published_on']}: {CAUSES[verdict['cause']]}."
    if verdict["period_end"]:
        signals = "with the signals " if verdict["signals"] else ""
        yield (
            f"Its statements were those to {verdict['period_end']}, and {signals}the published models gave "
            f"{grade_in_words(verdict['risk_grade'])}. {RATING_DECIDES}"
        )
        changed = " Today's for that period no longer give that score, so its reasons are left out too."
        yield "The figures of that day are not kept, and are left out." + changed * known.has_score_changed
    yield ""
    if verdict["rating"] is not None and verdict["pd"] is None:
        yield "The release of that day published no pd and no credit limit."
        return
    yield pd_in_words(verdict)
    yield limit_in_words(verdict)
    if verdict["pd"] is not None:
        yield f"Both are as published on {verdict['published_on']}. A move of under {LEAST_MOVE:.0%} is not recorded."
        yield PD_CAVEAT


def _reasons(verdict: Row, of_figures: Row | None) -> Iterator[str]:
    labels = {signal: SPELLS[name].label_en for name, signal in SIGNAL_OF.items()}
    for signal, since in (dated.split() for dated in filter(None, (verdict["signals"] or "").split("; "))):
        yield labels[signal].format(since)
    if verdict["override"]:
        yield f"an override of {verdict['override']}"
        yield f"without it the rating was {verdict['model_rating'] or 'none'}"
    if of_figures:
        yield of_figures["rating_reasons"]
    if verdict["period_end"] is None:
        yield "no statements were loaded"
    elif verdict["is_statement_overdue"]:
        yield "its next statements were overdue" + ("" if verdict["rating"] else ", and the last gave no rating")
    elif verdict["rating"] is None:
        yield "too few figures for a rating"
    for kind, count in (("insolvent", verdict["members_insolvent"]), ("distressed", verdict["members_in_distress"])):
        if count:
            yield f"{kind} companies in its group: {count}"


def _history_row(row: Row) -> tuple:
    source = file_names(row["source"])
    rating = str(row["rating"] or "none")
    return str(row["published_on"]), rating, percentage(row["pd"]), str(row["period_end"] or ""), row["cause"], source
