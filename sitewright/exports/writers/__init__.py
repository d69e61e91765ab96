"""A module for each format, with a function `write` of the plan and the order."""
