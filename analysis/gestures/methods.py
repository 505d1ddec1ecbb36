"""The gesture methods by name."""

from collections.abc import Mapping

from analysis.gestures.default.method import DefaultMethod
from analysis.gestures.gesturekeeper.method import GestureForest, GestureKeeper
from analysis.gestures.handio.method import Handio
from analysis.gestures.method import GestureMethod

METHODS: Mapping[str, type[GestureMethod]] = {
    method.name: method for method in (DefaultMethod, GestureKeeper, GestureForest, Handio)
}
