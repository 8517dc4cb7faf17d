-- What corrections.py leaves when there are no corrections.
CREATE OR REPLACE TEMP TABLE corrections (country TEXT, company_id TEXT, period_end DATE, item TEXT, amount DOUBLE);
CREATE OR REPLACE TEMP TABLE void_corrections (sha256 TEXT, country TEXT, company_id TEXT, period_end DATE, item TEXT);
CREATE OR REPLACE TEMP TABLE withheld_corrections (
    file TEXT, sha256 TEXT, row BIGINT, country TEXT, company_id TEXT, period_end DATE, item TEXT, amount DOUBLE,
    sum TEXT, found DOUBLE, expected DOUBLE
);
