"""Groups of concepts, as `concept_names.toml` has them."""

import re
import tomllib
from functools import cache
from pathlib import Path


@cache
def patterns(table: str) -> dict[str, re.Pattern[str]]:
    """The pattern of each group in one of its tables."""
    groups = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))[table]
    return {group: re.compile("|".join(names)) for group, names in groups.items()}
