"""Stored events and links to one consistent picture. Runs on a Placement's views."""

import re

import polars as pl

from transform.lexicon import phrases, words_of_phrase
from transform.placing.placement import Placement
from transform.quality import check_digit_issues

STANDING_OF_FILINGS = 2  # on a company's profile: after users' tables and registers, and before ledgers
STANDING_OF_LEDGERS = 3
_BOOKKEEPING = "('checked', 'followed', 'debtor', 'picture', 'entry', 'own_word')"
# A live company may have a second, deleted record under its IČO.
_EARLIER_RECORDS = """(
    WITH records AS (FROM raw_companies SEMI JOIN used_files USING (reading_id) WHERE source IN ('ares', 'dataor'))
    SELECT * FROM records old WHERE source = 'dataor' AND dissolved IS NOT NULL AND EXISTS (
        FROM records live WHERE live.company_id = old.company_id AND live.dissolved IS NULL
            AND (live.founded > old.founded OR live.as_of > old.dissolved)
    )
)"""
_EVENTS = (
    "(SELECT e.*, CASE WHEN e.source IS NULL THEN file END AS file "
    "FROM live_events e JOIN used_files USING (reading_id))"
)
# The order of a register's answers. Not every answer has a number within its day.
_TURN = "(date, coalesce(position, 0), reference IS NULL)"


def events(placement: Placement) -> pl.DataFrame:
    """Those that belong to no followed case. The VAT list names only tax numbers, which are led to companies."""
    return placement.query(f"""
        WITH tax_numbers AS (
            SELECT company_id, arg_max(vat_id, (as_of, vat_id)) AS vat_id
            FROM raw_companies SEMI JOIN used_files USING (reading_id) WHERE vat_id IS NOT NULL GROUP BY 1
        ),
        vat AS (
            FROM {_EVENTS} e WHERE source = 'vat' AND NOT (event = 'vat_reliable' AND EXISTS (
                FROM {_EVENTS} back WHERE back.event = 'vat_unreliable' AND back.company_id = e.company_id
                    AND back.position > e.position AND back.date <= e.date
            ))
        ),
        pictured AS (SELECT DISTINCT company_id FROM {_EVENTS} WHERE event = 'picture'),
        owned AS (
            FROM {_EVENTS} WHERE source IS NULL
            UNION ALL
            -- A picture of a company's entries replaces its plain events, but for those that no entry tells.
            FROM {_EVENTS} e WHERE source IN ('ares', 'dataor')
                AND (event IN ('dissolved', 'winding_up_proposed') OR company_id NOT IN (FROM pictured))
                AND NOT EXISTS (
                    FROM {_EARLIER_RECORDS} r
                    WHERE e.event = 'dissolved' AND r.company_id = e.company_id AND r.dissolved = e.date
                )
            UNION ALL
            FROM vat WHERE length(company_id) = 8
            UNION ALL
            SELECT e.* REPLACE (t.company_id AS company_id) FROM vat e JOIN tax_numbers t ON t.vat_id = e.company_id
        )
        SELECT country, company_id, event, reference, coalesce(source, 'table') AS source, min(file) AS file, date
        FROM owned WHERE event NOT IN {_BOOKKEEPING} GROUP BY ALL ORDER BY ALL
    """)


def checks(placement: Placement) -> tuple[pl.DataFrame, pl.DataFrame]:
    """When each company was last checked in each register; and the registers that cover every company, with dates.

    A company that was fetched while a register's changes were being followed is as fresh as that following.
    """
    followed = (
        "SELECT source, arg_max_null(reference, (date, reference IS NULL))::DATE AS since, "
        f"max(date) AS date FROM {_EVENTS} WHERE event = 'followed' GROUP BY 1"
    )
    own = placement.query(f"""
        WITH own AS (
            SELECT country, company_id, source, max(date) AS date,
                arg_max_null(reference, {_TURN}) IS NOT NULL AS is_missing
            FROM {_EVENTS} WHERE event = 'checked' GROUP BY ALL
        ),
        fresh AS (
            SELECT own.* REPLACE (
                CASE WHEN own.date >= f.since THEN greatest(own.date, f.date) ELSE own.date END AS date
            )
            FROM own LEFT JOIN ({followed}) f USING (source)
        )
        SELECT
            country, company_id, max(date) FILTER (source = 'ares') AS ares_checked_on,
            max(date) FILTER (source = 'isir') AS isir_checked_on,
            bool_or(is_missing) FILTER (source = 'ares') AS is_missing_from_ares
        FROM fresh GROUP BY ALL
    """)
    return own, placement.query(f"SELECT source, date FROM ({followed}) WHERE since IS NULL ORDER BY 1")


def absences(placement: Placement) -> pl.DataFrame:
    """Each spell in which ARES did not know a company, from the first such answer to the next that found it.

    A company may be struck off before it is first asked for. But an id that was never found, and fails its check
    digit, is a slip of the pen, and has no spell.
    """
    spells = placement.query(f"""
        WITH answers AS (
            SELECT country, company_id, source, date, reference IS NULL AS is_found,
                count(*) FILTER (reference IS NULL) OVER (
                    PARTITION BY country, company_id ORDER BY {_TURN} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
                ) AS times_found
            FROM {_EVENTS} WHERE event = 'checked' AND source = 'ares'
        )
        SELECT country, company_id, source, times_found, 'missing_from_ares' AS signal,
            min(date) FILTER (NOT is_found) AS since, min(date) FILTER (is_found) AS ended_on
        FROM answers GROUP BY country, company_id, source, times_found HAVING since IS NOT NULL
    """)
    never_found = spells.filter(pl.col("times_found") == 0, pl.col("ended_on").is_null())
    return spells.join(check_digit_issues(never_found), on=["country", "company_id"], how="anti").drop("times_found")


def links(placement: Placement) -> pl.DataFrame:
    """A register's latest picture of a company replaces its earlier ones. Users' links add to it."""
    return placement.query("""
        WITH used AS (SELECT l.*, sha256 FROM raw_links l JOIN used_files USING (reading_id))
        SELECT country, parent_id, child_id, relation, share_pct, valid_from, valid_to, source
        FROM used WHERE source IS NOT NULL
        QUALIFY dense_rank() OVER (PARTITION BY country, child_id ORDER BY as_of DESC NULLS LAST, sha256) = 1
        UNION ALL BY NAME
        SELECT country, parent_id, child_id, relation, max(share_pct) AS share_pct, valid_from,
            min(valid_to) AS valid_to, 'table' AS source
        FROM used WHERE source IS NULL GROUP BY ALL
    """)


def record_issues(
    placement: Placement, counted_relations: tuple[str, ...], known_events: tuple[str, ...]
) -> pl.DataFrame:
    return placement.query(f"""
        WITH own AS (SELECT l.*, file FROM raw_links l JOIN used_files USING (reading_id) WHERE source IS NULL)
        SELECT file, 'file_warning' AS code,
            'relations that make no group: ' || array_to_string(list_sort(list(DISTINCT relation)), ', ') AS detail
        FROM own WHERE relation NOT IN {counted_relations} GROUP BY file
        UNION ALL BY NAME
        SELECT file, 'file_warning' AS code,
            'events that affect no grade: ' || array_to_string(list_sort(list(DISTINCT event))[:20], ', ') AS detail
        FROM {_EVENTS} WHERE file IS NOT NULL AND event NOT IN {known_events} GROUP BY file
        UNION ALL BY NAME
        SELECT country, child_id AS company_id, min(file) AS file, 'repeated_record' AS code,
            CASE WHEN min(share_pct) < max(share_pct) THEN 'a link, with different stakes; the larger is used'
                ELSE 'a link' END AS detail
        FROM own GROUP BY country, parent_id, child_id, relation, valid_from HAVING count(*) > 1
        UNION ALL BY NAME
        SELECT country, company_id, file, 'repeated_record' AS code, 'the event ' || event AS detail
        FROM {_EVENTS} WHERE file IS NOT NULL GROUP BY country, company_id, file, event, date HAVING count(*) > 1
    """)


def overrides(placement: Placement) -> pl.DataFrame:
    """The rows of the users' tables of overrides, in force or not."""
    query = "SELECT o.* EXCLUDE (reading_id), file FROM raw_overrides o JOIN used_files USING (reading_id) ORDER BY ALL"
    return placement.query(query)


def named_companies(placement: Placement) -> pl.DataFrame:
    """Those with figures in the files that are placed, and those that a user's table of companies lists."""
    return placement.query("""
        SELECT country, company_id FROM candidates
        UNION SELECT country, company_id FROM raw_panel SEMI JOIN used_files USING (reading_id)
        WHERE period_end <= getvariable('today')
        UNION SELECT country, company_id FROM raw_companies SEMI JOIN used_files USING (reading_id)
        WHERE source IS NULL
    """)


def profiles(placement: Placement) -> pl.DataFrame:
    """What each table and register says about a company. Ledgers speak only while they are in force."""
    return placement.query(f"""
        SELECT c.* EXCLUDE (reading_id, row), file,
            CASE WHEN c.source IS NULL THEN 0 WHEN c.source = 'tax_return' THEN {STANDING_OF_FILINGS} ELSE 1 END
                AS standing,
            {_may_be_a_person()} AS may_be_a_person
        FROM raw_companies c JOIN used_files USING (reading_id)
        ANTI JOIN {_EARLIER_RECORDS} r
            ON r.reading_id = c.reading_id AND r.company_id = c.company_id AND r.dissolved = c.dissolved
        WHERE c.source IS DISTINCT FROM 'portfolio'
    """)


def _may_be_a_person() -> str:
    """RÚZ leaves out a legal form that it does not know. The end of a name may still show a company."""
    forms = phrases("slovak_legal_form")
    initials = (words_of_phrase(form) for form in forms if forms[form] == "last")
    last = "|".join((r"\.? ?" if letters[2:] else r"\. ?").join(letters) for letters in initials)
    anywhere = "|".join(re.escape(form).replace(r"\*", r"\w*") for form in forms if forms[form] == "anywhere")
    return rf"""
        coalesce(c.source = 'ruz', false) AND coalesce(c.legal_form, '') IN ('', '000', '995') AND NOT regexp_matches(
            lower(strip_accents(coalesce(c.name, ''))), '[ ,]({last})\.?(,? "?v [a-z]+"?)?$|\b({anywhere})\b'
        )
    """
