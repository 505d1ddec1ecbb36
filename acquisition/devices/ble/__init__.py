"""Bluetooth Low Energy devices, each described by a profile file."""
