"""Which of a session's streams are feet."""

import re
from collections.abc import Iterable, Sequence

from acquisition.storage.recording import StreamHeader
from acquisition.stream import ACC, Stream

_FOOT = re.compile("foot|feet|shoe|sock|heel|instep", re.IGNORECASE)
_ELSEWHERE = re.compile("shank|shin|thigh|knee|wrist|hand|arm|waist|hip|lumbar|chest|head", re.IGNORECASE)


def is_elsewhere(placement: str) -> bool:
    return bool(_ELSEWHERE.search(placement)) and not _FOOT.search(placement)


def has_gait_streams(streams: Iterable[Stream | StreamHeader]) -> bool:
    """Whether there is an accelerometer that is, or may be, on a foot."""
    return any(
        set(ACC) <= {channel.name for channel in stream.channels} and not is_elsewhere(stream.placement)
        for stream in streams
    )


def likely_feet(streams: Sequence[Stream]) -> list[Stream]:
    """Those placed on a foot; failing that, those whose place is unknown; failing that, all."""
    placed = [stream for stream in streams if _FOOT.search(stream.placement)]
    return placed or [stream for stream in streams if not is_elsewhere(stream.placement)] or list(streams)


def side_of(placement: str, name: str) -> str:
    """``left``, ``right`` or nothing. The stream's name decides where the placement does not."""
    for text in (placement, name):
        words = set(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).casefold()))
        sides = [side for side in ("left", "right") if words & {side, side[0], f"{side}foot"}]
        if len(sides) == 1:
            return sides[0]
    return ""
