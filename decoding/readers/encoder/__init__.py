"""A pretrained encoder at parsing time: words -> pieces -> encoder -> head."""
