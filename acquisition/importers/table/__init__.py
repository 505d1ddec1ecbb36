"""The general reader of sensor tables."""
