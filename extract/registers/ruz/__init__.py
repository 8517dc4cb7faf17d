"""RÚZ, the Slovak register of financial statements."""
