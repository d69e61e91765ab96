"""The hybrid simulated annealing of Tang and Li, and its plain baseline."""
