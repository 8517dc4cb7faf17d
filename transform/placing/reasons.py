"""Findings that come as rows of a frame, worded for the marts."""

from string import Formatter

import polars as pl

from extract.findings import Code, Language, Severity
from transform.placing.codes import PlacingCode

SUFFIXES: dict[Language, str] = {"en": "", "cs": "_cs"}  # of the column that holds a text in each language
_TURNS = {code.name.lower(): turn for turn, code in enumerate(PlacingCode)}
_REMEDIES = [code.name.lower() for code in PlacingCode if code.severity == Severity.REMEDY]


def text_of(code: Code, language: Language, **parameters: pl.Expr) -> pl.Expr:
    """A code's text. A parameter that is not given is the column of its name, and a null one makes the text null."""
    pieces = []
    for words, name, _, _ in Formatter().parse(code.template(language)):
        pieces += [pl.lit(words), *([parameters.get(name, pl.col(name))] if name else [])]
    return pl.concat_str(pieces)


def stored_text(column: str, language: Language) -> pl.Expr:
    """A text from the store. What earlier releases stored is in English only."""
    return pl.coalesce(column + SUFFIXES[language], column)


def with_texts(findings: pl.DataFrame) -> pl.DataFrame:
    """Adds `reason` and `reason_cs` to rows that have a PlacingCode's name in `code`, and its parameters."""
    worded = [findings.clear().with_columns(reason=pl.lit(""), reason_cs=pl.lit(""))]
    for (name,), rows in findings.partition_by("code", as_dict=True).items():
        code = PlacingCode[str(name).upper()]
        worded.append(
            rows.with_columns(
                text_of(code, language, stored=stored_text("stored", language)).alias(f"reason{suffix}")
                for language, suffix in SUFFIXES.items()
            )
        )
    return pl.concat(worded)


def reasons(findings: pl.DataFrame) -> pl.DataFrame:
    """Each file's `reason`: its findings, in the order in which their codes are declared. `cause` lacks the remedies.

    Both are also given in Czech.
    """
    turn, is_remedy = pl.col("code").replace_strict(_TURNS, return_dtype=pl.Int32), pl.col("code").is_in(_REMEDIES)
    separator = pl.when(is_remedy).then(pl.lit(". ")).otherwise(pl.lit("; "))
    rows = with_texts(findings).drop_nulls("reason").unique(["file", "reason"]).sort(turn, "reason")
    texts = {f"reason{suffix}": separator + pl.col(f"reason{suffix}") for suffix in SUFFIXES.values()}
    texts |= {f"cause{suffix}": pl.when(~is_remedy).then(texts[f"reason{suffix}"]) for suffix in SUFFIXES.values()}
    return rows.select("file", **texts).group_by("file").agg(pl.col(*texts).str.join("").str.slice(len("; ")))
