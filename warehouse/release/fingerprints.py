"""Fingerprints that tell when something must be computed again. All are of contents, never of row ids."""

import hashlib
from functools import cache
from pathlib import Path

import duckdb
import polars as pl

_ROOT = Path(__file__).parents[2]
MARTS_CODE = ("extract", "transform", "scoring", "warehouse")  # the packages whose code shapes the marts


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]


@cache
def code_version(*places: str) -> str:
    """Changes with any source or data file in these packages, and with the engines that run them."""
    paths = [path for place in places for path in (_ROOT / place, *sorted((_ROOT / place).rglob("*")))]
    sources = [path.read_bytes() for path in paths if path.suffix in (".py", ".csv", ".toml", ".sql", ".json")]
    return fingerprint(sources, pl.__version__, duckdb.__version__)
