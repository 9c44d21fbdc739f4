"""Model 1's symbols, events and probabilities."""
