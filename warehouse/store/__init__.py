"""The private DuckDB file, and what else is kept between runs."""
