"""What the cells around a sheet's table say of it, whether it holds statements, records or a ledger."""

import re

from extract.reading import Heading
from transform.lexicon import lexicon
from transform.lexicon.captions import end_of, split_period
from transform.lexicon.heading import is_unrelated, read_heading
from transform.lexicon.units import read_unit

_WORD_AFTER_A_NUMBER = re.compile(r"(?<![\d./])\d{1,3}(?:,\d+|,-)? ?([^\W\d]+)")


def read_title(texts: list[str], may_have_scale_elsewhere: bool = False) -> Heading:
    """What the cells above or below a table say of it. In a short one, a bare unit or year is enough.

    "Měna: CZK" names only the currency while a footnote or a cover may still give the scale.
    """
    title = read_heading(texts)
    short = [text for text in texts if len(text) < 40 and not _states_a_sum(text) and not is_unrelated(text)]
    stated = [unit for text in short if (unit := read_unit(text)).unit]
    is_labelled = any(lexicon().has(text, "currency_label") or (":" in text and read_unit(text).unit) for text in short)
    # A currency alone means whole units only where nothing else is said.
    scaled = {unit.unit or 1 for unit in stated} - {1}
    if title.unit is None and stated and len(scaled) < 2 and (scaled or not (is_labelled and may_have_scale_elsewhere)):
        title.unit = max(scaled, default=1.0)
    title.currency = title.currency or next((unit.currency for unit in stated if unit.currency), None)
    if title.year is None:
        captions = [
            caption for text in texts if (caption := split_period(text)[1]) and not lexicon().has(text, "export_date")
        ]
        if len({end_of(caption) for caption in captions}) == 1 and not captions[0].aside:
            title.fiscal_year = captions[0].year if not captions[0].end else None
    return title


def _states_a_sum(text: str) -> bool:
    """Whether a unit belongs to an amount in the text, as in "200 tis. Kč", and so not to the table."""
    return any(read_unit(word).unit for word in _WORD_AFTER_A_NUMBER.findall(text))
