"""A panel of company-periods to its ratios and scores."""
