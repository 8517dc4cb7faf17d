"""One figure for each item of each company-period."""
