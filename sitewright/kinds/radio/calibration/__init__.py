"""Calibration of a scenario's path loss model by its `measurements`."""
