"""Fingerprints that tell when something must be computed again."""

import hashlib
from functools import cache
from pathlib import Path

import duckdb
import polars as pl

_ROOT = Path(__file__).parents[2]


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@cache
def code_version(*places: str) -> str:
    """Changes with any source or data file in these packages, and with the engines that run them."""
    paths = [path for place in places for path in (_ROOT / place, *sorted((_ROOT / place).rglob("*")))]
    sources = [path.read_bytes() for path in paths if path.suffix in (".py", ".csv", ".toml", ".sql")]
    return fingerprint(sources, pl.__version__, duckdb.__version__)


def content_digest(frame: pl.DataFrame) -> int:
    """The same for the same rows in any order."""
    return int(frame.hash_rows().sum()) if not frame.is_empty() else 0
