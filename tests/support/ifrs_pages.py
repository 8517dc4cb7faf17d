"""Pages of an IFRS report, typed as text, as the words that a PDF would give."""

from extract.page.words import Word, text_lines
from extract.text import CURRENCIES
from transform.forms.listed import every_form
from transform.interpret.ifrs.report import read_report

_LETTER, _HEIGHT, _PITCH, _FIRST_COLUMN, _COLUMN = 4, 9, 13, 330, 75


def _words(text: str, left: float, top: float) -> list[Word]:
    words = []
    for word in text.split():
        words.append(Word(word, left, top, left + _LETTER * len(word), top + _HEIGHT))
        left += _LETTER * len(word) + 2.5
    return words


def words_of(page: str, left: float = 40) -> list[Word]:
    """Bars part a line into its label and its cells, which are set flush right."""
    words = []
    for number, line in enumerate(page.strip("\n").splitlines()):
        (label, *cells), top = line.split("|"), 50 + _PITCH * number
        words += _words(label, left + _LETTER * (len(label) - len(label.lstrip())), top)
        for index, cell in enumerate(cells):
            width = max((word.right for word in _words(cell, 0, top)), default=0)
            words += _words(cell, left + _FIRST_COLUMN + _COLUMN * index - width, top)
    return words


def read_typed(*pages: str | list[Word]):
    words = {n: words_of(page) if isinstance(page, str) else page for n, page in enumerate(pages, start=1)}
    lines = {number: text_lines(its_words, CURRENCIES) for number, its_words in words.items()}
    texts = {number: "\n".join(text for line in lines[number] for text in line.texts) for number in lines}
    return read_report(texts, lambda numbers: {number: lines[number] for number in numbers})


def figures_of(reading, is_consolidated: bool | None = None) -> dict[str, tuple]:
    """This year's and last year's amount of each item, as printed."""
    figures = {}
    for statement in reading.statements:
        form = every_form()[statement.form]
        for line in statement.lines if is_consolidated in (None, statement.heading.is_consolidated) else ():
            if line.code:
                figures[form.rows[form.coded[line.code]].item] = (line.current, line.prior)
    return figures
