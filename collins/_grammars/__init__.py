"""Grammar files, and parsing with any grammar."""
