"""Model and tokens in, trees out: the U/F grammar and its derivatives. Not public."""
