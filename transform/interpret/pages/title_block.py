"""The facts printed above a table, where their place on the page matters."""

from extract.page.words import TextLine, Word, join
from extract.reading import Heading
from transform.lexicon.heading import is_auditors, is_id_label, padded_id, read_heading, stated_id, stated_period
from transform.lexicon.units import stated_unit

_ID_DIGITS = 8
_WIDEST_BOX = 2.5  # in heights of its digit


def read_title_block(above: list[TextLine], band: list[TextLine], columns_from: float) -> Heading:
    """Of the column headings, only the unit and what stands left of the columns is about the whole table."""
    beside = [
        text for line in band for p, text in zip(line.phrases, line.texts, strict=True) if p[-1].right < columns_from
    ]
    heading = read_heading([text for line in above for text in _texts(line)] + beside)
    whole_lines = [line.box.text for line in above]  # a date or an id may be spread over a form's boxes
    captions = [text for line in band for text in line.folded]
    if not (heading.unit and heading.currency):
        heading.fill_from(stated_unit(captions), "unit", "currency")
    heading.period_end = heading.period_end or stated_period(whole_lines).period_end
    heading.company_id = heading.company_id or stated_id(whole_lines) or stated_id(captions) or _id_under_label(above)
    return heading


def read_unit_in(lines: list[TextLine]) -> Heading:
    return stated_unit([text for line in lines for text in _texts(line)])


def _texts(line: TextLine) -> list[str]:
    """Its phrases. In a heading, two spaces do not end one."""
    texts = [line.texts[0]]
    for before, phrase, text in zip(line.phrases, line.phrases[1:], line.texts[1:], strict=False):
        first = phrase[0]
        is_near = first.left - before[-1].right < 2.3 * (first.right - first.left) / len(first.text)
        texts.append(f"{texts.pop()} {text}" if is_near else text)
    return texts


def _id_under_label(lines: list[TextLine]) -> str | None:
    phrases = [pair for line in lines for pair in zip(line.phrases, line.folded, strict=True)]
    labels = [join(phrase) for phrase, text in phrases if len(text) < 30 and is_id_label(text)]
    stamps = [join(phrase) for phrase, text in phrases if labels and is_auditors(text)]
    for label in labels:
        if any(_is_under(label, stamp) for stamp in stamps):
            continue
        for line in lines:
            under = [word for word in line.words if word.text.isdecimal() and _is_under(word, label)]
            boxes = next((run for run in _rows_of_boxes(line) if set(run) & set(under)), [])
            digits = "".join(
                word.text for word in (boxes if len(boxes) == _ID_DIGITS else under) if len(word.text) != 4
            )
            if 6 <= len(digits) <= 8 and (company_id := padded_id(digits)):
                return company_id
    return None


def _rows_of_boxes(line: TextLine) -> list[list[Word]]:
    """The runs of digits that stand one to a box."""
    runs: list[list[Word]] = []
    for word in (word for word in line.words if len(word.text) == 1 and word.text.isdecimal()):
        if runs and word.left - runs[-1][-1].right < _WIDEST_BOX * word.height:
            runs[-1].append(word)
        else:
            runs.append([word])
    return runs


def _is_under(word: Word, label: Word) -> bool:
    reach = (6 if len(word.text) == 1 else 2) * label.height
    is_beside = word.right < label.left - reach or word.left > label.right + reach
    return not is_beside and 0 < word.middle - label.middle < 3.5 * label.height
