"""Running a fitted method on labelled recordings, and noting what it got right."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from analysis.gestures.dataset import Recording
from analysis.gestures.method import GestureMethod
from analysis.gestures.pieces import Mark, Piece, mask_of
from analysis.gestures.regrid import CHUNK_SAMPLES
from analysis.gestures.results import NO_GESTURE, Prediction
from analysis.gestures.spotter import Detection
from labeling.matching import match_intervals

Example = tuple[Recording, Piece, Mark]


@dataclass
class Outcome:
    """``named`` holds labelled gestures that were only named; ``spotted``, a run through whole recordings.

    The counts are of samples in and between gestures, and of those that the run put on the right side.
    """

    subject: str
    named: list[Prediction] = field(default_factory=list)
    spotted: list[Prediction] = field(default_factory=list)
    inside: int = 0
    inside_right: int = 0
    outside: int = 0
    outside_right: int = 0


def examples_in(recordings: Iterable[Recording]) -> list[Example]:
    return [(each, piece, mark) for each in recordings for piece in each.pieces for mark in piece.marks]


def name_examples(method: GestureMethod, examples: Sequence[Example], draw: int = 0) -> list[Prediction]:
    named = method.named([piece.cut(mark.start, mark.end) for _, piece, mark in examples])
    return [
        _prediction(method, example, example[2].name, name, confidence, draw)
        for example, (name, confidence) in zip(examples, named, strict=True)
    ]


def spot_piece(
    method: GestureMethod, recording: Recording, piece: Piece, outcome: Outcome, skipped: Sequence[Mark] = ()
) -> None:
    """Add a piece's result to ``outcome``. The ``skipped`` gestures, such as templates, count for nothing."""
    spotter, length = method.spotter(), len(piece.samples)
    chunks = (piece.cut(start, start + CHUNK_SAMPLES) for start in range(0, length, CHUNK_SAMPLES))
    found = [detection for chunk in chunks for detection in spotter.push(chunk)] + spotter.finish()
    marks = [mark for mark in piece.marks if mark not in skipped]
    inside = mask_of(_spans(marks), length)
    counted = inside | piece.background
    found = [each for each in found if counted[each.start : each.end].mean() > 0.5]
    claimed = mask_of(_spans(found), length)
    outcome.inside += int(inside.sum())
    outcome.inside_right += int((inside & claimed).sum())
    outcome.outside += int(piece.background.sum())
    outcome.outside_right += int((piece.background & ~claimed).sum())

    matched = dict(match_intervals(_spans(marks), _spans(found)))
    pairs: list[tuple[Mark, str, Detection | None]] = [
        (mark, mark.name, found[matched[index]] if index in matched else None)
        for index, mark in enumerate(marks)
    ]
    pairs += [
        (found[index], NO_GESTURE, found[index]) for index in set(range(len(found))) - set(matched.values())
    ]
    for mark, truth, detection in sorted(pairs, key=lambda pair: pair[0].start):
        name, confidence = (detection.name, detection.confidence) if detection else (NO_GESTURE, None)
        outcome.spotted.append(_prediction(method, (recording, piece, mark), truth, name, confidence, 0))


def _spans(marks: Sequence[Mark]) -> list[tuple[int, int]]:
    return [(mark.start, mark.end) for mark in marks]


def _prediction(
    method: GestureMethod, example: Example, truth: str, name: str, confidence: float | None, draw: int
) -> Prediction:
    recording, piece, mark = example
    start_s, end_s = (piece.origin_s + place / method.rate_hz for place in (mark.start, mark.end))
    where = recording.subject, recording.session, recording.stream
    return Prediction(*where, start_s, end_s, truth, name, confidence, draw)
