"""Dissolved oxygen: its physics, kinds of point, priors and limits."""
