"""Trees as data: reading, writing, cleaning, heads, transforms and scoring. Not public."""
