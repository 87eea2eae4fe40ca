"""The public functions: each takes a model or its path, and calls one method."""
