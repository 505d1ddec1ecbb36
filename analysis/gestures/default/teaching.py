"""What the default method learns about the time between gestures."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from acquisition.stream import FloatArray
from analysis.gestures.default.frames import FRAME, FUTURE, PAST, FrameFeatures, frame_sums
from analysis.gestures.default.variation import varied_stretch
from analysis.gestures.packing import Array
from analysis.gestures.pieces import Mask, Piece, spans_of

_FRAMES = 48_000
_LEAST_COPIES = 4
_MOST_COPIES = 40
_STRETCH_S = 30.0
_MOST_BOOST = 3.0
_LEAST_PAUSE_FRAMES = 5
_BACKGROUND_SHARE = 0.3


def training_frames(
    pieces: Sequence[Piece], channels: Sequence[str], rate_hz: float, random: np.random.Generator
) -> tuple[Array, Array]:
    """The features of frames drawn from the pieces and from varied copies, and which lie in gestures."""
    features, chances = FrameFeatures.of(channels), _chances(pieces)
    expected = sum(float(chance.sum()) for chance in chances) / FRAME
    copies = int(np.clip(_FRAMES / expected, _LEAST_COPIES, _MOST_COPIES))
    scale = _FRAMES / (expected * (copies + 1))
    length = round(_STRETCH_S * rate_hz)
    rows, inside = [], []
    for piece, chance in zip(pieces, chances, strict=True):
        gestures = _kept_apart(piece)
        for start in range(0, len(chance), length):
            first = max(start - PAST * FRAME, 0)
            samples = piece.cut(first, start + length + 2 * FUTURE * FRAME)
            if len(samples) < 2 * FRAME or not chance[start : start + length].any():
                continue
            for copy in range(copies + 1):
                varied, sources = (
                    varied_stretch(samples, channels, rate_hz, random)
                    if copy
                    else (samples, np.arange(len(samples)))
                )
                sums = frame_sums(varied, varied[0])
                places = first + sources[FRAME // 2 :: FRAME][: len(sums)]
                drawn = (places >= start) & (places < start + length)
                frames = np.flatnonzero(drawn & (random.random(len(sums)) < scale * chance[places]))
                rows.append(features.at(sums, frames))
                inside.append(gestures[places[frames]])
    return np.concatenate(rows), np.concatenate(inside)


def _kept_apart(piece: Piece) -> Mask:
    """The gestures, with a pause cut between those that follow too closely to be found as two."""
    gestures, half = piece.gesture_mask(), _LEAST_PAUSE_FRAMES * FRAME // 2
    for one, other in pairwise(piece.marks):
        if one.end <= other.start and min(one.end - one.start, other.end - other.start) > 4 * half:
            middle = (one.end + other.start) // 2
            gestures[middle - half : middle + half] = False
    return gestures


def _chances(pieces: Sequence[Piece]) -> list[FloatArray]:
    """How often each sample is to be drawn, from 0 to 1. Rare gestures are favoured, but within bounds."""
    totals: dict[str, int] = {}
    for mark in (mark for piece in pieces for mark in piece.marks):
        totals[mark.name] = totals.get(mark.name, 0) + mark.end - mark.start
    least = float(np.median(list(totals.values()))) / _MOST_BOOST
    background = sum(int(piece.background.sum()) for piece in pieces)
    ratio = background / sum(totals.values())
    weight = float(np.clip(1 / ratio, min(1 / _MOST_BOOST, 10 / ratio), _MOST_BOOST))
    chances = [piece.background * weight for piece in pieces]
    for piece, chance in zip(pieces, chances, strict=True):
        for mark in piece.marks:
            chance[mark.start : mark.end] = max(1.0, least / totals[mark.name])
    most = max(chance.max() for chance in chances)
    return [chance / most for chance in chances]


def background_examples(
    pieces: Sequence[Piece], lengths: Sequence[int], random: np.random.Generator
) -> tuple[list[FloatArray], list[str]]:
    """Gesture-long stretches without a gesture, the livelier the likelier; and their subjects."""
    stretches = [(piece, start, end) for piece in pieces for start, end in spans_of(piece.background)]
    sizes = np.array([end - start for _, start, end in stretches])
    wanted = int(np.clip(_BACKGROUND_SHARE * len(lengths), 10, 300))
    found = []
    for length in random.choice(lengths, 5 * wanted):
        room = np.maximum(sizes - length + 1, 0)
        if room.any():
            piece, start, end = stretches[random.choice(len(room), p=room / room.sum())]
            start = random.integers(start, end - length + 1)
            found.append((piece.cut(start, start + length), piece.subject))
    liveliness = np.array([np.sqrt(segment[:, :3].var(axis=0).sum()) + 1e-9 for segment, _ in found])
    chosen = np.argsort(random.exponential(size=len(found)) / liveliness)[:wanted]
    return [found[index][0] for index in chosen], [found[index][1] for index in chosen]
