"""Spotting and naming gestures, live and offline."""
