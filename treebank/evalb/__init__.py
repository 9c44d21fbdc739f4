"""Scoring by the rules of EVALB (Sekine and Collins, 1997), with its report."""
