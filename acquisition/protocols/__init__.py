"""Protocols: what a participant is asked to do, when, and what is checked afterwards."""
