"""What became of each due file, and what was found wrong in it."""

import polars as pl

from transform.placing.placement import Placement
from transform.placing.reasons import reasons

_COMPANIES_OF_RECORDS = " UNION ALL ".join(
    f"SELECT reading_id, country, company_id FROM raw_{kind}" for kind in ("panel", "events", "companies", "portfolio")
)


def filings(placement: Placement) -> pl.DataFrame:
    """The rows of the `filings` mart."""
    of_placing = placement.findings()
    files = _judged(placement)
    doubtful = of_placing.filter(pl.col("code").is_in(["doubtful_figure", "doubtful_figures"]))["file"]
    has_doubts, review, inspect = pl.col("file").is_in(doubtful.implode()), pl.lit("see_review"), pl.lit("see_inspect")
    findings = [
        files.select("file", "code", "stored", "stored_cs").drop_nulls("code"),
        of_placing.join(files, on=["file", "status"], how="semi"),
        files.filter(status="needs_review").select("file", code=pl.when(has_doubts).then(review).otherwise(inspect)),
    ]
    worded = reasons(pl.concat(findings, how="diagonal"))
    return files.drop("code", "stored", "stored_cs").join(worded, on="file", how="left", maintain_order="left")


def _judged(placement: Placement) -> pl.DataFrame:
    """Each due file with its status, and the code of the cause, which may quote a stored text."""
    return placement.query(f"""
        WITH placed AS (
            SELECT
                file,
                CASE WHEN count(DISTINCT company_id) = 1 AND bool_and(has_company) THEN min(country) END AS country,
                CASE WHEN count(DISTINCT company_id) = 1 AND bool_and(has_company)
                    THEN min(company_id) END AS company_id,
                max(period_end) AS period_end,
                max(filed_on) AS filed_on,
                bool_or(is_consolidated) AS is_consolidated,
                array_to_string(list_sort(list(DISTINCT kind)), ',') AS statements
            FROM placed_copies SEMI JOIN due_files USING (file) GROUP BY 1
        ),
        withheld AS (SELECT DISTINCT file FROM open_issues WHERE code = 'statement_withheld'),
        for_review AS (SELECT DISTINCT file FROM file_findings WHERE status = 'needs_review'),
        checked AS (SELECT sha256 FROM file_statuses WHERE is_checked),
        kept_tables AS (
            SELECT file, min(country) AS country, min(company_id) AS company_id
            FROM files SEMI JOIN due_files USING (file) JOIN readings USING (sha256)
            JOIN ({_COMPANIES_OF_RECORDS}) USING (reading_id)
            WHERE refusal IS NOT NULL GROUP BY 1 HAVING min(country || company_id) = max(country || company_id)
        ),
        judged AS (
            SELECT f.file, f.sha256, r.format, coalesce(p.filed_on, o.filed_on) AS filed_on,
                if(p.file IS NULL, k.country, p.country) AS country,
                if(p.file IS NULL, k.company_id, p.company_id) AS company_id,
                p.* EXCLUDE (file, filed_on, country, company_id), CASE
                WHEN f.refusal IS NOT NULL
                    THEN ('rejected', if(x.sha256 IS NULL, 'refused', 'refused_and_withdrawn'), f.refusal, f.refusal_cs)
                WHEN f.error IS NOT NULL AND f.file IN (SELECT file FROM waiting)
                    THEN ('waiting', 'as_stored', f.error, f.error_cs)
                WHEN f.error IS NOT NULL THEN ('rejected', 'as_stored', f.error, f.error_cs)
                WHEN x.sha256 IS NOT NULL THEN ('withdrawn', if(x.note IS NULL, 'withdrawn', 'as_stored'), x.note, NULL)
                WHEN failed.reason IS NOT NULL THEN ('rejected', 'as_stored', failed.reason, failed.reason_cs)
                WHEN r.status = 'rejected' THEN (r.status, 'as_stored', r.reason, r.reason_cs)
                WHEN o.original <> f.file THEN ('duplicate', 'duplicate', o.original, NULL)
                WHEN f.batch > 0 AND f.file NOT IN (SELECT file FROM withheld_corrections)
                    THEN ('loaded', 'as_stored', r.reason, r.reason_cs)
                WHEN for_review.file IS NULL AND p.file IS NOT NULL AND f.sha256 IN (FROM checked)
                    THEN ('loaded', 'found_before', r.reason, r.reason_cs)
                WHEN for_review.file IS NOT NULL THEN ('needs_review', 'as_stored', r.reason, r.reason_cs)
                WHEN r.status IS NOT NULL THEN (r.status, 'as_stored', r.reason, r.reason_cs)
                WHEN withheld.file IS NOT NULL THEN ('needs_review', 'statement_withheld', NULL, NULL)
                WHEN p.file IS NOT NULL OR r.has_records THEN ('loaded', NULL, NULL, NULL)
                WHEN r.format = 'xbrl' THEN ('unsupported', 'no_concept_mapped', NULL, NULL)
                ELSE ('no_statements', 'nothing_found', NULL, NULL)
            END::STRUCT(status VARCHAR, code VARCHAR, stored VARCHAR, stored_cs VARCHAR) AS outcome
            FROM files_in_scope SEMI JOIN due_files USING (file)
            JOIN files f USING (file)
            LEFT JOIN readings r USING (reading_id)
            LEFT JOIN withdrawn x ON x.sha256 = f.sha256
            LEFT JOIN faults failed ON failed.sha256 = f.sha256
            LEFT JOIN kept_tables k USING (file)
            LEFT JOIN originals o USING (file)
            LEFT JOIN placed p USING (file)
            LEFT JOIN withheld USING (file)
            LEFT JOIN for_review USING (file)
            WHERE NOT f.is_archive
        )
        SELECT * EXCLUDE (outcome), outcome.*, year(period_end) AS fiscal_year FROM judged ORDER BY file
    """)


def file_issues(placement: Placement) -> pl.DataFrame:
    return placement.query("""
        WITH used AS (FROM used_files SEMI JOIN due_files USING (file)),
        xbrl AS (FROM raw_statements SEMI JOIN used USING (reading_id) WHERE method = 'xbrl')
        SELECT file, 'file_warning' AS code, unnest(warnings) AS detail FROM used JOIN readings USING (reading_id)
        UNION ALL BY NAME
        SELECT manifest_file AS file, 'file_warning' AS code,
            'the manifest names ' || files || ' files that were not found, such as ' || first_file AS detail
        FROM unfound_files WHERE manifest_file IN (FROM due_files)
        UNION ALL BY NAME
        SELECT DISTINCT country, company_id, period_end, file, 'manifest_overrides' AS code, overridden AS detail
        FROM placed_copies SEMI JOIN used USING (file) WHERE overridden IS NOT NULL AND problem IS NULL
        UNION ALL BY NAME
        SELECT country, company_id, period_end, file, 'correction_withheld' AS code, item, found, expected,
            sum AS detail
        FROM withheld_corrections SEMI JOIN due_files USING (file)
        UNION ALL BY NAME
        SELECT file, 'unmapped_concepts' AS code, count(*) AS found,
            array_to_string(list(label ORDER BY label)[:50], ', ') AS detail
        FROM (
            SELECT reading_id, min(label) AS label
            FROM xbrl JOIN raw_lines USING (statement_id)
            LEFT JOIN (FROM canonical_lines SEMI JOIN xbrl USING (statement_id)) USING (statement_id, line)
            GROUP BY reading_id, code HAVING count(item) = 0
        ) JOIN used USING (reading_id) GROUP BY file
    """)


def profiles(placement: Placement) -> pl.DataFrame:
    """What the statements say about their companies."""
    return placement.query("""
        SELECT DISTINCT country, company_id, name, nace, period_end AS as_of, file
        FROM placed_statements SEMI JOIN due_files USING (file)
        WHERE problem IS NULL AND (name IS NOT NULL OR nace IS NOT NULL) ORDER BY ALL
    """)


def doubts(placement: Placement) -> pl.DataFrame:
    """Withheld figures that no correction has settled."""
    return placement.query("""
        SELECT
            country, company_id, period_end, item, file, unit, r.page, r.line, coalesce(r.label, r.code) AS label,
            if(n.line IS NULL, if(i.is_prior, r.prior, r.current), n.first_reading) AS first_reading, n.picture
        FROM open_issues i JOIN raw_lines r USING (statement_id, line)
        LEFT JOIN raw_cell_notes n
            ON (n.statement_id, n.line, n.amount_column = 'prior') = (i.statement_id, i.line, i.is_prior)
        WHERE i.code = 'figure_withheld' AND file IN (FROM due_files)
    """)
