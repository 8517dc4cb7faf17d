"""Pages of words to the tables on them, and the covers and dividers between those."""

from dataclasses import dataclass
from statistics import median

from extract.filing_codes import FilingCode
from extract.page.panels import panels_of
from extract.page.words import TextLine
from extract.reading import Heading, UnreadableError
from transform.interpret.pages.tables import PageTable, panel_tables
from transform.interpret.pages.title_block import read_unit_in
from transform.interpret.pages.titles import titles_in
from transform.lexicon import mentions
from transform.lexicon.grammar import Vocabulary
from transform.lexicon.heading import read_heading
from transform.lexicon.wording import KINDS_OF_ACCOUNTS, other_form

_MOST_WORDS_ON_A_COVER = 150
_LONGEST_TITLE = 70  # letters
_WORDS = Vocabulary(
    *("group_section", "of_a_group", *KINDS_OF_ACCOUNTS, "accounts", "cover_title", "numbered_part", "verb"),
    misread=("of_a_group", *KINDS_OF_ACCOUNTS, "accounts"),
)
_KIND = "|".join(f"<{tag}>" for tag in KINDS_OF_ACCOUNTS)
_SECTION = _WORDS.rule(
    r"(?:<numbered_part>\.? )?(?:[\divx]+[.)]? |[a-z][.)] )*(?:[-:] )?"
    rf"(?:(?:<of_a_group> )?(?P<group><group_section>)|(?P<kind>{_KIND})? ?<accounts>)"
)
_COVER = _WORDS.rule("<cover_title>")


@dataclass
class Divider:
    """It opens a section. `heading.is_consolidated` is None if it does not say whose accounts follow."""

    page: int
    heading: Heading


def read_document(pages: dict[int, list[TextLine]]) -> list[PageTable | Divider]:
    """In reading order. Raises UnreadableError if the statements are not a business's."""
    parts: list[PageTable | Divider] = []
    for number, lines in sorted(pages.items()):
        panels = list(filter(None, panels_of(lines, titles_in)))
        head = read_unit_in(lines[: min(titles_in(lines), default=0)]) if len(panels) > 1 else Heading()
        for panel in panels:
            tables = panel_tables(panel, number)
            for table in tables:  # the head of the page runs across its halves
                table.heading.fill_from(head, "unit", "currency")
            _refuse_other_forms(panel, tables)
            if divider := _divider(panel, number, tables):
                parts.append(divider)
            parts += tables
    return parts


def _refuse_other_forms(lines: list[TextLine], tables: list[PageTable]) -> None:
    text = " ".join([line.folded_text for line in lines])
    has_title = any(table.side or table.announced in ("assets", "income") for table in tables)
    kind = other_form(text) if has_title or mentions(text, "balance_total") else None
    if kind and sum(line.words[-1].text[-1].isdigit() for line in lines) >= 5:
        raise UnreadableError(FilingCode.NOT_A_BUSINESS, kind=kind)


def _divider(lines: list[TextLine], page: int, tables: list[PageTable]) -> Divider | None:
    """A page of few words, or a large heading on any page."""
    has_table = any(len(table.filled) > 2 for table in tables)
    is_sparse = not has_table and sum(len(line.words) for line in lines) < _MOST_WORDS_ON_A_COVER
    if not is_sparse:
        height = median([line.box.height for line in lines])
        lines = [line for line in lines if line.words[0].height > 1.15 * height]
    scopes = _scopes([line.folded_text for line in lines], has_table)
    titles = (_COVER.match(_WORDS.read(text).shape) for line in lines for text in line.folded)
    is_cover = is_sparse and (page == 1 or any(titles))
    if not scopes and not is_cover:
        return None
    heading = read_heading([text for line in lines for text in line.texts]) if is_sparse else Heading()
    scopes = scopes - {"report"} or scopes
    heading.is_consolidated = scopes != {"own"} if len(scopes) == 1 else None  # a table of contents names both
    return Divider(page, heading)


def _scopes(texts: list[str], has_table: bool) -> set[str]:
    """What the titles of sections announce: the group's "accounts" or annual "report", or the company's "own"."""
    scopes, rest_of_title = set(), -1
    for index, text in enumerate(texts):
        title = _WORDS.read(" ".join(texts[index : index + 3])[:_LONGEST_TITLE])
        if not (section := _SECTION.match(title.shape)) or _WORDS.read(text).values("verb"):
            continue
        if section["group"]:
            scopes.add(title.value_at(section.start("group")))
            rest_of_title = index + (len(text.split()) == 1)
        elif index > rest_of_title and (section["kind"] or not has_table):
            scopes.add("own")
    return scopes
