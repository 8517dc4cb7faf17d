"""A report's words, numbers and dates in English or Czech."""

import re
import tomllib
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import Any

from extract.findings import Language
from scoring.panel.ratios import ratios
from scoring.rating.terms import TIERS
from scoring.risk.register_signals import PAST_INSOLVENCY, SIGNAL_OF, SPELLS
from warehouse.marts.dimensions import item_labels

LANGUAGES: tuple[Language, ...] = ("en", "cs")
_NOTHING = "–"


@cache
def _phrases(*more: Path) -> dict[str, Any]:
    files = *more, Path(__file__).with_suffix(".toml")
    return {key: phrase for file in files for key, phrase in tomllib.loads(file.read_text("utf-8")).items()}


class Wording:
    """The phrases and formats of one language.

    Call it with a key of wording.toml, and the values for that phrase's braces.
    """

    def __init__(self, language: str, *more_phrases: Path) -> None:
        self.language, self._index = language, LANGUAGES.index(language)
        self._phrases = _phrases(*more_phrases)

    def __call__(self, key: str, *values: object) -> str:
        return self._phrases[key][self._index].format(*values)

    def code(self, kind: str, code: str) -> str:
        """The phrase for a code, from the table `kind` of wording.toml."""
        return self._phrases[kind][code][self._index]

    def field(self, row: dict[str, Any], name: str) -> str:
        """The one of a row's pair of columns, such as name and name_cs, that is in this language."""
        return row.get(f"{name}_{self.language}") or row.get(name) or ""

    def item(self, item: str) -> str:
        return item_labels()[item][self._index] if item in item_labels() else item

    def rating_basis(self, basis: str | None) -> str:
        return self("rated_from", TIERS[basis].label[self._index]) if basis in TIERS else ""

    def rests_on(self, basis: str | None) -> str:
        """A rating's basis, as an entry of a list."""
        return (
            self("from_figures", TIERS[basis].label[self._index])
            if basis in TIERS
            else self.code("basis", basis or "none")
        )

    def ratio(self, name: str) -> str:
        return getattr(ratios()[name], f"label_{self.language}")

    def spell(self, name: str, since: date) -> str:
        """A register signal and its first day, in words."""
        return getattr(SPELLS.get(name, PAST_INSOLVENCY), f"label_{self.language}").format(self.day(since))

    def signals(self, signals: str | None) -> list[str]:
        """A phrase for each signal in the history's column `signals`."""
        spells = {signal: name for name, signal in SIGNAL_OF.items()}
        pairs = (dated.split() for dated in signals.split("; ")) if signals else ()
        return [self.spell(spells[signal], date.fromisoformat(since)) for signal, since in pairs]

    def source(self, source: str | None) -> str:
        """A source with each file's name in place of its path."""
        return re.sub(r"(^|; )(/|\w+://)[^;]*/", r"\1", source or "")

    def money(self, amount: float | None, currency: str | None) -> str:
        return f"{self.number(amount)}\xa0{currency or ''}".strip()

    def reason(self, reason: str) -> str:
        """Why a score is null, in words."""
        kind, _, subject = reason.partition(":")
        if subject == "last_year":
            return self.code("reason", subject)
        item = re.sub(r"_(last_year|\d+_years_ago)$", "", subject)
        when = "of_last_year" if subject.endswith("_last_year") else "of_an_earlier_year"
        named = self.item(item) if item == subject else self(when, self.item(item))
        return self.code("reason", kind).format(named)

    def number(self, value: float | None, decimals: int = 0) -> str:
        if value is None:
            return _NOTHING
        text = f"{value:z,.{decimals}f}".replace("-", "−")
        return text.translate(str.maketrans(",.", "\xa0,")) if self.language == "cs" else text

    def percent(self, value: float | None, decimals: int = 0) -> str:
        return _NOTHING if value is None else self("percent", self.number(value, decimals))

    def share(self, fraction: float | None) -> str:
        return self.percent(None if fraction is None else 100 * fraction, 1)

    def probability(self, fraction: float) -> str:
        """A probability in per cent, to two digits."""
        return self.percent(100 * fraction, sum(fraction < edge for edge in (0.1, 0.01, 0.001, 0.0001)))

    def day(self, value: date | None) -> str:
        return _NOTHING if value is None else self("day", value)

    def moment(self, value: datetime) -> str:
        return f"{self.day(value)} {value:%H:%M}"
