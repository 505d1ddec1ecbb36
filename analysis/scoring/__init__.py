"""Scoring sessions with whichever of gait, balance and gestures their streams allow."""
