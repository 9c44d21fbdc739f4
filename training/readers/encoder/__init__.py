"""A pretrained encoder: finding it, reading it, and what `learner` adds to it."""
