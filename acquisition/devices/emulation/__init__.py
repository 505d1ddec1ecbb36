"""Devices in software, which speak the wire protocols to the real drivers."""
