"""Running work on several cores, and showing its progress."""
