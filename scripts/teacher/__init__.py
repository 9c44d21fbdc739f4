"""A slow, strong span parser that labels text for collins to learn from."""
