"""Sequential Monte Carlo simulation."""
