"""Scoring sessions with whichever of gait, balance and gestures their streams allow."""

from analysis.scoring.study import study_table

__all__ = ["study_table"]
