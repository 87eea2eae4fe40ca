"""The rules of a failure, written once. Every method calls these."""
