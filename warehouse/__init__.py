"""The DuckDB store, the marts, publishing and reports."""


class WarehouseError(Exception):
    """The message is for the user."""
