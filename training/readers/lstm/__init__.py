"""A small bidirectional LSTM, which `learner` trains."""
