"""Makes the example inbox. The tests and benchmarks print their statements with the same code."""
