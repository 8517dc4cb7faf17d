"""Ledgers of receivables and other tables of positions, read and proved."""
