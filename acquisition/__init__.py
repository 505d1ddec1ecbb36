"""Streams, studies on disk, devices, the recorder and importers."""
