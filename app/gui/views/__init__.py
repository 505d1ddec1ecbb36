"""Views of one session's results."""
