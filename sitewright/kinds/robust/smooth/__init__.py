"""The problem as the solvers search it: closed forms with gradients, in scaled units."""
