"""The karate paper's measures of the shanks' angular rate, for one channel with NaN where data is missing."""

import numpy as np

from acquisition.stream import FloatArray
from analysis.balance.parameters import RATE_HZ, BalanceParameters


def amplitude_spectrum(rates: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Frequencies, and the amplitude that a sine of each would have. Missing samples add nothing."""
    amplitudes = np.abs(np.fft.rfft(np.nan_to_num(rates - np.nanmean(rates))))
    frequencies_hz = np.asarray(np.fft.rfftfreq(len(rates), 1 / RATE_HZ), float)
    return frequencies_hz, 2 * amplitudes / np.isfinite(rates).sum()


def change(frequencies_hz: FloatArray, amplitudes: FloatArray, parameters: BalanceParameters) -> float:
    """Eq. 3.5 as printed: 1 if all movement is slow, -1 if all is fast."""
    hertz = frequencies_hz.round(9)  # A line on a band's border must not fall to either side by chance.
    slow = amplitudes[(hertz >= parameters.lowest_hz) & (hertz <= parameters.split_hz)].sum()
    fast = amplitudes[(hertz > parameters.split_hz) & (hertz <= parameters.gyroscope_cutoff_hz)].sum()
    return float((slow - fast) / (slow + fast))


def intensity(rates: FloatArray) -> float:
    """Eq. 3.6 and 3.7: the share of all turning that is done faster than the mean speed."""
    speeds = np.abs(rates[np.isfinite(rates)])
    return float(speeds[speeds > speeds.mean()].sum() / speeds.sum())
