"""Ready models: the starter, the examples and the standard schemes."""
