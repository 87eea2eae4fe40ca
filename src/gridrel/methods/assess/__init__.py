"""The analytic assessment: expected figures over all failures, at order 1 or 2."""
