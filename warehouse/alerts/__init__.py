"""Alerts: a digest of each run's news, which waits in an outbox until every receiver has it."""
