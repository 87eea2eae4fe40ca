"""State aggregation: a few states in full, the rest by groups, and bounds that hold."""
