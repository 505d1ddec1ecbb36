"""Stored results: what was asked, of which inputs, and the answer."""
