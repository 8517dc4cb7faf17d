"""A portfolio is a series of snapshots, each of what was open on one day. The latest is in force."""
