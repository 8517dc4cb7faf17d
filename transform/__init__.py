"""Printed lines to canonical rows."""
