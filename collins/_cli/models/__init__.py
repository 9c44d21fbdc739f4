"""The commands that make and show models, and those for grammars."""
