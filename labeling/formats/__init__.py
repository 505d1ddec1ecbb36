"""Exchanging labels with other programs: CSV, Audacity and ELAN."""
