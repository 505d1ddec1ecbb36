"""Telling a file's format from its content, and reading it."""

from pathlib import Path

import numpy as np

from acquisition.importers.options import ImportOptions
from acquisition.importers.result import ImportedFile
from acquisition.importers.source import open_source
from acquisition.progress import Progress, no_progress
from acquisition.stream import FSR, Stream, find_gaps, standard_channels


def read_file(
    path: Path | str, options: ImportOptions | None = None, *, progress: Progress = no_progress
) -> ImportedFile:
    """Read a sensor file into streams. The file is never changed."""
    path, options = Path(path), options or ImportOptions()
    with open_source(path) as source:
        lines = source.read().decode().splitlines()
    if lines[0].startswith("time_s"):
        rows, names, placement = np.loadtxt(lines[1:], delimiter=","), lines[0].split(",")[1:], ""
        times, samples, steps = rows[:, 0], rows[:, 1:], np.diff(rows[:, 0])
        rate_hz = float(1 / steps[steps < 3 * np.median(steps)].mean())
    else:
        samples, names, placement = np.loadtxt(lines, delimiter=","), list(FSR), "insoles"
        rate_hz = options.rate_hz or 100.0
        times = np.arange(len(samples)) / rate_hz
    gaps = find_gaps(times, rate_hz, periods=4)
    channels = standard_channels(names)
    stream = Stream(path.stem, times, samples, channels, rate_hz, options.placement or placement, gaps)
    return ImportedFile(path, "table", (stream,))
