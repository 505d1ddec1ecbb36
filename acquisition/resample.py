"""Putting a stream on a regular time grid."""

from dataclasses import replace

import numpy as np

from acquisition.stream import FloatArray, Stream


def resample(
    stream: Stream, rate_hz: float, *, max_gap_s: float = 0.5, origin_s: float | None = None
) -> list[Stream]:
    """Regular pieces of the stream at ``rate_hz``, low-pass filtered first where the rate falls.

    Gaps up to ``max_gap_s`` are interpolated; a longer one ends a piece, so it is never bridged in silence.
    Rows with a missing value count as gaps: ``select`` the channels that you need first.
    A piece's grid starts at its first sample or, with ``origin_s``, runs through that time.
    """
    times, samples = _distinct_complete_rows(stream)
    longest_step_s = max(max_gap_s, 2.5 / stream.rate_hz)
    borders = np.flatnonzero(np.diff(times) > longest_step_s) + 1
    pieces = []
    for piece_times, piece in zip(np.split(times, borders), np.split(samples, borders), strict=True):
        if len(piece_times) < 2:
            continue
        if rate_hz < 0.95 * stream.rate_hz:
            piece_times, piece = _low_pass(piece_times, piece, stream.rate_hz, cutoff_hz=0.45 * rate_hz)
        grid = _grid(piece_times, rate_hz, origin_s)
        if not len(grid):
            continue
        values = interpolate(grid, piece_times, piece)
        pieces.append(replace(stream, times=grid, samples=values, rate_hz=rate_hz, gaps=()))
    return pieces


def interpolate(at: FloatArray, times: FloatArray, samples: FloatArray) -> FloatArray:
    """Every column of ``samples`` at the times ``at``, linearly and without filtering."""
    result = np.empty((len(at), samples.shape[1]))
    for index in range(samples.shape[1]):
        result[:, index] = np.interp(at, times, samples[:, index])
    return result


def _grid(times: FloatArray, rate_hz: float, origin_s: float | None = None) -> FloatArray:
    origin_s = times[0] if origin_s is None else origin_s
    first, last = (times[[0, -1]] - origin_s) * rate_hz
    return origin_s + np.arange(np.ceil(first - 1e-6), np.floor(last + 1e-6) + 1) / rate_hz


def _distinct_complete_rows(stream: Stream) -> tuple[FloatArray, FloatArray]:
    complete = np.isfinite(stream.samples).all(axis=1)
    times, samples = stream.times[complete], stream.samples[complete]
    distinct = np.diff(times, prepend=-np.inf) > 0
    return times[distinct], samples[distinct]


def _low_pass(
    times: FloatArray, samples: FloatArray, rate_hz: float, *, cutoff_hz: float
) -> tuple[FloatArray, FloatArray]:
    from scipy.signal import butter, sosfiltfilt

    grid = _grid(times, rate_hz)
    sections = butter(6, cutoff_hz, fs=rate_hz, output="sos")
    padding = min(len(grid) - 1, round(6 * rate_hz / cutoff_hz))
    return grid, sosfiltfilt(sections, interpolate(grid, times, samples), axis=0, padlen=padding)
