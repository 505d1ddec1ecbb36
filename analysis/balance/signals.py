"""Choosing the streams for the balance analysis, and filtering them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acquisition.errors import KinelabError
from acquisition.resample import resample
from acquisition.stream import FSR, GYR, FloatArray, Stream
from analysis.balance.parameters import FILTER_ORDER, RATE_HZ


@dataclass(frozen=True)
class Inputs:
    """The insoles and gyroscopes, with no other channels."""

    insoles: Stream | None
    gyroscopes: tuple[Stream, ...]
    warnings: tuple[str, ...]

    @property
    def streams(self) -> list[Stream]:
        return [*([self.insoles] if self.insoles else []), *self.gyroscopes]


def choose_inputs(streams: Sequence[Stream]) -> Inputs:
    """The first insoles, and the shanks' gyroscopes or, failing those, any that are not on the wrist."""
    insoles = [stream.select(FSR) for stream in streams if stream.has(FSR) and len(stream)]
    gyroscopes = [stream.select(GYR) for stream in streams if stream.has(GYR) and len(stream)]
    shanks = [stream for stream in gyroscopes if stream.placement.endswith("shank")]
    gyroscopes = shanks or [stream for stream in gyroscopes if "wrist" not in stream.placement.casefold()]
    if not insoles and not gyroscopes:
        held = "; ".join(map(_contents, streams)) or "there is no stream"
        raise KinelabError(f"Balance needs insoles (fsr_1 to fsr_6) or gyroscopes on the legs: {held}.")
    warnings = []
    if not insoles:
        warnings.append("Without insoles (fsr_1 to fsr_6) there is no Length, Span, sway or Score.")
    elif len(insoles) > 1:
        warnings.append(f"Several streams hold FSRs; {insoles[0].name} was used.")
    if not gyroscopes:
        warnings.append("Without gyroscopes on the legs there is no Change, Intensity or Score.")
    elif len(gyroscopes) != 2 or any(s.placement for s in gyroscopes if s not in shanks):
        names = ", ".join(stream.name for stream in gyroscopes)
        warnings.append(f"The paper has a gyroscope on each shank; Change and Intensity come from {names}.")
    return Inputs(insoles[0] if insoles else None, tuple(gyroscopes), tuple(warnings))


def _contents(stream: Stream) -> str:
    place = f" ({stream.placement})" if stream.placement else ""
    return f"{stream.name}{place} has {', '.join(stream.channel_names) if len(stream) else 'no samples'}"


def filtered(stream: Stream, times: FloatArray, cutoff_hz: float) -> FloatArray:
    """The channels at ``times``, which run at ``RATE_HZ``, with NaN in long gaps and beyond the stream.

    The filter runs over more than those times, so that it has settled where they begin.
    """
    from scipy.signal import butter, sosfiltfilt

    sections = butter(FILTER_ORDER, cutoff_hz, fs=RATE_HZ, output="sos")
    settling_s = 10 / cutoff_hz
    near = stream.between(times[0] - settling_s, times[-1] + settling_s)
    result = np.full((len(times), len(stream.channels)), np.nan)
    for piece in resample(near, RATE_HZ, origin_s=times[0]):
        if len(piece) < RATE_HZ / 2:
            continue
        rows = np.rint((piece.times - times[0]) * RATE_HZ).astype(int)
        inside = (rows >= 0) & (rows < len(times))
        result[rows[inside]] = sosfiltfilt(sections, piece.samples, axis=0)[inside]
    return result
