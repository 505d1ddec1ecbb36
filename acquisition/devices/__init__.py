"""Drivers, transports and emulators of the supported devices. See docs/devices.md."""
