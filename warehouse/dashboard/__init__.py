"""The Superset dashboard: its content as data, and the bundle that Superset imports."""
