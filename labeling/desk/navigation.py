"""Moving about from the keyboard. A ``direction`` is 1 for later and -1 for earlier."""

from bisect import bisect_left
from operator import attrgetter

from labeling.desk.state import Desk
from labeling.labels.editor import NotApplicable
from labeling.labels.model import Label, own_stream, time_order
from labeling.review.movement import Burst
from labeling.review.queue import review_order, waiting

_EPSILON_S = 1e-6


def move_cursor(desk: Desk, to_s: float, *, extend: bool = False) -> None:
    """With ``extend``, the range from where the cursor was, or from the range's far end, is marked.

    Leaving finished labels deselects them, so that the next key makes a label and does not rename them.
    """
    before_s = desk.cursor_s
    desk.set_cursor(to_s)
    if extend:
        ends = desk.marked or (before_s,)
        desk.mark(max(ends, key=lambda end_s: abs(end_s - before_s)), desk.cursor_s, sweeping=desk.sweeping)
    elif not (desk.chaining or desk.marked) and all(
        label.is_truth and not label.start_s <= desk.cursor_s <= label.end_s for label in desk.selected
    ):
        desk.clear()
    desk.wanted_in_view = desk.cursor_s, desk.cursor_s


def step_cursor(desk: Desk, by_s: float, *, extend: bool = False) -> None:
    move_cursor(desk, desk.cursor_s + whole_samples(desk, by_s), extend=extend)


def whole_samples(desk: Desk, step_s: float) -> float:
    """A step as a whole number of sample periods, and at least one."""
    count = max(round(abs(step_s) * desk.stream.rate_hz), 1)
    return (count if step_s > 0 else -count) / desk.stream.rate_hz


def jump_cursor(desk: Desk, direction: int, *, extend: bool = False) -> None:
    """Go to the next place that borders snap to."""
    reach_s = 4.0
    while True:
        ends = desk.cursor_s + direction * _EPSILON_S, desk.cursor_s + direction * reach_s
        if times := [snap.time_s for snap in desk.snap_targets(min(ends), max(ends))]:
            return move_cursor(desk, min(times) if direction > 0 else max(times), extend=extend)
        if reach_s > desk.extent[1] - desk.extent[0]:
            return move_cursor(desk, desk.extent[direction > 0], extend=extend)
        reach_s *= 4


def step_label(desk: Desk, direction: int, *, extend: bool = False) -> None:
    """Select the next label of the table."""
    listed, selected = desk.listed, desk.selected
    if selected:
        place = bisect_left(listed, time_order(selected[-1]), key=time_order)
        is_listed = place < len(listed) and listed[place].id == selected[-1].id
        place += direction if is_listed else min(direction, 0)
    else:
        place = bisect_left(listed, desk.cursor_s - _EPSILON_S, key=attrgetter("start_s")) + min(direction, 0)
    if not 0 <= place < len(listed):
        raise NotApplicable(f"There is no {'later' if direction > 0 else 'earlier'} label.")
    ids = [label.id for label in selected] if extend else []
    turning_back = len(ids) > 1 and ids[-2] == listed[place].id
    desk.select(ids[:-1] if turning_back else [*ids, listed[place].id], go_there=True)


def select_all(desk: Desk) -> None:
    """Select what the table lists; with a marked range, the tier's labels in it."""
    desk.select(desk.selected_ids("select") if desk.marked else [label.id for label in desk.listed])


def step_suggestion(desk: Desk, direction: int, *, after: Label | None = None) -> bool:
    """Select the suggestion that follows ``after`` or the selected one, round and round. False if none."""
    queue = waiting(desk.listed, by_time=desk.review_by_time)
    if not queue:
        return False
    current = after or next((label for label in desk.selected if label.status == "suggested"), None)
    place = min(direction, 0)
    if current:
        key = review_order(by_time=desk.review_by_time)
        place = bisect_left(queue, key(current), key=key)
        place += direction if place < len(queue) and queue[place].id == current.id else min(direction, 0)
    desk.select([queue[place % len(queue)].id], go_there=True)
    return True


def step_movement(desk: Desk, direction: int, *, extend: bool = False) -> bool:
    """Mark the next burst of movement that has no label on the tier yet. False if there is none."""
    bursts = desk.snapper.movements[desk.stream.name].bursts
    here = desk.marked or next(((label.start_s, label.end_s) for label in desk.selected), None)
    if direction > 0:
        after_s = here[1] if here else desk.cursor_s
        ahead = bursts[bisect_left(bursts, after_s + _EPSILON_S, key=attrgetter("end_s")) :]
    else:
        before_s = here[0] if here else desk.cursor_s
        ahead = bursts[: bisect_left(bursts, before_s - _EPSILON_S, key=attrgetter("start_s"))][::-1]
    burst = next((burst for burst in ahead if not _is_labelled(desk, burst)), None)
    if burst is None:
        return False
    ends = burst.start_s, burst.end_s, *(desk.marked or () if extend else ())
    desk.mark(min(ends), max(ends), sweeping=True)
    desk.set_cursor(burst.end_s)
    desk.wanted_in_view = desk.marked
    return True


def _is_labelled(desk: Desk, burst: Burst) -> bool:
    return any(
        2 * (min(label.end_s, burst.end_s) - max(label.start_s, burst.start_s))
        > min(label.duration_s, burst.end_s - burst.start_s)
        for label in desk.editor.index.touching(burst.start_s, burst.end_s, tier=desk.tier)
        if own_stream(label.tier, label.stream) in ("", desk.stream.name)
    )
