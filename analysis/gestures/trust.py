"""Which unlabelled samples may be learnt as background, and which may hide unlabelled gestures."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from analysis.gestures.dataset import Dataset, Recording
from analysis.gestures.movement import MovementLevels, movement
from analysis.gestures.pieces import Mask, Piece, examples_of, mask_of, spans_of

_WHOLLY_LABELLED_SHARE = 0.7
_MARGIN_S = 0.3
_CONTEXT_S = 5.0
_STILL_SHARE = 0.25


def is_partly_labelled(recording: Recording, rate_hz: float) -> bool:
    """Whether the labels stop well short of the recording's start or end."""
    first_s, last_s = _labelled_range_s(recording, rate_hz)
    start_s, end_s = recording.pieces[0].origin_s, _end_s(recording.pieces[-1], rate_hz)
    return last_s - first_s < _WHOLLY_LABELLED_SHARE * (end_s - start_s)


def training_pieces(
    dataset: Dataset, recordings: Sequence[Recording], *, complete: bool = True
) -> list[Piece]:
    """The pieces, with background only where no gesture can have been overlooked.

    That is between the first and the last label, if ``complete``. Otherwise, and outside the labels of a
    partly labelled recording, it is next to labels, in short pauses, in stillness and where a label says so.
    """
    doubted = [r for r in recordings if not complete or is_partly_labelled(r, dataset.rate_hz)]
    pieces = [piece for recording in recordings if recording not in doubted for piece in recording.pieces]
    segments = examples_of(piece for recording in recordings for piece in recording.pieces)[0]
    if not doubted or not segments:
        return pieces
    levels = MovementLevels.of(segments, dataset.channel_names, dataset.rate_hz)
    for recording in doubted:
        trusted_s = [*recording.declared_s, *[_labelled_range_s(recording, dataset.rate_hz)] * complete]
        for piece in recording.pieces:
            pieces += _trusted_parts(piece, trusted_s, levels, dataset.rate_hz)
    return pieces


def _trusted_parts(
    piece: Piece, trusted_s: Sequence[tuple[float, float]], levels: MovementLevels, rate_hz: float
) -> list[Piece]:
    length, margin = len(piece.samples), round(_MARGIN_S * rate_hz)
    spans = [
        (round((a - piece.origin_s) * rate_hz), round((b - piece.origin_s) * rate_hz)) for a, b in trusted_s
    ]
    trusted = mask_of([*spans, *((mark.start - margin, mark.end + margin) for mark in piece.marks)], length)
    if not trusted.any():
        return []
    trusted |= mask_of(((a, b) for a, b in spans_of(~trusted) if b - a < 2 * levels.shortest), length)
    near = maximum_filter1d(trusted, 2 * round(_CONTEXT_S * rate_hz) + 1)
    piece = replace(piece, background=piece.background & (trusted | _still(piece, levels)))
    return [piece.excerpt(start, end, rate_hz) for start, end in spans_of(near)]


def _still(piece: Piece, levels: MovementLevels) -> Mask:
    activity = movement(piece.cut(0, len(piece.samples))[:, levels.columns], levels.window)
    still = np.zeros(len(piece.samples), bool)
    still[levels.window // 2 :][: len(activity)] = activity < _STILL_SHARE * levels.peak
    return still


def _labelled_range_s(recording: Recording, rate_hz: float) -> tuple[float, float]:
    times_s = [time_s for interval in recording.declared_s for time_s in interval]
    for piece in recording.pieces:
        times_s += [
            piece.origin_s + place / rate_hz for mark in piece.marks for place in (mark.start, mark.end)
        ]
    return min(times_s), max(times_s)


def _end_s(piece: Piece, rate_hz: float) -> float:
    return piece.origin_s + len(piece.samples) / rate_hz
