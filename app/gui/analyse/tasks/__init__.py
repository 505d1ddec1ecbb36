"""The form of each task of the Analyse workspace."""
