"""Studies, sessions and recordings on disk."""
