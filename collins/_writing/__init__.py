"""Results and scores as text."""
