"""One page of a long list."""

import math
from typing import NamedTuple

import polars as pl

from warehouse.workbench import Row

ROWS_OF_A_PAGE = 50


class Page(NamedTuple):
    rows: list[Row]
    number: int  # from 1
    last_number: int
    total: int  # rows on all pages

    @property
    def first_row(self) -> int:
        return ROWS_OF_A_PAGE * (self.number - 1) + 1


def page_at(number: int, total: int) -> Page:
    """That page of so many rows, or the nearest that there is. Its rows are yet to be filled in."""
    last_number = max(1, math.ceil(total / ROWS_OF_A_PAGE))
    return Page([], min(max(number, 1), last_number), last_number, total)


def paged(rows: pl.DataFrame, number: int) -> Page:
    page = page_at(number, len(rows))
    return page._replace(rows=rows.slice(page.first_row - 1, ROWS_OF_A_PAGE).to_dicts())
