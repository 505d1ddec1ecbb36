"""Detected strides as suggestions for the review queue."""

from analysis.gait.result import GaitResult
from analysis.gait.stride import Stride
from labeling.labels.model import PHASE_TIER, STRIDE, STRIDE_TIER, Label


def stride_labels(result: GaitResult, *, phases: bool = False) -> list[Label]:
    """A suggested label per stride, and with ``phases`` per phase, on the clock of the analysed streams."""

    def label(stride: Stride, start_s: float, end_s: float, name: str, tier: str) -> Label:
        return Label(
            start_s,
            end_s,
            name,
            tier,
            stride.stream,
            author=result.method,
            source="model",
            status="suggested",
            confidence=round(stride.confidence, 3),
        )

    labels = [label(s, s.start_s, s.end_s, STRIDE, STRIDE_TIER) for s in result.strides]
    if phases:
        labels += [label(s, p.start_s, p.end_s, p.name, PHASE_TIER) for s in result.strides for p in s.phases]
    return labels
