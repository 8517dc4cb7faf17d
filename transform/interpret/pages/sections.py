"""Company, scope, period, unit and version belong to a section of a document, not to the file."""

from rapidfuzz import fuzz

from extract.text import has_valid_check_digit
from transform.interpret.pages.document import Divider
from transform.interpret.pages.stitching import PrintedTable
from transform.interpret.pages.tables import PageTable
from transform.interpret.periods import Series
from transform.lexicon import lexicon
from transform.lexicon.heading import is_other_name

_FROM_COVER = ("company_id", "name", "period_end", "unit", "currency", "is_interim")


def settle_headings(printed_as: dict[Series, PrintedTable], parts: list[PageTable | Divider]) -> None:
    everything = list(printed_as)
    for series, printed in printed_as.items():
        has_group_rows = any(lexicon().has(line.label or "", "only_in_a_group") for line in printed.filled)
        if has_group_rows and not series.siblings:
            series.heading.is_consolidated = series.heading.is_consolidated is not False
    _mend_ids(everything)
    for _ in range(2):  # the income statement reaches the assets by way of the liabilities
        for series in everything:
            for partner in _nearest_partners(series, everything):
                series.heading.fill_from(partner.heading)
    for divider in {id(p.divider): p.divider for p in printed_as.values() if p.divider}.values():
        _fill_section(divider, {series: p.page for series, p in printed_as.items() if p.divider is divider})
    if not any(series.heading.company_id for series in everything):
        for series in everything:
            series.heading.company_id = _documents_company(series.heading.name, parts)


def _fill_section(divider: Divider, pages: dict[Series, int]) -> None:
    """Where a section calls some statements consolidated, its others of their kind are the company's own.

    The divider's other facts count only if its statements follow it at once.
    """
    named_kinds = {series.kind for series in pages if series.heading.is_consolidated}
    for series in pages:
        series.heading.fill_from(
            divider.heading, "revision", *(() if series.kind in named_kinds else ["is_consolidated"])
        )
        if min(pages.values()) <= divider.page + 2:
            is_same = not is_other_name(series.heading.name, divider.heading.name)
            series.heading.fill_from(divider.heading, *(_FROM_COVER if is_same else ("unit", "currency")))
            if is_same and divider.heading.period_end in (None, series.heading.period_end):
                series.heading.fill_from(divider.heading, "period_start")


def _documents_company(name: str | None, parts: list[PageTable | Divider]) -> str | None:
    """The IČO that is printed elsewhere beside this name, or on the first page if the statement has no name."""
    named = [part.heading for part in parts if part.heading.company_id and (name or part.page == 1)]
    ids = {h.company_id for h in named if not is_other_name(name, h.name) and (h.name or not name)}
    return ids.pop() if len(ids) == 1 else None


def has_two_dates(series: Series) -> bool:
    """Its title and its columns, or two statements with the same figures, name different periods."""
    end = series.heading.period_end
    if end and series.current and series.prior and series.prior.caption.year:
        caption = series.current.caption
        if caption.end not in (None, end) or (end.month == 12 and caption.year not in (None, end.year)):
            return True
    return any(other.heading.period_end not in (None, end) for other in series.partners if end)


def _mend_ids(everything: list[Series]) -> None:
    """An IČO that fails its check digit was misread, if the document has a like one that passes."""
    ids = {series.heading.company_id for series in everything}
    valid = [ico for ico in ids if ico and has_valid_check_digit(ico)]
    for series in everything:
        if len(valid) == 1 and fuzz.ratio(series.heading.company_id or "", valid[0]) >= 75:
            series.heading.company_id = valid[0]


def _nearest_partners(series: Series, everything: list[Series]) -> list[Series]:
    """Of each kind one, since a corrected statement shares many figures with the original."""

    def distance(other: Series) -> int:
        return abs(everything.index(other) - everything.index(series))

    nearest = {partner.kind: partner for partner in sorted(series.partners, key=distance, reverse=True)}
    return [
        partner
        for partner in nearest.values()
        if all(
            distance(partner) <= abs(everything.index(rival) - everything.index(partner))
            for rival in partner.partners
            if rival.kind == series.kind
        )
    ]
