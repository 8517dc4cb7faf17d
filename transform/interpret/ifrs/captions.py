"""What the headings over a block's columns say: the year, the scope, the currency, or that one holds no amounts."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from extract.grid import Span
from extract.page.figures import overlap
from extract.page.words import Word
from extract.reading import Caption
from transform.interpret.ifrs import periods
from transform.interpret.ifrs.money import Money, money_in
from transform.interpret.ifrs.wording import notions_in, phrases_in, unknown_words

_REACH = 60  # points: how far left of its figures a heading may begin


@dataclass
class Column:
    span: Span
    caption: Caption
    money: Money


def is_over_columns(part: Word, spans: list[Span]) -> bool:
    return part.left > spans[0].left - _REACH and part.right > spans[0].left - _REACH / 4


def words_over(span: Span, spans: list[Span], head: list[list[Word]]) -> str:
    """The headings that are more over this column than over any other."""
    parts = (part for row in head for part in row if overlap(part, span) > -2 and is_over_columns(part, spans))
    return " ".join(part.text for part in parts if span is max(spans, key=lambda other: overlap(part, other)))


def columns_under(head: list[list[Word]], spans: list[Span], every_span: list[Span]) -> list[Column]:
    """`spans` are the columns of amounts, and `every_span` has those of notes and changes too."""
    asides = [span for span in every_span if span not in spans]
    rows = [[part for part in row if is_over_columns(part, spans) and not _is_of(part, asides, spans)] for row in head]
    rows = [[piece for part in row for piece in _split(part, spans)] for row in rows if row]
    timed = _times_over(rows, spans)
    priced = [_spread([part for part in row if any(money_in(part.text, is_heading=True))], spans) for row in rows]
    columns = []
    for index, span in enumerate(spans):
        caption, direct = (
            _period([texts[index] for texts in timed if texts and texts[index]]),
            words_over(span, spans, rows),
        )
        notions = notions_in(direct, "ifrs_column")
        caption.version = "corrected" if "whole" in notions else "original" if "part" in notions else None
        shared = money_in(" ".join(texts[index] for texts in priced if texts), is_heading=True)
        columns.append(Column(span, caption, shared if any(shared) else money_in(direct, is_heading=True)))
    for row in rows:
        parts = [part for part in row if _scope_in(part.text)]
        if len(parts) > 1 or (
            parts and len(unknown_words(parts[0].text, phrases_in(parts[0].text, "ifrs_column"))) < 2
        ):
            _add_scopes(parts, columns)  # and not "Company registration number"
    return columns


def latest_year(head: list[list[Word]], spans: list[Span]) -> int | None:
    """Of any heading in the last line that has years, even one over an empty column."""
    years = [
        [year for part in row[-1 - len(spans) :] if len(part.text) < 20 for year in periods.years_in(part.text)]
        for row in head
    ]
    return max(next(filter(None, reversed(years)), []), default=None)


def _is_of(part: Word, asides: list[Span], spans: list[Span]) -> bool:
    return any(overlap(part, aside) > max(overlap(part, span) for span in spans) for aside in asides) and all(
        overlap(part, span) < 0 for span in spans
    )


def _split(part: Word, spans: list[Span]) -> list[Word]:
    """Headings that stand so close as to make one phrase, such as two dates, each over its column."""
    covered, words = [span for span in spans if overlap(part, span) > 0], part.text.split()
    size = len(words) // max(len(covered), 1)
    texts = [" ".join(words[index * size : (index + 1) * size]) for index in range(len(covered))]
    is_dated = all(len(periods.years_in(text)) == 1 for text in texts) and not periods.start_in(part.text)
    if len(covered) < 2 or size * len(covered) != len(words) or not (is_dated or len(set(texts)) == 1):
        return [part]
    return [
        part._replace(text=text, left=span.left, right=span.right) for text, span in zip(texts, covered, strict=True)
    ]


def _times_over(rows: list[list[Word]], spans: list[Span]) -> list[list[str]]:
    """What each line says of each column's period. A year does not spread to a column with its own on another line."""
    timed = [[part for part in row if _tells_time(part.text)] for row in rows]
    years_over: list[list[str]] = [[] for _ in spans]
    for part in (part for row in timed for part in row if periods.years_in(part.text)):
        if len(covered := [at for at, span in enumerate(spans) if overlap(part, span) > 0]) == 1:
            years_over[covered[0]].append(part.text)

    def is_a_neighbours(text: str, at: int) -> bool:
        return bool(years_over[at]) and text not in years_over[at] and any(text in years for years in years_over)

    return [["" if is_a_neighbours(text, at) else text for at, text in enumerate(_spread(row, spans))] for row in timed]


def _tells_time(text: str) -> bool:
    return bool(periods.years_in(text) or periods.day_without_year(text) or periods.months_in(text))


def _spread(parts: list[Word], spans: list[Span]) -> list[str]:
    """The heading of each column, where a line may have one over several. Empty if the line has none."""
    if not parts:
        return []
    size = len(spans) // len(parts)
    if size and size * len(parts) == len(spans):
        groups = [Span(spans[start].left, spans[start + size - 1].right) for start in range(0, len(spans), size)]
        nearest = [max(groups, key=lambda group: overlap(part, group)) for part in parts]
        if size == 1 or nearest == groups:
            return [part.text for part in parts for _ in range(size)]
    return [max(parts, key=lambda part: overlap(part, span)).text for span in spans]


def _period(texts: list[str]) -> Caption:
    """The lowest heading that has a year gives it, as one above may be meant for the whole table."""
    bare_days = [day for day in map(periods.day_without_year, texts) if day]
    dated = [text for text in texts if periods.years_in(text)]
    dated = [text for text in dated if not periods.day_without_year(text)] or dated
    if not dated:
        return Caption()
    year, days = periods.years_in(dated[-1])[-1], periods.days_in(dated[-1])
    others = [*bare_days[::-1], *(day for text in dated[::-1] for day in periods.days_in(text))]
    end: date | None = days[-1] if days else periods.in_year(others[0], year) if others else None
    whole = " ".join(texts)
    start = periods.start_in(whole)
    return Caption(year=year, end=end, start=start, months=periods.months_in(whole) or periods.months_in(texts[-1]))


def _scope_in(text: str) -> str | None:
    scopes = notions_in(text, "ifrs_column") & {"group", "own"}
    return scopes.pop() if len(scopes) == 1 and len(text.split()) < 7 else None


def _add_scopes(parts: list[Word], columns: list[Column]) -> None:
    """A scope holds until the dates begin again. Failing that, its heading's place decides."""
    starts = [0]
    for index, column in enumerate(columns):
        if (column.caption.year, column.caption.end) in [
            (c.caption.year, c.caption.end) for c in columns[starts[-1] : index]
        ]:
            starts.append(index)
    texts = _spread(parts, [column.span for column in columns])
    if len(starts) == len(parts) < len(columns):
        texts = [
            part.text for part, run in zip(parts, pairwise([*starts, len(columns)]), strict=True) for _ in range(*run)
        ]
    for column, text in zip(columns, texts, strict=False):
        column.caption.scope = _scope_in(text)
