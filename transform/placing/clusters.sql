-- Files that can bear on each other's outcome form a cluster: those of one company, and copies of one content.
-- A cluster can be placed alone, and need not be placed again while its digest stays.

CREATE OR REPLACE TEMP VIEW mentions AS
SELECT content, hash(company) AS company
FROM (
    SELECT content, coalesce(named_id, s.company_id, path_id) AS company
    FROM file_facts JOIN raw_statements s USING (reading_id)
) WHERE company IS NOT NULL;

CREATE OR REPLACE TEMP TABLE owners AS
SELECT content, min(company) AS company, min(company) < max(company) AS is_shared FROM mentions GROUP BY 1;

-- Companies that share a content with another are few, so they all make one cluster.
CREATE OR REPLACE TEMP TABLE sharing AS
SELECT DISTINCT company FROM mentions SEMI JOIN (FROM owners WHERE is_shared) USING (content);

CREATE OR REPLACE TEMP MACRO cluster_of(hashed_id) AS CASE WHEN hashed_id IN (FROM sharing) THEN 0 ELSE hashed_id END;

CREATE OR REPLACE TEMP TABLE clustered AS
WITH own AS (
    SELECT f.*, coalesce(cluster_of(o.company), content) AS cluster FROM file_facts f LEFT JOIN owners o USING (content)
),
-- A correction settles a doubt in its company's filings, and a later return ends what an earlier one's type said.
concerned AS (
    SELECT cluster_of(hash(company_id)) AS cluster, sum(hash(digest, company_id)) AS digest
    FROM (
        SELECT reading_id, company_id FROM raw_panel WHERE is_correction
        UNION SELECT reading_id, company_id FROM raw_events WHERE event = 'own_word'
    ) JOIN file_facts USING (reading_id) GROUP BY 1
)
SELECT
    file, reading_id, cluster, has_records OR c.digest IS NOT NULL AS bears_on_records,
    -- Whether a correction breaks a sum depends on the corrected companies' filings, and on the other tables of figures.
    hash(own.digest, c.digest, CASE WHEN reading_id IN (SELECT reading_id FROM raw_panel WHERE is_correction) THEN
        sum(own.digest) FILTER (c.digest IS NOT NULL OR reading_id IN (SELECT reading_id FROM panel_years)) OVER ()
    END) AS digest
FROM own LEFT JOIN concerned c USING (cluster);

DROP TABLE file_facts;
DROP TABLE owners;
