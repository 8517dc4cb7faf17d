"""Every published mart, with its columns and its builder. A new module here is found by itself."""
