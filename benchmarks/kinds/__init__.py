"""Each kind beside its paper's method and general optimisers."""
