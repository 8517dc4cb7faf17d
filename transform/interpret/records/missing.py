"""Numbers that stand for a missing amount: those that a note explains, and those that the cells give away."""

import re
from collections import Counter
from collections.abc import Iterable

import polars as pl

from extract.text import fold
from transform.interpret.records.panels import PLAIN_COSTS
from transform.lexicon import lexicon

_NUMBER = re.compile(r"(?<![\w.,/-])-?\d+(?: \d{3})*(?![\w/]|[.,]\d)")
_CLAUSE_END = re.compile(r";|(?<=[a-z)])[.,] (?=\W?-?\d+\W{0,2}=)")
_USUAL_CODES = [-1.0, -9.0, *(1.0 - 10**digits for digits in range(2, 13)), -999.9, -999.99, -9999.99]
_LONG_CODES = [10.0**digits - 1 for digits in range(6, 13)]
_NEVER_NEGATIVE = (
    *("total_assets", "fixed_assets", "current_assets", "inventory", "receivables", "liabilities", "payables"),
    *("current_liabilities", "sales", "revenues", "interest_expense", "personnel_costs", "depreciation"),
)
_FEWEST_REPEATS, _SAMPLE = 3, 5000


def codes_in_legend(rows: Iterable[list[str]]) -> set[float]:
    """The numbers that notes such as "-1 = not available" declare to be no amounts."""
    codes = set()
    for cells in rows:
        texts = [cell for cell in cells if cell]
        if len(texts) > 2 and not any("=" in text for text in texts):
            continue
        for clause in _CLAUSE_END.split(fold(" ".join(texts))):
            if lexicon().has(clause, "missing_legend"):
                is_explained = "=" in clause or lexicon().has(clause, "legend_link")
                numbers = (float(number.replace(" ", "")) for number in _NUMBER.findall(clause))
                codes |= {n for n in numbers if n in _USUAL_CODES or (is_explained and _may_be_a_code(n))}
    return codes


def _may_be_a_code(number: float) -> bool:
    """A count or a year in a note is none."""
    return number <= 0 or (number > 9 and len(set(f"{number:.0f}")) == 1)


def codes_in_cells(amounts: pl.DataFrame) -> set[float]:
    """The usual codes, such as -999, that stand where no amount could, or far too often for one."""
    return _codes_out_of_place(amounts) | _codes_too_often(amounts.head(_SAMPLE)) if amounts.width else set()


def _codes_out_of_place(amounts: pl.DataFrame) -> set[float]:
    """Those that are the only negative number of an item that is never negative."""
    times: Counter[float] = Counter()
    sure = set()
    for column in (amounts[name] for name in _NEVER_NEGATIVE if name in amounts):
        negatives = column.filter(column < 0)
        if negatives.n_unique() == 1 and (len(negatives) < column.count() or column.name not in PLAIN_COSTS):
            times[negatives[0]] += len(negatives)
            # A cost may be typed as a negative, so there one short run of nines can well be an amount.
            if negatives[0] < (-99 if column.name in PLAIN_COSTS else -9):
                sure.add(negatives[0])
    return {code for code in _USUAL_CODES if code in sure or times[code] >= _FEWEST_REPEATS}


def _codes_too_often(amounts: pl.DataFrame) -> set[float]:
    """Those that stand in several rows, and make up half of all the amounts of their size and sign."""
    cells = amounts.with_row_index("row").unpivot(index="row")
    codes = set()
    for (code,), hits in cells.filter(pl.col("value").is_in([*_USUAL_CODES[2:], *_LONG_CODES])).group_by("value"):
        alike = (cells["value"] / code).is_between(0.1, 10).sum()
        if hits["row"].n_unique() > 1 and len(hits) >= max(_FEWEST_REPEATS, alike / 2):
            codes.add(code)
    return codes
