"""The parts of a report. The Analyse workspace shows the same ones."""
