"""A simulated person, whose signals agree across all sensors and whose truth is known."""
