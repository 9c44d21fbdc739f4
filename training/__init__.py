"""Trees in, model out: events, counts, smoothing and the model file. Not public."""
