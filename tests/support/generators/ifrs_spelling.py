"""How an IFRS report words its rows and spells its amounts and dates."""

import csv
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from random import Random

from tests.support.generators.ifrs_designs import Design

# Kept apart from the product's lexicon, so that it is an independent check. A bar divides alternatives.
with Path(__file__).with_name("ifrs_words.csv").open(encoding="utf-8") as _file:
    _WORDS = {row["key"]: row for row in csv.DictReader(_file, delimiter=";")}


@dataclass
class Spelling:
    design: Design
    seed: int

    def word(self, key: str, filling: object = "") -> str:
        """The same wording of a key throughout one report."""
        wording = Random(f"{self.seed} {key}").choice(_WORDS[key][self.design.language].split("|"))
        return wording.format(filling, lower=str(filling).lower())

    def result(self, key: str, amounts: list[int]) -> str:
        """The label of a profit or a loss, which agrees with the amounts beside it."""
        sign = "profit" if min(amounts) >= 0 else "loss" if max(amounts) <= 0 else "profit_or_loss"
        return self.word(key, self.word("profit_or_loss" if self.design.has_neutral_results else sign))

    def amount(self, steps: int, decimals: int | None = None) -> str:
        """`steps` counts the last printed digit."""
        if not steps:
            return self.design.dash
        decimals = self.design.decimals if decimals is None else decimals
        digits = f"{abs(steps) / 10**decimals:,.{decimals}f}".translate(str.maketrans(",.", self.design.separators))
        return self.design.negative.format(digits) if steps < 0 else digits

    def unit(self) -> str:
        return self.word({1: "units", 1000: "thousands", 10**6: "millions"}[self.design.unit], self.design.symbol)

    def day(self, day: date, in_words: bool = True) -> str:
        if not in_words:
            return self.design.date_format.format(day)
        month = self.word("months").split(",")[day.month // 3 - 1]
        return f"{day.day}{'' if self.design.language == 'en' else '.'} {month} {day.year}"
