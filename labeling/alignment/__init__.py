"""Mapping each stream's own time onto one session time."""
