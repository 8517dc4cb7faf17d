"""Statements printed in many ways are read back exactly, by both PDF readers."""

import random
from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from examples.inventing import random_filing
from examples.printing import Style, print_filing
from tests.support.few_marts import only_marts
from tests.support.prints import by_pdfium, by_pdfplumber

CHOICES = {
    "font": ["Roboto", "Roboto", "Helvetica", "Times-Roman", "Courier"],
    "size": [6.5, 7, 8, 9],
    "quarter_turns": [0, 0, 1, 2, 3],
    "unit": [1, 1000, 1000, 1_000_000],
    "thousands": [" ", "\u00a0", ".", "", ","],
    "negative": ["-{}", "- {}", "({})", "{}-"],
    "zeros": ["blank", "printed", "omitted"],
    "correction_sign": [1, -1],
    "amounts_on_line": ["first", "middle", "last"],
    "has_marks": [True, True, True, False],
    **dict.fromkeys(
        [
            "has_rules",
            "is_prior_first",
            "has_gross",
            "has_year_headings",
            "turns_by_attribute",
            "has_row_numbers",
            "has_relative_marks",
            "repeats_headings",
        ],
        (True, False),
    ),
}
PERIODS = [date(2012, 12, 31), date(2015, 12, 31), date(2017, 12, 31), date(2021, 3, 31), date(2024, 12, 31)]
SEEDS = [1, 3, 4, 5, 6, 12, 16, 26, 31, 33, 41, 52]


def case(seed):
    chance = random.Random(seed)
    style = Style(**{name: chance.choice(options) for name, options in CHOICES.items()})
    if style.font == "Courier":
        style = replace(style, size=6.5)
    if style.unit == 1 and style.thousands != ",":
        style = replace(style, decimals=",00")
    period_end = PERIODS[seed % len(PERIODS)]
    extent = chance.choice(["full", "full", "small", "micro" if period_end.year > 2015 else "small"])
    return random_filing(seed, period_end, extent, by_function=chance.random() < 0.2), style


@pytest.fixture(scope="module")
def loaded(module_site):
    for seed in SEEDS:
        module_site.put(f"{seed}.pdf", print_filing(*case(seed), pages_before=seed % 3))
    with only_marts("filings", "statement_lines", "quality_issues", is_scored=False):
        module_site.run_here()
    return module_site


def test_the_seeds_make_every_choice():
    styles = [case(seed)[1] for seed in SEEDS]
    for name, options in CHOICES.items():
        assert {getattr(style, name) for style in styles} == set(options), name


@pytest.mark.parametrize("seed", SEEDS)
def test_every_figure_is_read_back(loaded, seed):
    filing, style = case(seed)
    row = loaded.filing(f"{seed}.pdf")
    assert (row["status"], row["company_id"], row["period_end"]) == ("loaded", filing.company_id, filing.period_end)
    year_before = filing.period_end.replace(year=filing.period_end.year - 1)
    printed = {
        (period_end, line.item, float(amount * style.unit))
        for rows in filing.statements.values()
        for line in rows
        for period_end, amount in ((filing.period_end, line.current), (year_before, line.prior))
        if amount
    }
    lines = loaded.mart("statement_lines", company_id=filing.company_id).filter(pl.col("amount") != 0)
    assert set(lines["period_end", "item", "amount"].rows()) == printed, style
    assert loaded.mart("quality_issues", company_id=filing.company_id)["code"].to_list() == ["check_digit"]


@pytest.mark.parametrize("seed", SEEDS)
def test_pdfplumber_reads_the_same_lines(seed):
    pdf = print_filing(*case(seed))
    fast, careful = (
        [line[:8] for statement in read(pdf).statements for line in statement.lines]
        for read in (by_pdfium, by_pdfplumber)
    )
    assert fast and careful == fast
