"""The surrogate-based particle swarm of Parnianifard et al. 2021."""
