"""What the codes of insolvency cases mean. The commercial register's entry types use ISIR's numbers.

`event_types.csv` has the types that concern the course of a case, with the event that each is published as, if it has
one of its own. transform/registers/course.py says what each effect and meaning does.
"""

import csv
import re
from functools import cache
from pathlib import Path

from extract.text import fold

_FOLDER = Path(__file__).parent
_LAST_LISTED, _NOT_LISTED = 1069, (107, 108, 109, 500)  # in ISIR's list of 2020


@cache
def event_types() -> dict[str, tuple[str, str | None]]:
    """Each type's effect and event."""
    return {row["code"]: (row["effect"], row["event"] or None) for row in _rows("event_types.csv")}


@cache
def case_states() -> dict[str, str]:
    return {state_key(row["state"]): row["meaning"] for row in _rows("case_states.csv")}


def state_key(state: str | None) -> str:
    return re.sub(r"[^A-Z0-9]", "", fold(state or "").upper())


def is_routine(code: str) -> bool:
    """A listed type, such as a creditor's claim, that moves no case."""
    is_listed = code.isdecimal() and 0 < int(code) <= _LAST_LISTED and int(code) not in _NOT_LISTED
    return is_listed and event_types().get(code, ("none",))[0] == "none"


def bad_news_in(text: str) -> str | None:
    """The type of event that an entry's words tell of, by the first row of `bad_news.csv` that fits."""
    return next((row["code"] for row in _rows("bad_news.csv") if re.search(row["pattern"], fold(text))), None)


@cache
def _rows(name: str) -> list[dict[str, str]]:
    with (_FOLDER / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
