"""The guide at parsing time: which spans to close, and what to add to the others' costs."""
