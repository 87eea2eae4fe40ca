"""Markov chains: building them, and solving them without losing small probabilities."""
