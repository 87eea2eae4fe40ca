"""Logic algebra: exact probabilities, paths, cuts and importance, on decision diagrams."""
