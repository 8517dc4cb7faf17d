"""ISIR, the Czech insolvency register."""
