"""The store's tables, format by format. A released migration is never edited: a change is a new entry at the end."""

import duckdb

from warehouse import WarehouseError

MIGRATIONS = [
    """
    CREATE TABLE facts (name VARCHAR PRIMARY KEY, value VARCHAR);
    CREATE TABLE files (
        file VARCHAR, sha256 VARCHAR, stamp VARCHAR, archive VARCHAR, path_ids VARCHAR[], first_seen INTEGER,
        is_archive BOOLEAN,  -- or a register's reply: neither is listed as a filing
        error VARCHAR
    );
    CREATE TABLE readings (
        reading_id UBIGINT, sha256 VARCHAR, format VARCHAR, status VARCHAR, reason VARCHAR,
        warnings VARCHAR[], has_records BOOLEAN
    );
    CREATE TABLE withdrawals (sha256 VARCHAR, note VARCHAR);
    CREATE TABLE raw_statements (
        statement_id UBIGINT, reading_id UBIGINT, kind VARCHAR, method VARCHAR, form VARCHAR,
        has_title BOOLEAN, years_back INTEGER, country VARCHAR, company_id VARCHAR, name VARCHAR,
        nace VARCHAR, period_start DATE, period_end DATE, fiscal_year INTEGER, prior_period_end DATE,
        unit DOUBLE, currency VARCHAR, compiled_on DATE, filed_on DATE, revision INTEGER,
        is_consolidated BOOLEAN, is_interim BOOLEAN
    );
    CREATE TABLE raw_lines (
        statement_id UBIGINT, line INTEGER, mark VARCHAR, label VARCHAR, code VARCHAR, gross DOUBLE,
        correction DOUBLE, current DOUBLE, prior DOUBLE, page INTEGER, row INTEGER, top DOUBLE, bottom DOUBLE,
        doubtful VARCHAR
    );
    -- What a second look at a scanned cell found, with its picture if it stays doubtful.
    CREATE TABLE raw_cell_notes (
        statement_id UBIGINT, line INTEGER, amount_column VARCHAR, first_reading DOUBLE, accepted DOUBLE,
        is_repair BOOLEAN, picture BLOB
    );
    -- It gains a DOUBLE column for each item or measure that some table gives.
    CREATE TABLE raw_panel (
        reading_id UBIGINT, row BIGINT, country VARCHAR, company_id VARCHAR, period_end DATE,
        period_start DATE, currency VARCHAR, unit DOUBLE, filed_on DATE, is_consolidated BOOLEAN,
        is_correction BOOLEAN, note VARCHAR
    );
    CREATE TABLE panel_years (reading_id UBIGINT, fiscal_year INTEGER, rows BIGINT, amounts VARCHAR[]);
    CREATE TABLE raw_companies (
        reading_id UBIGINT, row BIGINT, country VARCHAR, company_id VARCHAR, name VARCHAR, nace VARCHAR,
        legal_form VARCHAR, region VARCHAR, employees VARCHAR, founded DATE, dissolved DATE, vat_id VARCHAR,
        source VARCHAR, as_of DATE
    );
    CREATE TABLE raw_events (
        reading_id UBIGINT, row BIGINT, country VARCHAR, company_id VARCHAR, event VARCHAR, date DATE,
        reference VARCHAR, source VARCHAR
    );
    CREATE TABLE raw_links (
        reading_id UBIGINT, row BIGINT, country VARCHAR, parent_id VARCHAR, child_id VARCHAR,
        relation VARCHAR, share_pct DOUBLE, valid_from DATE, valid_to DATE, source VARCHAR, as_of DATE
    );
    CREATE TABLE raw_manifest (
        reading_id UBIGINT, row BIGINT, file VARCHAR, country VARCHAR, company_id VARCHAR, period_end DATE,
        unit DOUBLE, filed_on DATE
    )
    """,
    """
    ALTER TABLE files DROP COLUMN first_seen;
    ALTER TABLE files ADD COLUMN is_new BOOLEAN DEFAULT false;  -- it has arrived, and may have moved here
    -- Format 1 did not record how a file was read, so all is out of date but what came from a register.
    ALTER TABLE files ADD COLUMN basis VARCHAR;
    ALTER TABLE readings ADD COLUMN basis VARCHAR;
    UPDATE files SET basis = CASE WHEN stamp = sha256 THEN '{}' ELSE '{"unrecorded": true}' END;
    UPDATE readings SET basis = CASE
        WHEN sha256 IN (SELECT sha256 FROM files WHERE stamp = sha256) THEN '{}'
        ELSE (SELECT '{"unrecorded": "' || uuid() || '"}')
    END;
    -- Contents that were read, and then made a later stage fail. Another `version` of that stage tries them again.
    CREATE TABLE faults (sha256 VARCHAR, stage VARCHAR, version VARCHAR, reason VARCHAR);
    ALTER TABLE raw_statements ADD COLUMN withheld VARCHAR;  -- the columns, of current and prior, not to be published
    -- What follows a case or a register's entry by its own identity.
    ALTER TABLE raw_events ADD COLUMN position BIGINT;
    ALTER TABLE raw_events ADD COLUMN entry VARCHAR;
    ALTER TABLE raw_events ADD COLUMN code VARCHAR;
    ALTER TABLE raw_events ADD COLUMN state VARCHAR;
    ALTER TABLE raw_events ADD COLUMN until DATE;
    ALTER TABLE raw_panel ADD COLUMN is_date_assumed BOOLEAN;
    CREATE TABLE waiting (file VARCHAR, location VARCHAR, stamp VARCHAR, path_ids VARCHAR[], is_scan BOOLEAN);
    CREATE TABLE backtest_tables (name VARCHAR, parquet BLOB);
    CREATE TABLE raw_portfolio (
        reading_id UBIGINT, row BIGINT, sheet VARCHAR, country VARCHAR, company_id VARCHAR, exposure DOUBLE,
        currency VARCHAR, portfolio VARCHAR, other_columns VARCHAR  -- a JSON object of texts
    );
    CREATE TABLE runs (
        run_id INTEGER, published_at TIMESTAMP, day DATE, files_read INTEGER, files_set_aside INTEGER,
        companies INTEGER, positions INTEGER, changes INTEGER, news INTEGER, release VARCHAR, settings VARCHAR
    );
    CREATE TABLE history (
        country VARCHAR, company_id VARCHAR, period_end DATE, risk_grade VARCHAR, rating INTEGER, signals VARCHAR,
        is_statement_overdue BOOLEAN, members_insolvent INTEGER, members_in_distress INTEGER,
        valid_from TIMESTAMP, valid_to TIMESTAMP, run_id INTEGER, cause VARCHAR, source VARCHAR
    )
    """,
    """
    -- Why the version that now lies under the path replaces nothing, and its content if it has one.
    ALTER TABLE files ADD COLUMN refusal VARCHAR;
    ALTER TABLE files ADD COLUMN refused_sha256 VARCHAR;
    ALTER TABLE files ADD COLUMN refused_in VARCHAR;  -- the stage, if one failed on that content
    ALTER TABLE files ADD COLUMN replaced_sha256 VARCHAR;  -- it comes back if this content fails at a later stage
    -- Of an earlier batch of events or corrections: the path that it had, and its number there.
    ALTER TABLE files ADD COLUMN batch_of VARCHAR;
    ALTER TABLE files ADD COLUMN batch INTEGER;
    -- Of a file attached to a tax return: that return's balance date and revision.
    ALTER TABLE files ADD COLUMN return_end DATE;
    ALTER TABLE files ADD COLUMN return_revision INTEGER;
    ALTER TABLE raw_companies ADD COLUMN nace_edition VARCHAR;  -- where the source tells it
    ALTER TABLE readings ADD COLUMN cut VARCHAR;
    ALTER TABLE readings ADD COLUMN outline BLOB;
    ALTER TABLE readings ADD COLUMN is_trimmed BOOLEAN;  -- to what an earlier batch keeps
    -- The same texts in Czech. They stay null for what earlier formats stored.
    ALTER TABLE files ADD COLUMN error_cs VARCHAR;
    ALTER TABLE files ADD COLUMN refusal_cs VARCHAR;
    ALTER TABLE readings ADD COLUMN reason_cs VARCHAR;
    ALTER TABLE readings ADD COLUMN cut_cs VARCHAR;
    ALTER TABLE faults ADD COLUMN reason_cs VARCHAR;
    CREATE TABLE withdrawn_rows (sha256 VARCHAR, company_id VARCHAR, day DATE, subject VARCHAR, note VARCHAR);
    -- One row for each alert and receiver. `listed` and `counted` are the ids of the news that it names or only counts.
    CREATE TABLE alerts (
        receiver VARCHAR, alert_id VARCHAR, issued_at TIMESTAMP, tries INTEGER, is_delivered BOOLEAN,
        listed VARCHAR[], counted VARCHAR[], digest VARCHAR, kind VARCHAR, troubles VARCHAR
    );
    ALTER TABLE readings ADD COLUMN is_ledger_only BOOLEAN;  -- so it bears on no event, link or other record
    ALTER TABLE raw_manifest ADD COLUMN portfolio VARCHAR;
    ALTER TABLE raw_manifest ADD COLUMN currency VARCHAR;
    ALTER TABLE raw_portfolio ADD COLUMN name VARCHAR;
    ALTER TABLE raw_portfolio ADD COLUMN as_of DATE;  -- where the table itself states it
    ALTER TABLE raw_portfolio ADD COLUMN due_date DATE;
    ALTER TABLE raw_portfolio ADD COLUMN days_overdue INTEGER;  -- as stated, or the first of its bucket
    ALTER TABLE raw_portfolio ADD COLUMN own_limit DOUBLE;
    ALTER TABLE raw_portfolio ADD COLUMN is_unproved BOOLEAN;
    ALTER TABLE raw_portfolio ADD COLUMN says_receivables BOOLEAN;
    ALTER TABLE raw_portfolio ADD COLUMN doubted_day DATE;
    ALTER TABLE raw_portfolio ADD COLUMN is_month_first BOOLEAN;
    UPDATE raw_portfolio p SET name = c.name FROM raw_companies c
    WHERE (p.reading_id, p.country, p.company_id) = (c.reading_id, c.country, c.company_id) AND c.source = 'portfolio';
    -- What raw_portfolio holds, so that choosing among snapshots reads none of them.
    CREATE TABLE ledger_sections (
        reading_id UBIGINT, sheet VARCHAR, as_of DATE, portfolio VARCHAR, rows BIGINT, is_unproved BOOLEAN,
        says_receivables BOOLEAN, doubted_day DATE, is_month_first BOOLEAN
    );
    INSERT INTO ledger_sections
    SELECT reading_id, sheet, NULL, portfolio, count(*), false, true, NULL, NULL FROM raw_portfolio GROUP BY ALL;
    CREATE TABLE deliveries (
        file VARCHAR, sha256 VARCHAR, archive VARCHAR, written_at TIMESTAMP, source VARCHAR,
        abandoned_sources VARCHAR[], arrived_on DATE, turn INTEGER
    );
    -- Format 2 did not record when a ledger arrived, nor under which source. The day of its last run stands in, and
    -- the nearest folder that is no date.
    INSERT INTO deliveries BY NAME
    SELECT
        file, sha256, archive, 0 AS turn,
        regexp_replace(coalesce(archive, file), '(/[-0-9_. ]+)*/[^/]*$', '') AS source,
        make_timestamp(nullif(regexp_extract(stamp, '^[0-9]+:([0-9]+):[0-9]+$', 1), '')::BIGINT // 1000) AS written_at,
        coalesce((SELECT max(day) FROM runs), written_at::DATE, '2026-01-01') AS arrived_on
    FROM files JOIN readings USING (sha256) SEMI JOIN ledger_sections USING (reading_id);
    CREATE TABLE raw_overrides (
        reading_id UBIGINT, row BIGINT, country VARCHAR, company_id VARCHAR, rating INTEGER, note VARCHAR,
        author VARCHAR, valid_from DATE, valid_to DATE, end_note VARCHAR, saved_at TIMESTAMP
    );
    ALTER TABLE raw_panel ADD COLUMN saved_at TIMESTAMP;
    ALTER TABLE raw_manifest ADD COLUMN saved_at TIMESTAMP;
    ALTER TABLE raw_manifest ADD COLUMN file_sha256 VARCHAR;  -- it then describes that content, wherever it lies
    ALTER TABLE raw_manifest ADD COLUMN file_status VARCHAR;
    ALTER TABLE raw_manifest ADD COLUMN note VARCHAR;
    ALTER TABLE history ADD COLUMN override VARCHAR;
    ALTER TABLE history ADD COLUMN model_rating INTEGER;
    ALTER TABLE history ADD COLUMN risk_score DOUBLE;
    ALTER TABLE history ADD COLUMN pd DOUBLE;
    ALTER TABLE history ADD COLUMN pd_basis VARCHAR;
    ALTER TABLE history ADD COLUMN credit_limit DOUBLE;
    ALTER TABLE history ADD COLUMN limit_basis VARCHAR;
    ALTER TABLE history ADD COLUMN currency VARCHAR;
    INSERT INTO facts SELECT 'last_run_of_format_2', max(run_id) FROM runs HAVING count(*) > 0;
    -- Format 2 left the syncs of format 1 as they were until each ran again.
    -- ARES: no entry's code was kept, so every company is due again.
    UPDATE facts SET value = json_merge_patch(value, '{"since": null}')
    WHERE name = 'sync_state_ares' AND NOT contains(value, '"has_entries"');
    -- ISIR: events lack codes and states, so every company is looked up again, and a history is read again.
    UPDATE facts SET value = CASE
        WHEN contains(value, '"since": null') THEN '{"wants_history": true}'
        ELSE json_merge_patch(value, '{"since": null}')
    END WHERE name = 'sync_state_isir' AND NOT contains(value, '"has_steps"');
    -- VAT: the lists had no numbers. The last one becomes 1, and those before it 0.
    UPDATE raw_events SET position = 0 WHERE source = 'vat' AND event <> 'followed' AND position IS NULL;
    UPDATE raw_events SET position = 1 WHERE source = 'vat' AND event = 'vat_unreliable' AND company_id IN (
        SELECT unnest(json_extract_string(value, '$.listed[*]')) FROM facts
        WHERE name = 'sync_state_vat' AND NOT contains(value, '"lists"')
    ) AND (company_id, date) IN (
        SELECT company_id, max(date) FROM raw_events WHERE source = 'vat' AND event = 'vat_unreliable' GROUP BY 1
    );
    UPDATE facts SET value = json_merge_patch(value, '{"lists": 1}')
    WHERE name = 'sync_state_vat' AND NOT contains(value, '"lists"')
    """,
]


def known_format(connection: duckdb.DuckDBPyConnection, path: object) -> int:
    """The store's format version. Raises a WarehouseError if it is a later release's."""
    [(version,)] = connection.execute("SELECT version FROM format_version").fetchall()
    if version > len(MIGRATIONS):
        raise WarehouseError(
            f"{path} has format version {version}, but this Bonita knows only up to {len(MIGRATIONS)}. "
            "Nothing was changed. Upgrade Bonita to open it"
        )
    return version


def migrate(connection: duckdb.DuckDBPyConnection, path: object) -> None:
    """Brings the store to the current format, one transaction to a version."""
    connection.execute("CREATE TABLE IF NOT EXISTS format_version AS SELECT 0 AS version")
    version = known_format(connection, path)
    for number, migration in enumerate(MIGRATIONS[version:], start=version + 1):
        connection.execute(f"BEGIN; {migration}; UPDATE format_version SET version = {number}; COMMIT")
