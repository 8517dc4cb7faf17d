"""How much one input may ask of the machine. Every default is far above any real filing."""

import math

from pydantic import BaseModel, ConfigDict, PositiveInt

from extract.basis import note, note_need
from extract.reading import UnreadableError

_UNITS = {
    "file_mb": "MB",
    "pages": "pages",
    "megapixels": "megapixels",
    "zip_expansion": "times its packed size",
    "zip_nesting": "archives within each other",
    "xml_depth": "nested elements",
    "seconds": "seconds",
    "memory_mb": "MB of memory",
}


class Limits(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    file_mb: PositiveInt = 1024
    pages: PositiveInt = 2000
    megapixels: PositiveInt = 150
    zip_expansion: PositiveInt = 200
    zip_nesting: PositiveInt = 3
    xml_depth: PositiveInt = 200
    seconds: PositiveInt = 1800
    memory_mb: PositiveInt = 4096

    def check(self, name: str, value: float) -> None:
        if value > getattr(self, name):
            raise UnreadableError(self.exceeded(name, value))
        note_need(name, value)

    def exceeded(self, name: str, value: float | None = None) -> str:
        """The cause of a refusal, which stands until the limit is changed."""
        note(f"limits.{name}", getattr(self, name))
        found = "" if value is None else f" with {math.ceil(value):,}"
        return f"over the limit of {getattr(self, name):,} {_UNITS[name]} (setting limits.{name}){found}"
