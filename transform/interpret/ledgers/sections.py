"""What the lines of words between a ledger's rows say of the rows below them."""

import polars as pl

from transform.interpret.ledgers.titles import Title, read_ledger_title
from transform.interpret.ledgers.words import any_phrase
from transform.lexicon import lexicon

_MOST_LINES = 400  # distinct ones, that are read
_FACTS = {"day": pl.Date, "unit": pl.Float64, "currency": pl.String, "is_payable": pl.Boolean, "is_summary": pl.Boolean}


def read_sections(lines: pl.Series, title: Title) -> pl.DataFrame:
    """For each row the `day`, `unit` and `currency` in force, and whether it `is_payable` or `is_summary`.

    `lines` has the words of the rows that hold nothing else. The title's day is not among the days.
    """
    telling = "|".join([*map(any_phrase, ("ledger_title", "currency_code", "scale")), r"20[0-9]{2}\b"])
    distinct = lines.drop_nulls().unique(maintain_order=True)
    distinct = distinct.filter(distinct.str.contains(telling)).head(_MOST_LINES)
    facts = pl.DataFrame([_facts(line, title) for line in distinct], _FACTS, orient="row").with_columns(line=distinct)
    rows = lines.to_frame("line").join(facts, on="line", how="left", maintain_order="left").drop("line")
    first = {
        "unit": title.unit,
        "currency": title.currency,
        "is_payable": bool(title.is_of_payables),
        "is_summary": False,
    }
    rows = rows.select(pl.all().forward_fill())
    return rows.with_columns(pl.col(name).fill_null(pl.lit(value, _FACTS[name])) for name, value in first.items())


def _facts(line: str, first: Title) -> tuple:
    title = read_ledger_title([line.split(" | ")])
    names_a_company = lexicon().has(line, "company_form")
    is_title = bool(title.words & {"open", "receivables"}) or len(line) < 25
    day = (title.day or title.period_end) if is_title and (first.day or first.period_end or title.day) else None
    is_summary = "summary" in title.words if title.words else None
    # A customer's name may have any of these words.
    opens_so = any(word.start == 0 for word in lexicon().find(line, "ledger_title")) or "open" in title.words
    is_payable = title.is_of_payables if opens_so or len(line.split()) < 3 else None
    if names_a_company:
        return day, None, None, is_payable, None
    return day, title.unit if title.unit != 1 else None, title.currency, is_payable, is_summary
