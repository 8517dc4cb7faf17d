"""How alike a printed mark and label are to those of a form's rows."""

import re
from functools import cache, lru_cache
from itertools import compress, filterfalse

import numpy as np
from rapidfuzz import fuzz, process

from extract.text import fold
from transform.forms.layouts import Form
from transform.lexicon import lexicon, mentions, phrases
from transform.lexicon.wording import without_formula

# Labels that differ only in one of these senses are different rows, however alike they look.
_OPPOSITES = (
    ("long_term", "short_term"),
    ("tangible", "intangible"),
    ("revenue", "cost"),
    ("before", "after"),
    ("receivable", "payable"),
    ("permanent", "temporary"),
    ("due", "deferred"),
    ("operating", "financial"),
    ("past", "current"),
    ("extraordinary", "current"),
    ("asset", "liability"),
    ("opening", "closing"),
    ("goods", "material"),
    ("goods", "products"),
    ("investing", "financial"),
    ("investing", "operating"),
)
_WORD = re.compile("[a-z]+")
_MARK_PARTS = re.compile(r"[IVX]+|[A-Z]|\d+|\*+")
_MOST_LABELS = 20_000
EXACT_MARK, RELATIVE_MARK, OTHER_MARK = 1.0, 0.6, -0.3


@lru_cache(maxsize=50_000)
def words_of(label: str) -> tuple[str, ...]:
    short_forms, words = phrases("short_form"), _WORD.findall(without_formula(fold(label)))
    if not short_forms.keys().isdisjoint(words):
        words = fold(" ".join(short_forms.get(word, word) for word in words)).split()
    return tuple(filterfalse(phrases("small_word").__contains__, words))


def _poles(words: tuple[str, ...]) -> tuple[int, int]:
    """Bit masks of the opposites of which the label has only the first, and only the second."""
    first = second = 0
    for its_first, its_second in map(poles_of_word, words):
        first, second = first | its_first, second | its_second
    return first & ~second, second & ~first


@lru_cache(maxsize=20_000)
def poles_of_word(word: str) -> tuple[int, int]:
    text = f" {word} "
    if not (senses := {sense for stem, sense in _stems() if stem in text}):
        return 0, 0
    first, second = (sum(1 << bit for bit, pair in enumerate(_OPPOSITES) if pair[side] in senses) for side in (0, 1))
    return first, second


@cache
def _stems() -> list[tuple[str, str]]:
    """Each sense's stems. A star on either side lets one stand within a word, since a scan's labels lose spaces."""
    return [(f" {stem} ".replace(" *", "").replace("* ", ""), sense) for stem, sense in phrases("sense").items()]


def mark_parts(mark: str) -> tuple[str, ...]:
    return tuple(_MARK_PARTS.findall(mark.replace("l", "I").upper())) or (("+",) if "+" in mark else ())


class Comparer:
    """Compares printed text with every row of one form. Results are cached, since few wordings exist."""

    def __init__(self, form: Form) -> None:
        variants = [
            (index, words_of(label))
            for index, row in enumerate(form.rows)
            for label in (*row.labels, row.item.replace("_", " "))
        ]
        self._words = [words for _, words in variants]
        self._letters = ["".join(words) for words in self._words]
        self._starts = np.unique([index for index, _ in variants], return_index=True)[1]
        self._poles = np.array([_poles(words) for words in self._words])
        self._marks: dict[tuple[str, ...], dict[int, float]] = {}  # every ending of every mark
        for index, row in enumerate(form.rows):
            for parts in map(mark_parts, row.marks):
                for start in range(len(parts)):
                    rows = self._marks.setdefault(parts[start:], {})
                    rows[index] = max(rows.get(index, 0), RELATIVE_MARK if start else EXACT_MARK)
        self._weights = cache(self._weights_beside)
        self._known: dict[str, np.ndarray] = {}  # the scores of each label
        self.mark = lru_cache(maxsize=5_000)(self._mark)

    def labels(self, labels: list[str]) -> np.ndarray:
        """From 0 to 1, for each label and row. Those that are new are compared all at once, which is quicker."""
        if len(self._known) > _MOST_LABELS:
            self._known.clear()
        if new := [label for label in dict.fromkeys(labels) if label not in self._known]:
            names = list(map(_without_named_rows, new))
            for label, name, scores in zip(new, names, self._likeness(names), strict=True):
                if " / " in name and scores.max() < 0.97:  # in two languages, it is as like as the liker of them
                    scores = np.maximum(scores, 0.96 * self._likeness(name.split(" / ", 2)).max(axis=0))
                self._known[label] = scores
        return np.array([self._known[label] for label in labels])

    def label(self, label: str) -> np.ndarray:
        return self.labels([label])[0]

    def _likeness(self, labels: list[str]) -> np.ndarray:
        words = list(map(words_of, labels))
        scores = process.cdist(list(map("".join, words)), self._letters, scorer=fuzz.ratio) / 100
        for index in np.flatnonzero(scores.max(axis=1) < 0.97).tolist():
            words[index] = self._compare_words(labels[index], scores[index])
        scores *= np.array([self._weights(*_poles(of_label)) for of_label in words])
        return np.maximum.reduceat(scores, self._starts, axis=1)

    def _compare_words(self, label: str, scores: np.ndarray) -> tuple[str, ...]:
        """Raises the scores of a label that is spelt as no row is. Returns its words, less any formula."""
        words = words_of(label)
        likest, stems = np.argsort(-scores)[:20], [word[: max(5, len(word) - 3)] for word in words]
        shared = [0.95 * _shared_words(stems, self._words[index]) for index in likest.tolist()]
        scores[likest] = np.maximum(scores[likest], shared)
        if " +" in fold(label) or mentions(fold(label), "difference_of"):  # a formula follows the label itself
            spelt = "".join(words)
            starts = [len(letters) > 15 and spelt.startswith(letters) for letters in self._letters]
            scores[:] = np.maximum(scores, 0.9 * np.array(starts))
            return max(compress(self._words, starts), default=words)
        return words

    def _weights_beside(self, first: int, second: int) -> np.ndarray:
        """Low for the wordings that say the opposite of these poles."""
        return np.where(self._poles[:, 0] & second | self._poles[:, 1] & first, 0.4, 1).astype(np.float32)

    def _mark(self, mark: str) -> np.ndarray:
        parts = mark_parts(mark)
        scores = np.full(len(self._starts), OTHER_MARK if parts else 0.0)
        if len(parts) == 1 and "*" in parts[0]:  # stars are easily miscounted
            for stars in ("*", "**", "***", "****"):
                scores[list(self._marks.get((stars,), {}))] = 0
        for row, likeness in self._marks.get(parts, {}).items():
            scores[row] = likeness
        return scores


def _without_named_rows(label: str) -> str:
    """The label less a formula in brackets, which names other rows."""
    name, _, remark = label.partition("(")
    return name if remark and name.strip() and lexicon().has(remark, "formula_word") else label


def _shared_words(stems: list[str], statutory: tuple[str, ...]) -> float:
    """The share of words that both have, an abbreviation or another ending counting as the word."""
    unused = list(statutory)
    for stem in stems:
        for other in unused:
            if other.startswith(stem):
                unused.remove(other)
                break
    return 2 * (len(statutory) - len(unused)) / max(len(stems) + len(statutory), 1)


@cache
def comparer(form: Form) -> Comparer:
    return Comparer(form)
