"""Optimising a simulator that is not ours: it asks for settings, and tells their figures."""
