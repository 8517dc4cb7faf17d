"""ARES, the Czech register of economic subjects."""
