"""What follows from a rating: the probability of failure, a credit limit, and the expected loss."""
