"""The default method as an estimator."""

from collections.abc import Sequence

import numpy as np

from acquisition.stream import ACC, GYR, MTS, FloatArray
from analysis.gestures.default.boosting import boost
from analysis.gestures.default.finding import FrameFinder
from analysis.gestures.default.frames import FrameFeatures
from analysis.gestures.default.naming import BlendedNamer, fit_namer
from analysis.gestures.default.teaching import background_examples, training_frames
from analysis.gestures.method import GestureMethod
from analysis.gestures.movement import MovementLevels
from analysis.gestures.packing import Array
from analysis.gestures.pieces import Piece
from analysis.gestures.spotter import length_limits


class DefaultMethod(GestureMethod):
    """The magnetometer is left out, as it tells which way the person faces."""

    name = "default"
    description = (
        "Kinelab's default method (spotting by boosted trees; naming by dynamic time warping blended with "
        "random convolution features)"
    )
    rate_hz = 50.0
    usable_channels = (*ACC, *GYR, MTS)
    namer_type = BlendedNamer
    finder_type = FrameFinder | MovementLevels

    def _fit_namer(self, segments: list[FloatArray], labels: Array, subjects: Array) -> BlendedNamer:
        return fit_namer(
            segments,
            labels,
            subjects,
            class_count=len(self.classes_),
            channels=self.channels,
            parameters=self._settings(),
            random=self._random(),
        )

    def _fit_continuous(
        self, pieces: Sequence[Piece], segments: list[FloatArray], labels: Array, subjects: Array
    ) -> tuple[BlendedNamer, FrameFinder]:
        random, lengths = self._random(), [len(segment) for segment in segments]
        trees = boost(*training_frames(pieces, self.channels, self.rate_hz, random), random)
        features = FrameFeatures.of(self.channels)
        finder = FrameFinder(features, trees, self._settings().threshold, *length_limits(lengths))
        others, their_subjects = background_examples(pieces, lengths, random)
        labels = np.concatenate([labels, np.full(len(others), len(self.classes_))])
        return self._fit_namer(segments + others, labels, np.array([*subjects, *their_subjects])), finder
