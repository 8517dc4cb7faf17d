"""The titles on a page, which designers may set on several lines."""

from collections.abc import Sequence
from functools import lru_cache

from extract.page.words import TextLine, Word, join
from extract.text import fold
from transform.lexicon import lexicon, mentions
from transform.lexicon.wording import kind_of_title, may_start_a_title

_MOST_LINES = 4
_MOST_LINES_OF_A_BLOCK, _MOST_WORDS = 12, 8


def titles_in(lines: list[TextLine]) -> dict[int, str]:
    """The kind of statement that each title announces, by its first line."""
    return _titles_in(tuple(lines))


@lru_cache(maxsize=1)  # a page is asked when it is taken apart, and again when it is read
def _titles_in(lines: tuple[TextLine, ...]) -> dict[int, str]:
    return {index: kind for index in range(len(lines)) if (kind := _title_at(lines, index))}


def _title_at(lines: Sequence[TextLine], index: int) -> str | None:
    line = lines[index]
    whole = line.folded_text
    if not may_start_a_title(whole) and not any(map(may_start_a_title, filter(str.islower, line.folded))):
        return None  # as most lines are
    starts = [pair for pair in zip(line.phrases, line.folded, strict=True) if may_start_a_title(pair[1])]
    ends_in_a_number = line.words[-1].text.isdecimal() and len(line.phrases) > 1 and len(line.texts[-1]) < 4
    if ends_in_a_number and not (starts and len(line.phrases) > 2 and mentions(line.folded[-2], "page_word")):
        return None  # a table of contents, or a row with its amount
    if len(line.phrases) > 1 and (kind := kind_of_title(whole)) and kind != "other":
        return kind
    for phrase, folded in starts:
        kind = kind_of_title(folded) or _continued(join(phrase), lines[index + 1 : index + 2 * _MOST_LINES])
        # "Příloha" beside other headings is the column of references to the notes.
        if kind and (kind != "other" or " " in folded or len(line.phrases) == 1):
            return kind
    return None


def _continued(title: Word, below: Sequence[TextLine]) -> str | None:
    size = title.height
    near = (phrase for line in below if line.box.top - title.bottom < size for phrase in line.phrases)
    for box in (join(phrase) for phrase in near if phrase[0].left < title.right):
        is_under = box.right > title.left and box.top - title.bottom < size
        if is_under and box.height > 0.6 * size:
            title = join([title, box])
            if kind := kind_of_title(fold(title.text)):
                return kind
    return None


def title_lines(above: list[TextLine]) -> list[str]:
    """The phrases just above a table, less the prose, which a page breaks into lines as short as titles."""
    return [text for line in above[-_MOST_LINES_OF_A_BLOCK:] if not _is_prose(line.box.text) for text in line.texts]


def _is_prose(text: str) -> bool:
    words = lexicon()
    ends_a_sentence = text.endswith(".") and not words.has(text, "company_form")
    is_long = text.count(" ") >= _MOST_WORDS and not words.has(text, "title")
    return text[0].islower() or ends_a_sentence or is_long or words.has(text, "verb")
