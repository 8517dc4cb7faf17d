"""How well the models foresaw failures."""
