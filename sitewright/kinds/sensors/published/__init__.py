"""The method of Zhang, Chen, Wu, Miao and Ding (2023), `spbil_slpso`, with its baselines and its surrogate."""
