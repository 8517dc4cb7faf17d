"""Which pages of a report may hold its IFRS statements. Their bare text decides, so the others cost next to nothing."""

import re
from collections import Counter
from functools import cache

from extract.pdf.triage import squeeze
from extract.text import fold
from transform.interpret.ifrs.titles import Title, title_of
from transform.lexicon import entries, mentions

_NUMBER = re.compile(r"\d[\d.,]*\)?(?!\S)")
_FORM_MARK = re.compile(r"(?<!\S)[A-Z]\. ?[IVX\d]+\.?(?!\w)")
_FEWEST_NUMBERS, _FEWEST_MARKS = 8, 4
_MOST_REPEATS = 8  # pages with one title. On more, it is a running head or a menu
_LATIN = str.maketrans({"ﬁ": "fi", "ﬂ": "fl"})


@cache
def _stems(tag: str) -> tuple[str, ...]:
    """As `squeeze` leaves them, with and without accents."""
    phrases = (squeeze(entry.phrase) for entry in entries(tag))
    return tuple({spelling for phrase in phrases for spelling in (phrase, fold(phrase))})


@cache
def _title_stems() -> tuple[str, ...]:
    """The longest word of each title, as a title may be wrapped at any other."""
    kinds = ("balance", "income", "comprehensive", "cash_flow", "equity")
    titles = (entry.phrase.lower() for entry in entries("ifrs_title") if entry.value.startswith(kinds))
    words = {max(re.findall(r"\w+", title), key=len) for title in titles}
    return tuple(words | set(map(fold, words)))


def is_statutory(text: str) -> bool:
    """Whether a page has the marks or the words of a Czech or Slovak form, more than those of IFRS."""
    return _has_marks(text) or _signs(text, "statutory_sign") > _signs(text, "ifrs_sign")


def _has_marks(text: str) -> bool:
    """Notes may be numbered B.1 too, but not B.I."""
    marks = _FORM_MARK.findall(text)
    if len(marks) < _FEWEST_MARKS:
        return False
    return any("I" in mark[1:] for mark in marks) or not mentions(text.lower(), "ifrs_only")


def is_czech_or_slovak(text: str) -> bool:
    """Of a page with an IFRS statement."""
    return _signs(text, "ifrs_sign") > 1


def _signs(text: str, tag: str) -> int:
    squeezed = squeeze(text)
    return sum(stem in squeezed for stem in _stems(tag))


def has_figures(text: str) -> bool:
    return len(_NUMBER.findall(text)) >= _FEWEST_NUMBERS


def titled_pages(texts: dict[int, str]) -> dict[int, list[Title]]:
    """The titles on each page that has figures. Czech and Slovak ones count only beside the words of IFRS."""
    printed = {number: _title_lines(text) for number, text in texts.items() if has_figures(text)}
    pages_with = Counter(line for lines in printed.values() for line in set(lines))
    titles = {}
    for number, lines in printed.items():
        proper = [line for line in lines if pages_with[line] <= _MOST_REPEATS or lines.count(line) > 1]
        if proper and not is_statutory(texts[number]):
            titles[number] = [title for title in map(title_of, proper) if title]
    if sum(_signs(texts[number], "ifrs_sign") for number in titles) < 2:
        titles = {n: kept for n in titles if (kept := [t for t in titles[n] if t.language not in ("cs", "sk")])}
    return titles


def _title_lines(text: str) -> list[str]:
    """Each title, be it a line, a few lines together, or a part of a line that a spread or a heading has lengthened."""
    text = (text if text.isascii() else text.translate(_LATIN)).replace("fi ", "fi").replace("fl ", "fl")  # ligatures
    lines, lowered = text.splitlines(), text.lower()
    stems = [stem for stem in _title_stems() if stem in lowered]
    titles = []
    for index, line in enumerate(lowered.splitlines() if stems else ()):
        if any(stem in line for stem in stems):
            words = lines[index].split()
            runs = (lines[max(index - back, 0) : index - back + size] for size in (2, 3) for back in range(size))
            wrapped = (" ".join(run).strip() for run in runs)
            readings = (
                lines[index].strip(),
                *wrapped,
                *(" ".join(words[:count]) for count in (5, 3) if len(line) > 60),
            )
            titles += [title for title in readings if _may_be_a_title(title)][:1]
    return titles


def _may_be_a_title(text: str) -> bool:
    return not text[:1].islower() and (title := title_of(text)) is not None and title.kind != "notes"
