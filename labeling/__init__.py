"""Alignment, labels, agreement, label formats and video."""
