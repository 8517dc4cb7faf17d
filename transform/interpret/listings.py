"""An account listing, a general ledger or a trial balance. It shares many labels with the statements, and is none."""

import re
from collections.abc import Sequence

from extract.page.words import TextLine
from transform.lexicon import lexicon, phrases

TOP_ROWS = 150  # that are looked at
_HEAD_ROWS, _LEADING_CELLS = 15, 3
_ACCOUNT = re.compile(r"(\d{3})(?:\d{2,4}|[./-]\w{1,6}| \d{3}(?= \D))?(?:$| [^\d,.])")
_STATUTORY_MARK = re.compile(r"(?:[A-Z]|[IVX]{1,4})\.(?:$|[ IVX\d])")
_FEWEST_ACCOUNTS = 3

Rows = Sequence[Sequence[str]]


def is_listing(rows: Rows, name: str = "", is_continued: bool = False) -> bool:
    """Whether a sheet or a page is one, by its title or headings and by its accounts' numbers together."""
    head = [text for texts in ([name], *rows[:_HEAD_ROWS]) for text in texts if text and not text[-1].isdecimal()]
    titles = [text for texts in ([name], *rows[:_HEAD_ROWS]) for text in texts[:_LEADING_CELLS] if text]
    is_titled = any(tag.start == 0 for text in titles for tag in lexicon().find(text, "listing_title"))
    headings = {tag.value for text in head for tag in lexicon().find(text, "listing_heading")}
    if not (is_titled or is_continued or "account" in headings) or "due" in headings:
        return False
    body = [list(filter(None, texts)) for texts in rows if any(text[-1:].isdecimal() for text in texts[1:])]
    if 5 * sum(bool(_STATUTORY_MARK.match(texts[0])) for texts in body) > len(body):
        return False  # a statement that shows the accounts behind its rows
    accounts = [account for texts in body if (account := _account_in(texts))]
    common = phrases("common_account").keys() & accounts
    is_of_accounts = len(common) >= _FEWEST_ACCOUNTS and len({account[0] for account in common}) > 1
    has_sides = headings >= {"debit", "credit"}
    return (is_of_accounts and 2 * len(accounts) > len(body)) or (has_sides and (is_titled or is_continued))


def _account_in(texts: list[str]) -> str | None:
    """The first three digits of the account that a row opens with."""
    return next((match[1] for text in texts[:-1][:2] if (match := _ACCOUNT.match(text))), None)


def listing_pages(pages: dict[int, list[TextLine]]) -> list[int]:
    listed: list[int] = []
    for page, lines in sorted(pages.items()):
        if is_listing([line.texts for line in lines], is_continued=page - 1 in listed):
            listed.append(page)
    return listed
