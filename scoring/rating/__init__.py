"""Bonita's own rating: a small monotone scorecard, fitted on failures in other countries."""
