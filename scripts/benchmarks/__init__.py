"""The benchmark: one module for each section."""
