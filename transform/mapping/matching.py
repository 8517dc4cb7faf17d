"""Which form a printed statement follows, and which of its rows each line is.

Mark, label and position decide. A printed row number never does, since every program counts its own way.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from transform.forms.layouts import Form, forms_of, is_in_year
from transform.mapping.similarity import EXACT_MARK, RELATIVE_MARK, comparer, words_of

UNMATCHED = -1
_MARK_WEIGHT = 0.3
_CONVINCING = 1.1  # a mean score that takes the right labels and the right marks
_LEAST_SHARE_MATCHED = 0.6


class Stub(NamedTuple):
    """The left-hand side of a printed line."""

    mark: str
    label: str
    is_heading: bool  # neither a mark nor an amount, so it may be no row at all
    is_only_named: bool = False  # typed among a few rows, so that neither a mark nor its place bears out a likeness


class Match(NamedTuple):
    form: Form
    rows: tuple[int, ...]  # for each line, its position in the form
    rivals: tuple[tuple[int, ...], tuple[int, ...]] | None = None  # two ways to place the lines left out

    @property
    def items(self) -> list[str | None]:
        """The item of each line."""
        return [None if row == UNMATCHED else self.form.rows[row].item for row in self.rows]


@lru_cache(maxsize=5_000)
def match(
    statement: str, stubs: tuple[Stub, ...], year: int | None, is_partial: bool, country: str = "CZ", family: str = ""
) -> Match | None:
    """The best form, or None if the lines are some other table. A partial statement may lack its totals.

    `family` narrows the country's forms to those whose names begin so.
    """
    best, best_score = None, 0.0
    own_forms = [form for form in forms_of(country) if form.statement == statement and form.name.startswith(family)]
    for form in sorted(own_forms, key=lambda form: not is_in_year(form.years, year)):
        scores, is_clear = _pair_scores(form, stubs)
        scores *= [1.0 if not row.years or is_in_year(row.years, year) else 0.98 for row in form.rows]
        own = _assign(form, scores, is_clear)
        score = sum(scores[line, row] for line, row in enumerate((own.rivals or [own.rows])[0]) if row != UNMATCHED)
        score += 0.1 * is_in_year(form.years, year or 9999)
        if score > best_score:
            best, best_score = own, score
        if all(
            row != UNMATCHED or line.is_heading for row, line in zip(own.rows, stubs, strict=True)
        ) and score > _CONVINCING * len(stubs):
            break
    if best is None:
        return None
    found = {best.form.rows[row].item for row in best.rows if row != UNMATCHED}
    is_recognised = len(found) >= max(1, _LEAST_SHARE_MATCHED * sum(not line.is_heading for line in stubs))
    return best if is_recognised and (is_partial or found.intersection(best.form.required)) else None


def likeliest_between(form: Form, rows: tuple[int, ...], line: int, mark: str | None, label: str | None) -> int:
    """For an unmatched line, the free row between its neighbours that it resembles clearly more than any other."""
    before = next((row for row in reversed(rows[:line]) if row != UNMATCHED), -1)
    after = next((row for row in rows[line + 1 :] if row != UNMATCHED), len(form.rows))
    scores = comparer(form).label(label or "") + _MARK_WEIGHT * comparer(form).mark(mark or "").clip(0)
    free = sorted(((scores[row], row) for row in range(before + 1, after) if row not in rows), reverse=True)
    is_clear = free and free[0][0] >= 0.55 and (len(free) == 1 or free[0][0] >= free[1][0] + 0.1)
    return free[0][1] if is_clear else UNMATCHED


def lookalikes(form: Form, mark: str | None, label: str | None) -> list[int]:
    """The few rows that a line most resembles."""
    scores = comparer(form).label(label or "") + _MARK_WEIGHT * comparer(form).mark(mark or "").clip(0)
    return [int(row) for row in np.argsort(-scores, kind="stable")[:3] if scores[row] >= 0.7]


def _pair_scores(form: Form, stubs: tuple[Stub, ...]) -> tuple[np.ndarray, np.ndarray]:
    """A score for each line and row, 0 where they cannot be the same; and which pairs hold in any order."""
    compare = comparer(form)
    labels = compare.labels([line.label for line in stubs])
    marks = np.array([compare.mark(line.mark) for line in stubs])
    has_no_label = np.array([not words_of(line.label) for line in stubs])[:, None]
    is_only_named = np.array([line.is_only_named for line in stubs])[:, None]
    is_possible = (
        (labels >= 0.88)
        | ((labels >= 0.8) & (marks >= 0) & ~is_only_named)
        | ((labels >= 0.65) & (marks >= RELATIVE_MARK))
        | ((labels >= 0.5) & (marks == EXACT_MARK))
        | (has_no_label & (marks >= RELATIVE_MARK))
    )
    weight = np.array([0.5 if line.is_heading else 1.0 for line in stubs])[:, None]
    scores = np.where(is_possible, np.where(has_no_label, 0.3, labels**2) + _MARK_WEIGHT * marks, 0)
    runner_up = np.sort(scores, axis=1)[:, -2:-1]
    is_sure = (labels >= 0.9) | ((marks == EXACT_MARK) & ((labels >= 0.75) | has_no_label))
    return scores * weight, is_sure & (scores >= runner_up + 0.05) & (weight == 1)


def _assign(form: Form, scores: np.ndarray, is_clear: np.ndarray) -> Match:
    """Clear pairs stand wherever they are printed. The other lines go by their place among them."""
    rows = [UNMATCHED] * len(scores)
    scores = scores.copy()
    pairs = np.argwhere(is_clear)[np.argsort(-scores[is_clear], kind="stable")].tolist()
    for line, row in pairs:
        if row in rows:
            scores[line] *= scores[line] > 0.9  # a second claim on a row does not settle for a lookalike
        else:
            rows[line] = row
    settled = [line for line, row in enumerate(rows) if row != UNMATCHED]
    taken = [rows[line] for line in settled]
    clear_scores = scores[settled, taken]
    scores[settled, :] = scores[:, taken] = 0
    if not scores.any():
        return Match(form, tuple(rows))
    scores[settled, taken] = clear_scores
    early = _in_order(scores)
    late = [len(form.rows) - 1 - row if row != UNMATCHED else row for row in _in_order(scores[::-1, ::-1])][::-1]
    for line, (first, last) in enumerate(zip(early, late, strict=True)):
        # A line that fits two places equally well is left out, unless they are a sum and its part.
        if rows[line] == UNMATCHED and (last in (first, UNMATCHED) or first in form.ancestors(last)):
            rows[line] = first
    one, other = (
        tuple(rival if row == UNMATCHED and rival not in rows else row for row, rival in zip(rows, side, strict=True))
        for side in (early, late)
    )
    return Match(form, tuple(rows), (one, other) if one != other else None)


def _in_order(scores: np.ndarray) -> list[int]:
    """The best assignment that keeps the form's order, taking the earliest of equally good rows."""
    points = np.rint(scores * 1000).astype(np.int64)
    best = np.zeros((len(points) + 1, points.shape[1] + 1), np.int64)
    for of_line, above, below in zip(points, best, best[1:, 1:], strict=False):
        np.maximum.accumulate(np.maximum(above[1:], above[:-1] + of_line), out=below)
    rows = [UNMATCHED] * len(points)
    end = points.shape[1]
    for line in reversed(range(len(points))):
        end = int(best[line + 1].searchsorted(best[line + 1, end]))
        if end and best[line + 1, end] > best[line, end]:
            end -= 1
            rows[line] = end
    return rows
