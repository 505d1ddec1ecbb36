"""Comparing a measure between groups."""
