"""The searches beside exact solvers, and at size."""
