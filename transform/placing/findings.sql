-- What placing has to say about each due file: a code of codes.py, its parameters, and the status that it goes with.
CREATE OR REPLACE TEMP TABLE file_findings AS
WITH checked AS (SELECT file, note FROM file_statuses JOIN files USING (sha256) WHERE is_checked),
problems AS (
    SELECT file, code, min(company_id) AS company_id, min(period_end) AS day
    FROM (
        SELECT file, unnest(string_split(problem, ' ')) AS code, company_id, period_end
        FROM placed_copies WHERE problem IS NOT NULL
    ) GROUP BY ALL
),
for_review AS (
    SELECT problems.*, array_to_string(path_ids, ', ') AS path_ids FROM problems JOIN files USING (file)
    UNION ALL BY NAME
    SELECT DISTINCT file, 'manifest_settles' AS code FROM problems WHERE code <> 'manifests_conflict'
    UNION ALL BY NAME
    SELECT DISTINCT file, code, other_file, day FROM suspects
    UNION ALL BY NAME
    SELECT DISTINCT file, 'unknown_row_number' AS code, r.code AS number
    FROM open_issues i JOIN raw_lines r USING (statement_id, line)
    WHERE i.code = 'unknown_row' AND i.method = 'xml'
    UNION ALL BY NAME
    SELECT file, 'only_' || kind AS code, page FROM lone_sides
    UNION ALL BY NAME
    SELECT file, if(count(*) = 1, 'doubtful_figure', 'doubtful_figures') AS code, count(*) AS count
    FROM open_issues ANTI JOIN checked USING (file) WHERE code = 'figure_withheld' GROUP BY file
    UNION ALL BY NAME
    SELECT file, 'future_rows' AS code, min(first_row) AS row, arg_min(day, (first_row, day)) AS day,
        sum(rows)::BIGINT AS count
    FROM future_rows JOIN used_files USING (reading_id) GROUP BY file
    UNION ALL BY NAME
    SELECT file, 'correction_withheld' AS code, row, company_id, period_end AS day, item, sum,
        printf('%.15g', amount) AS amount, printf('%.15g', found) AS found, printf('%.15g', expected) AS expected,
        count(*) OVER (PARTITION BY file) AS count
    FROM withheld_corrections QUALIFY row_number() OVER (PARTITION BY file ORDER BY row, item) = 1
),
remarks AS (
    SELECT file, 'earlier_batch' AS code FROM files WHERE batch > 0
    UNION ALL BY NAME
    SELECT file, 'checked' AS code, coalesce(note, '-') AS stored FROM checked SEMI JOIN placed_copies USING (file)
    UNION ALL BY NAME
    SELECT file, 'rows_withdrawn' AS code, string_agg(
        concat_ws(',', company_id, day, subject) || coalesce(' (' || note || ')', ''), '; '
        ORDER BY company_id, day, subject
    ) AS stored
    FROM withdrawn_rows JOIN files USING (sha256) GROUP BY file
)
FROM (
    SELECT *, 'needs_review' AS status FROM for_review
    UNION ALL BY NAME
    SELECT *, 'loaded' AS status FROM remarks
) SEMI JOIN due_files USING (file);
