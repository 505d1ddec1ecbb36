"""Where two annotators differ, and the consensus that settles it."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from labeling.agreement.measures import match_labels
from labeling.labels.history import Edit, LabelHistory
from labeling.labels.model import Label

Choice = Literal["first", "second", "middle", "neither"]
BORDER_TOLERANCE_S = 0.1
# Lower than for event F1: here a loose match is one question about borders, not two about lone labels.
_SAME_EVENT_IOU = 0.2


@dataclass(frozen=True)
class Item:
    """One event as the two annotators saw it, on aligned time. One of them may have missed it."""

    first: Label | None
    second: Label | None
    problem: Literal["", "name", "borders", "only first", "only second"]

    @property
    def labels(self) -> list[Label]:
        return [label for label in (self.first, self.second) if label]

    @property
    def start_s(self) -> float:
        return min(label.start_s for label in self.labels)

    @property
    def end_s(self) -> float:
        return max(label.end_s for label in self.labels)

    @property
    def id(self) -> str:
        """The id of its consensus label. Being derived, it lets a comparison resume where it was left."""
        ids = "+".join(sorted(label.id for label in self.labels))
        return hashlib.sha256(ids.encode()).hexdigest()[:16]


def compare_labels(
    first: Sequence[Label], second: Sequence[Label], *, tolerance_s: float = BORDER_TOLERANCE_S
) -> list[Item]:
    """Every event of either annotator, in time order. Labels of equal name are paired before others."""
    items = []
    left, right = {label.id: label for label in first}, {label.id: label for label in second}
    for by_name in (True, False):
        groups: dict[tuple[str, str], tuple[list[Label], list[Label]]] = {}
        for side, labels in enumerate((left, right)):
            for label in labels.values():
                groups.setdefault((label.tier, label.name if by_name else ""), ([], []))[side].append(label)
        for ours, theirs in groups.values():
            for a, b in match_labels(ours, theirs, min_iou=_SAME_EVENT_IOU):
                close = max(abs(a.start_s - b.start_s), abs(a.end_s - b.end_s)) <= tolerance_s + 1e-9
                items.append(Item(a, b, "name" if not by_name else "" if close else "borders"))
                del left[a.id], right[b.id]
    items += [Item(label, None, "only first") for label in left.values()]
    items += [Item(None, label, "only second") for label in right.values()]
    return sorted(items, key=lambda item: (item.start_s, item.end_s))


def open_disagreements(items: Iterable[Item], consensus: LabelHistory) -> list[Item]:
    return [item for item in items if item.problem and item.id not in consensus.stored]


def settle(consensus: LabelHistory, item: Item, choice: Choice, *, items: Iterable[Item] = ()) -> None:
    """Decide one item. In the same step, those of ``items`` that both agree on enter the consensus."""
    consensus.edit(
        "Settle", lambda: {**_agreed(consensus, items), item.id: _decided(consensus, item, choice)}
    )


def adopt_agreed(consensus: LabelHistory, items: Iterable[Item]) -> int:
    """Put what both agree on into the consensus, with borders halfway. Returns how many were new."""
    return len(consensus.edit("Adopt agreed labels", lambda: _agreed(consensus, items)))


def _agreed(consensus: LabelHistory, items: Iterable[Item]) -> Edit:
    new = (item for item in items if not item.problem and item.id not in consensus.stored)
    return {item.id: _decided(consensus, item, "middle") for item in new}


def _decided(consensus: LabelHistory, item: Item, choice: Choice) -> Label:
    a, b = item.labels[0], item.labels[-1]
    if choice == "middle":
        chosen: Label | None = replace(
            a,
            start_s=(a.start_s + b.start_s) / 2,
            end_s=(a.end_s + b.end_s) / 2,
            author=" and ".join(dict.fromkeys(label.author for label in (a, b) if label.author)),
            note="; ".join(dict.fromkeys(label.note for label in (a, b) if label.note)),
        )
    else:
        chosen = {"first": item.first, "second": item.second, "neither": None}[choice]
    # "There is nothing here" is a decision too, and is stored as a rejected label.
    return replace(chosen or replace(a, status="rejected"), id=item.id).on_own_time(consensus.alignment)
