"""The method of doi:10.1038/s41598-022-21490-z, `kriging_gwo`, and its baselines `gwo` and `nsga2`."""
