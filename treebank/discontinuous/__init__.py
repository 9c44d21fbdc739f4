"""Discontinuous trees, whose phrases may have gaps: reading, writing and scoring them."""
