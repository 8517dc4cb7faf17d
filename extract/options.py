"""What a reader is told besides the bytes."""

from dataclasses import dataclass, field
from pathlib import Path

from extract.limits import Limits


@dataclass(frozen=True)
class Options:
    limits: Limits = field(default_factory=Limits)
    amount_names: dict[str, str] = field(default_factory=dict)  # what a table may call an amount, to its column
    costs: frozenset[str] = frozenset()  # the amounts that some tables write as negatives
    decimal_mark: str | None = None  # settles a table whose own numbers leave it open
    encoding: str = "cp1250"  # of text that is not Unicode
    pseudonym_key: str = ""
    ocr_cache: Path | None = None
