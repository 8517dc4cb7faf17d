"""The sum tree of a statement that follows no form, found from its amounts alone."""
