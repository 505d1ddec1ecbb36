"""A video beside the signals."""
