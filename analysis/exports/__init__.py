"""Exports of aligned data with labels, for other tools."""
