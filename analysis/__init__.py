"""Gait, gestures, balance, statistics, reports and exports."""
