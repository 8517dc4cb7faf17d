"""The processes that read files, here or on a cluster."""
