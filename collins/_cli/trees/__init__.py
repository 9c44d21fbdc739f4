"""The commands that search, measure, convert and score trees."""
