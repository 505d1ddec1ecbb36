"""The one interface of all gesture methods."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin

from acquisition.stream import ACC, FloatArray
from analysis.gestures.movement import MovementLevels
from analysis.gestures.packing import Array
from analysis.gestures.parameters import Parameters, parameters_for
from analysis.gestures.pieces import Piece, are_continuous, examples_of
from analysis.gestures.spotter import Finder, Namer, Spotter, confidences


class GestureMethod(ClassifierMixin, BaseEstimator, ABC):
    """A scikit-learn classifier of gestures, which can also spot them in a stream.

    An example is an array of any length at ``rate_hz``, with a column for each of ``channels``. Fitting sets
    ``classes_``, and ``namer_`` and ``finder_``: frozen dataclasses of plain arrays, of the types below.
    """

    name: ClassVar[str]
    description: ClassVar[str]
    rate_hz: ClassVar[float]
    usable_channels: ClassVar[tuple[str, ...]]
    namer_type: ClassVar[Any]
    finder_type: ClassVar[Any]
    spots_from_templates: ClassVar[bool] = False

    classes_: Array
    namer_: Namer
    finder_: Finder

    def __init__(
        self, parameters: Parameters | None = None, channels: Sequence[str] = ACC, seed: int = 0
    ) -> None:
        self.parameters, self.channels, self.seed = parameters, channels, seed

    def fit(self, X: Sequence[FloatArray], y: Sequence[str], groups: Sequence[str] | None = None) -> Self:
        """Learn from isolated examples; ``groups`` are their subjects."""
        segments = self._checked(X)
        labels, subjects = self._encode(y, groups)
        self.namer_ = self._fit_namer(segments, labels, subjects)
        self.finder_ = self._fit_finder(segments, labels)
        return self

    def fit_pieces(self, pieces: Sequence[Piece]) -> Self:
        """Learn from recordings, which also teach what is no gesture."""
        segments, names, subjects = examples_of(pieces)
        if not are_continuous(pieces):
            return self.fit(segments, names, subjects)
        self.namer_, self.finder_ = self._fit_continuous(pieces, segments, *self._encode(names, subjects))
        return self

    def predict_proba(self, X: Sequence[FloatArray]) -> FloatArray:
        """A row per example and a column for each of ``classes_``."""
        return self.namer_.assess(self._checked(X))[0] if len(X) else np.empty((0, len(self.classes_)))

    def predict(self, X: Sequence[FloatArray]) -> Array:
        return self.classes_[self.predict_proba(X).argmax(axis=1)]

    def named(self, X: Sequence[FloatArray]) -> list[tuple[str, float]]:
        """Each example's name and its confidence, which is 0 where spotting would have rejected it."""
        if not len(X):
            return []
        probabilities, fits = self.namer_.assess(self._checked(X))
        names = self.classes_[probabilities.argmax(axis=1)]
        return list(zip(names.tolist(), confidences(probabilities, fits).tolist(), strict=True))

    def spotter(self) -> Spotter:
        """A fresh spotter for one piece of a stream."""
        return Spotter(self.finder_, self.namer_, self.classes_.tolist())

    @abstractmethod
    def _fit_namer(self, segments: list[FloatArray], labels: Array, subjects: Array) -> Namer: ...

    @abstractmethod
    def _fit_continuous(
        self, pieces: Sequence[Piece], segments: list[FloatArray], labels: Array, subjects: Array
    ) -> tuple[Namer, Finder]: ...

    def _fit_finder(self, segments: list[FloatArray], labels: Array) -> Finder:
        return MovementLevels.of(segments, self.channels, self.rate_hz)

    def _settings(self) -> Any:
        return parameters_for(self.name, self.parameters)

    def _random(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    def _encode(self, names: Sequence[str], subjects: Sequence[str] | None) -> tuple[Array, Array]:
        self.classes_, labels = np.unique(np.asarray(names), return_inverse=True)
        return labels, np.zeros(len(labels)) if subjects is None else np.asarray(subjects)

    def _checked(self, X: Sequence[FloatArray]) -> list[FloatArray]:
        segments = [np.ascontiguousarray(segment, dtype=np.float64) for segment in X]
        for segment in segments:
            if (
                segment.shape[1:] != (len(self.channels),)
                or len(segment) < 2
                or not np.isfinite(segment).all()
            ):
                raise ValueError(
                    f"An example needs two or more finite samples of {', '.join(self.channels)}."
                )
        return segments
