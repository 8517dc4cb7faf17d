"""Which pages of a scan are worth the cost of OCR, and which of their words that of a careful reading."""

from extract.ocr.document import PageJudge
from extract.ocr.triage import Glance
from extract.page.words import TextLine
from extract.text import CURRENCIES
from transform.interpret.pages.tables import read_tables
from transform.lexicon import lexicon
from transform.lexicon.grammar import Vocabulary
from transform.lexicon.heading import names_a_company
from transform.lexicon.wording import kind_of_title

_FORM_WORDS = Vocabulary("balance_total", "form_heading", misread=("balance_total", "form_heading"))
_OF_A_FORM = _FORM_WORDS.rule(r"[\W\d]*(?:<balance_total>|<form_heading>[\W\d]*$)")
_WHOSE = ("id_label", "of_a_group", "of_the_company", "column_scope")
_KEY_TAGS = (*_WHOSE, "title", "amended", "opening", "interim_accounts", "scale", "in_unit")
_KEY_WORDS = Vocabulary(*_KEY_TAGS, misread=_KEY_TAGS)


def _is_worth_reading(glance: Glance, follows_a_statement: bool) -> bool:
    titles = {kind_of_title(text) for text in glance.headings} - {None}
    if not glance.is_table or titles:
        return glance.is_table and titles != {"other"}
    return follows_a_statement or any(_OF_A_FORM.match(_FORM_WORDS.read(text).shape) for text in glance.headings)


def _ends_in_statement(lines: list[TextLine], page: int) -> bool:
    tables = [table for table in read_tables(lines, page) if table.announced or table.side or table.is_marked]
    return bool(tables) and tables[-1].announced != "other"


def _needs_care(folded: str) -> bool:
    """Whether it names a company, which no sum can prove, or has a key word that is known only when mended."""
    is_mended = (not lexicon().has(folded[tag.start : tag.end], tag.tag) for tag in _KEY_WORDS.read(folded).tags)
    return names_a_company(folded) or any(is_mended)


JUDGE = PageJudge(
    lambda text: bool(kind_of_title(text)), _is_worth_reading, _ends_in_statement, _needs_care, CURRENCIES
)
