"""HANDIO as an estimator."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from acquisition.stream import ACC, MTS, FloatArray
from analysis.gestures.handio.dtw import Templates
from analysis.gestures.handio.filters import RATE_HZ, Filters
from analysis.gestures.handio.muscle import MuscleFinder
from analysis.gestures.handio.naming import FusedNamer, fit_namer
from analysis.gestures.handio.sliding import SlidingFinder
from analysis.gestures.method import GestureMethod
from analysis.gestures.movement import MovementLevels
from analysis.gestures.packing import Array
from analysis.gestures.pieces import Piece, spread_over_classes
from analysis.gestures.spotter import length_limits
from labeling.matching import match_intervals

_LEAST_SD_SHARE = 0.02
_SLIDING_TEMPLATES = 3
_SLIDING_STEPS = 24


class Handio(GestureMethod):
    name = "handio"
    description = (
        "HANDIO's method (segmentation by muscle tension, or by sliding windows without it; naming by "
        "constrained dynamic time warping with decision fusion)"
    )
    rate_hz = RATE_HZ
    usable_channels = (*ACC, MTS)
    namer_type = FusedNamer
    finder_type = MuscleFinder | SlidingFinder
    spots_from_templates = True

    def _fit_namer(self, segments: list[FloatArray], labels: Array, subjects: Array) -> FusedNamer:
        filters, parameters = self._filters(thinning=1), self._settings()
        return fit_namer(
            segments, labels, subjects, filters=filters, parameters=parameters, random=self._random()
        )

    def _fit_finder(self, segments: list[FloatArray], labels: Array) -> MuscleFinder | SlidingFinder:
        if (column := self._muscle()) is None:
            return self._sliding_finder(segments, labels)
        return self._muscle_finder(segments, column)

    def _fit_continuous(
        self, pieces: Sequence[Piece], segments: list[FloatArray], labels: Array, subjects: Array
    ) -> tuple[FusedNamer, MuscleFinder | SlidingFinder]:
        if (column := self._muscle()) is None:
            return self._fit_namer(segments, labels, subjects), self._sliding_finder(segments, labels)
        finder = replace(self._muscle_finder(segments, column), margin=0)
        segments = [segment for piece in pieces for segment in _as_segmented(piece, finder)]
        return self._fit_namer(segments, labels, subjects), replace(
            self._muscle_finder(segments, column), margin=0
        )

    def _filters(self, *, thinning: int) -> Filters:
        parameters = self._settings()
        axes = tuple(index for index, name in enumerate(self.channels) if name != MTS) or (0,)
        median = max(parameters.median_samples // thinning, 1)
        return Filters(axes, self._muscle(), median, parameters.high_pass_hz * thinning)

    def _muscle(self) -> int | None:
        return self.channels.index(MTS) if MTS in self.channels and self._settings().use_muscle else None

    def _muscle_finder(self, segments: list[FloatArray], column: int) -> MuscleFinder:
        parameters = self._settings()
        shortest, longest = length_limits([len(segment) for segment in segments])
        gentle = float(np.percentile([np.ptp(segment[:, column]) for segment in segments], 10))
        ending = round(parameters.ending_s * RATE_HZ)
        return MuscleFinder(
            column=column,
            median=parameters.median_samples,
            low_sd=parameters.low_threshold_sd,
            high_sd=parameters.high_threshold_sd,
            least_sd=max(_LEAST_SD_SHARE * gentle, 1e-9),
            onset=round(parameters.onset_s * RATE_HZ),
            ending=ending,
            margin=ending,
            shortest=shortest * 2 // 3,
            longest=longest,
        )

    def _sliding_finder(self, segments: list[FloatArray], labels: Array) -> SlidingFinder:
        lengths = np.percentile([len(segment) for segment in segments], [5, 25, 50, 75, 95])
        thinning = max(round(lengths[2] / _SLIDING_STEPS), 1)
        few = spread_over_classes(labels, _SLIDING_TEMPLATES * len(self.classes_), self._random())
        filters, parameters = self._filters(thinning=thinning), self._settings()
        thinned = [filters.acceleration(segments[index][::thinning]) for index in few]
        return SlidingFinder(
            filters=filters,
            templates=Templates.of(thinned, warp_share=parameters.warp_share, slope=parameters.slope_steps),
            levels=MovementLevels.of(segments, self.channels, RATE_HZ),
            lengths=tuple(sorted({round(length) for length in lengths})),
            hop=5 if thinning < 4 else 10,
            thinning=thinning,
        )


def _as_segmented(piece: Piece, finder: MuscleFinder) -> list[FloatArray]:
    """The piece's gestures with the borders that the segmentation gives them, as it will live gestures."""
    if not piece.marks:
        return []
    segmenter, spans = finder.start(), [(mark.start, mark.end) for mark in piece.marks]
    found = [borders[0] for borders in segmenter.push(piece.cut(0, len(piece.samples))) + segmenter.finish()]
    for mark, segment in match_intervals(spans, found, min_iou=0.3):
        spans[mark] = found[segment]
    return [piece.cut(*span) for span in spans]
