"""Things that happened during a recording, beside the samples."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

MARKER = "marker"
CUE = "cue"


@dataclass(frozen=True)
class Event:
    """A marker or a protocol cue, on the recording's clock. ``end_s`` equals ``start_s`` for a point.

    A cue's ``data`` holds JSON values: ``action`` (what the participant was asked to do), ``label`` and
    ``tier`` (the label it seeds, if any) and ``outcome`` (``done``, ``skipped`` or ``redone``).
    """

    kind: str
    text: str
    start_s: float
    end_s: float
    data: Mapping[str, Any] = field(default_factory=dict)
