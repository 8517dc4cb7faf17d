"""The verdict on each business partner, and what the registers say. What was not checked is never called clean."""

from collections.abc import Iterator
from typing import Any

import duckdb
import polars as pl

from warehouse.marts.definition import COMPANY_KEY
from warehouse.query.phrases import PD_CAVEAT, grade_in_words, money, percentage, rating_of
from warehouse.query.queries import frame
from warehouse.query.verdicts import VERDICT_MARTS, Row, key_of, todays_verdicts

PARTNER_MARTS = (*VERDICT_MARTS, "companies", "register_coverage", "links")
_OF_THE_VERDICT = (
    *("period_end", "risk_grade", "rating", "risk_score", "rating_reasons", "main_reasons"),
    *("pd", "pd_basis", "credit_limit", "limit_basis", "currency"),
)
# For one company, `$only` lets DuckDB skip the rest of a large registry unread.
_FACTS = """
    WITH everyone AS (
        SELECT max(covers_all_on) FILTER (register = 'isir') AS isir,
            max(covers_all_on) FILTER (register = 'vat') AS vat
        FROM register_coverage
    ),
    joined AS (
        SELECT
            p.*, c.name,
            s.* EXCLUDE (country, company_id, company_key, isir_checked_on, vat_checked_on),
            g.* EXCLUDE (country, company_id, company_key),
            country = 'CZ' AND regexp_full_match(company_id, '[0-9]{8}') AS is_ico,
            CASE WHEN is_ico THEN greatest(s.isir_checked_on, e.isir) END AS isir_on,
            CASE WHEN is_ico THEN e.vat END AS vat_on,
            company_id IN (
                SELECT child_id FROM links l WHERE l.country = p.country AND ($only IS NULL OR child_id = $only)
            ) AS has_links
        FROM partners p CROSS JOIN everyone e
        LEFT JOIN (FROM companies WHERE $only IS NULL OR company_id = $only) c USING (country, company_id)
        LEFT JOIN (FROM register_status WHERE $only IS NULL OR company_id = $only) s USING (country, company_id)
        LEFT JOIN (FROM related_groups WHERE $only IS NULL OR company_id = $only) g USING (country, company_id)
    )
"""
_IN_WORDS = """
    SELECT
        company_id,
        name,
        rating,
        pd,
        credit_limit,
        currency,
        risk_grade AS grade,
        period_end AS statements_of,
        coalesce(
            'insolvent since ' || insolvent_since, 'ended in failure on ' || failed_on,
            'petition since ' || petition_since, CASE WHEN isir_on IS NULL THEN 'not checked' ELSE 'none' END
        ) || coalesce(CASE WHEN failed_on IS NULL THEN '; an earlier one ended on ' || past_insolvency_on END, '')
            AS insolvency,
        isir_on AS isir_checked_on,
        coalesce(
            'unreliable since ' || vat_unreliable_since,
            CASE WHEN vat_on IS NULL THEN 'not checked' ELSE 'not listed' END
        ) AS vat,
        vat_on AS vat_checked_on,
        coalesce(
            nullif(concat_ws(', ',
                'dissolved on ' || dissolved_on, 'in liquidation since ' || liquidation_since,
                'under enforcement since ' || enforcement_since,
                CASE WHEN is_missing_from_ares THEN concat_ws(' since ', 'not found', missing_from_ares_since) END
            ), ''),
            CASE WHEN ares_checked_on IS NULL THEN 'not checked' ELSE 'no entry' END
        ) AS commercial_register,
        ares_checked_on,
        CASE
            WHEN group_id IS NOT NULL THEN concat_ws(', ',
                group_size || ' companies', nullif(members_insolvent, 0) || ' insolvent',
                nullif(members_in_distress, 0) || ' in distress',
                coalesce(
                    'worst ' || worst_member_id || ' ('
                        || coalesce('rating ' || worst_member_rating, 'grade ' || worst_member_grade) || ')',
                    'the others not rated'
                )
            )
            WHEN has_links THEN 'none known'
            ELSE 'not checked'
        END AS "group",
        CASE WHEN country = 'CZ' AND NOT is_ico AND period_end IS NULL AND rating IS NULL THEN 'not an IČO'
            ELSE main_reasons END AS reasons,
        signal_sources,
        rating_reasons,
        pd_basis,
        limit_basis,
        country,
        position
    FROM joined ORDER BY rating DESC NULLS LAST, pd DESC, risk_score DESC, position
"""
_REGISTERS = (
    ("Insolvency", "insolvency", "isir_checked_on"),
    ("VAT", "vat", "vat_checked_on"),
    ("Commercial register", "commercial_register", "ares_checked_on"),
)


def check_partners(
    connection: duckdb.DuckDBPyConnection, partners: pl.DataFrame, state: dict[str, Any] | None = None
) -> pl.DataFrame:
    """The rows of `bonita check`, the worst rating first. `state` is that of the published marts."""
    verdicts = todays_verdicts(connection, partners, state or {}).select(*COMPANY_KEY, *_OF_THE_VERDICT)
    rated = partners.with_row_index("position", 1).join(verdicts, on=COMPANY_KEY, how="left")
    return _query(connection, rated, _IN_WORDS)


def partners_in_words(rows: pl.DataFrame) -> Iterator[str]:
    """The same rows as a paragraph each, since their columns fit no terminal."""
    for partner in rows.iter_rows(named=True):
        country = "" if partner["country"] == "CZ" else f"{partner['country']}:"
        yield f"{country}{partner['company_id']} {partner['name'] or ''}".strip()
        yield from (f"  {line}" for line in _lines(partner))
        yield ""
    if rows.is_empty():
        yield "The list has no partners."
    if rows["pd"].count():
        yield PD_CAVEAT


def _lines(partner: Row) -> Iterator[str]:
    pd, limit = partner["pd"], partner["credit_limit"]
    figures = [
        rating_of(partner["rating"]),
        None if pd is None else f"pd {percentage(pd)}",
        None if limit is None else f"credit limit {money(limit, partner['currency'])}",
    ]
    yield ", ".join(filter(None, figures))
    yield f"Reasons: {partner['reasons']}"
    if partner["statements_of"]:
        judges = "With the signals, the published models" if partner["signal_sources"] else "The published models"
        yield f"Statements to {partner['statements_of']}. {judges} give {grade_in_words(partner['grade'])}."
    findings = (
        f"{label}: {partner[finding]}" + (f" (checked {partner[day]})" if partner[day] else "")
        for label, finding, day in _REGISTERS
    )
    yield ". ".join([*findings, f"Group: {partner['group']}."])
    if partner["signal_sources"]:
        yield f"Signals: {partner['signal_sources']}"


def register_facts(connection: duckdb.DuckDBPyConnection, company: Row) -> Row:
    """One company's register signals, group and days of checks, before they are put in words."""
    return _query(connection, key_of(company), "FROM joined").row(0, named=True)


def _query(connection: duckdb.DuckDBPyConnection, partners: pl.DataFrame, selection: str) -> pl.DataFrame:
    connection.register("partners", partners.to_arrow())
    return frame(connection, _FACTS + selection, only=partners["company_id"].item() if len(partners) == 1 else None)
