"""What the editing keys do to the range, the selection or the cursor."""

from collections.abc import Callable

from labeling.desk.navigation import step_movement, step_suggestion, whole_samples
from labeling.desk.state import Desk
from labeling.labels.editor import NotApplicable
from labeling.labels.model import STRIDE, STRIDE_TIER, Border, Label, may_be_one_event, own_stream
from labeling.review.queue import confident

_PULL_REACH_S = 10.0


def create(desk: Desk, start_s: float, end_s: float, name: str = "") -> None:
    """Add and select a label. A stride needs no naming."""
    name = name or (STRIDE if desk.tier == STRIDE_TIER else "")
    ids = desk.editor.add(
        min(start_s, end_s), max(start_s, end_s), name, tier=desk.tier, stream=desk.stream.name
    )
    desk.select(ids)


def give_name(desk: Desk, name: str) -> None:
    """Name the selected labels of the tier, else the marked range, else a point at the cursor."""
    if selected := [label for label in desk.selected if label.tier == desk.tier]:
        _judge(desk, selected, lambda ids: desk.editor.rename(ids, name))
        return
    sweeping = desk.sweeping
    start_s, end_s = desk.reach or (desk.cursor_s, desk.cursor_s)
    create(desk, start_s, end_s, name)
    if sweeping and not step_movement(desk, 1):
        desk.clear()


def go_on(desk: Desk) -> None:
    """Accept the selected suggestions and select the next; without any, mark the next movement."""
    if desk.chaining:
        chain(desk, desk.cursor_s)
    elif suggestions := [label for label in desk.selected if label.status == "suggested"]:
        _judge(desk, suggestions, desk.editor.accept)
    elif not ((not desk.sweeping and step_suggestion(desk, 1)) or step_movement(desk, 1)):
        raise NotApplicable("No suggestion waits, and no unlabelled movement follows.")


def delete(desk: Desk) -> None:
    """Delete labels and reject suggestions. A marked movement is passed over."""
    if desk.sweeping:
        if not step_movement(desk, 1):
            desk.clear()
        return
    labels = filter(None, map(desk.editor.index.get, desk.selected_ids("delete")))
    _judge(desk, list(labels), desk.editor.delete)


def accept_above(desk: Desk, least_confidence: float) -> int:
    ids = [label.id for label in confident(desk.listed, least_confidence)]
    accepted = len(desk.editor.accept(ids))
    desk.clear()
    step_suggestion(desk, 1)
    return accepted


def reject_listed(desk: Desk) -> None:
    desk.editor.delete([label.id for label in desk.listed if label.status == "suggested"])


def choose_tier(desk: Desk, tier: str) -> None:
    """Change the tier. A marked range stays, to be named on the new one."""
    if not desk.marked:
        desk.clear()
    desk.set_tier(tier)


def show_range(desk: Desk, start_s: float, end_s: float) -> None:
    desk.mark(start_s, end_s)
    desk.set_cursor(start_s)
    desk.wanted_in_view = desk.marked


def mark_border(desk: Desk, border: Border) -> None:
    """Start or end the marked range at the cursor."""
    at_s = desk.cursor_s
    start_s, end_s = desk.marked or (at_s, at_s)
    if border == "start":
        desk.mark(at_s, end_s if start_s < end_s > at_s else at_s, sweeping=desk.sweeping)
    else:
        desk.mark(min(start_s, at_s), at_s, sweeping=desk.sweeping)


def pull_border(desk: Desk, border: Border) -> None:
    """Bring to the cursor that border of the selected labels, or of the tier's, which is nearest."""
    if desk.marked:
        return mark_border(desk, border)
    at_s, foot = desk.cursor_s, own_stream(desk.tier, desk.stream.name)
    near = desk.editor.index.touching(at_s - _PULL_REACH_S, at_s + _PULL_REACH_S, tier=desk.tier)
    labels = desk.selected or [label for label in near if foot in ("", label.stream)]
    if not labels:
        raise NotApplicable("No label is near the cursor. Select one to move its border.")
    label = min(labels, key=lambda label: abs(label.time_of(border) - at_s))
    desk.editor.move_border(label.id, border, at_s)
    return desk.select([label.id])


def nudge(desk: Desk, border: Border | None, by_s: float) -> None:
    """Move a border of the marked range or the selected label; without ``border``, the whole of it."""
    by_s = whole_samples(desk, by_s)
    if desk.marked:
        start_s, end_s = desk.marked
        desk.mark(
            start_s + by_s * (border != "end"), end_s + by_s * (border != "start"), sweeping=desk.sweeping
        )
        return
    desk.select(ids := desk.selected_ids("move"))
    if border is None:
        desk.editor.shift(ids, by_s)
    elif len(ids) > 1:
        raise NotApplicable("Select one label to move its border.")
    else:
        to_s = by_s + desk.selected[0].time_of(border)
        desk.editor.move_border(ids[0], border, to_s)
        desk.set_cursor(to_s)


def split(desk: Desk) -> None:
    halves = desk.editor.split(desk.selected_ids("split"), desk.cursor_s)
    if not halves:
        raise NotApplicable("Put the cursor inside the label, where it is to be split.")
    desk.select(halves[1::2])


def merge(desk: Desk) -> None:
    """Merge the selected labels; a single one merges with the next of its tier."""
    ids = desk.selected_ids("merge")
    if len(ids) == 1 and (first := desk.editor.index.get(ids[0])):
        later = desk.editor.index.touching(first.start_s, desk.extent[1], tier=first.tier)
        ids += [
            label.id for label in later if label.start_s > first.start_s and may_be_one_event(label, first)
        ][:1]
    desk.select(desk.editor.merge(ids))


def chain(desk: Desk, at_s: float) -> None:
    """Set the next border of a chain: it ends one label and starts the next."""
    if desk.chain_s is not None and at_s != desk.chain_s:
        name = next((label.name for label in desk.selected if label.tier == desk.tier), "")
        create(desk, desk.chain_s, at_s, name)
    desk.chain_s = at_s
    desk.set_cursor(at_s)


def set_chaining(desk: Desk, chaining: bool) -> None:
    desk.chaining, desk.chain_s = chaining, None
    desk.clear()


def undo(desk: Desk) -> None:
    last = desk.selected[-1:]
    _show(desk, desk.editor.undo())
    if desk.chaining and last and not desk.editor.index.get(last[0].id):
        desk.chain_s = last[0].start_s if desk.chain_s == last[0].end_s else last[0].end_s
        before = desk.editor.index.touching(desk.chain_s, desk.chain_s, tier=desk.tier)
        desk.select(label.id for label in before[:1])


def redo(desk: Desk) -> None:
    _show(desk, desk.editor.redo())


def _show(desk: Desk, ids: list[str]) -> None:
    # A large step, such as "accept all", is not selected: the next key would rename all of it.
    desk.select(ids[:1] if len(ids) <= 3 else [], go_there=True)


def _judge(desk: Desk, labels: list[Label], verdict: Callable[[list[str]], object]) -> None:
    verdict([label.id for label in labels])
    if labels[-1].status == "suggested" and not step_suggestion(desk, 1, after=labels[-1]):
        desk.clear()
