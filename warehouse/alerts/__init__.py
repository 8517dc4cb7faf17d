"""Alerts: what is true now, less what each receiver has been told."""

OLDEST_NIGHT_HOURS = 26  # a day, and some leeway for a long run
