"""The greedy-based particle swarm of IJCNC 13(1), 2021, and its baselines."""
