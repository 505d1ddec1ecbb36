"""Importing files in the window."""

from app.gui.importing.dialog import import_files

__all__ = ["import_files"]
