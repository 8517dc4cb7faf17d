"""The Czech commercial register's open data."""
