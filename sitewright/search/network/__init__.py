"""Covering under network rules: capacity, redundancy, backhaul and pinned sites."""
