"""IFRS statements in print. They follow no form, so their sums show their structure, and the lexicon names it."""
