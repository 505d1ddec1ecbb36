"""Keeping messages about many sessions short."""

from collections.abc import Sequence

_MOST_NOTES = 5


def some(names: Sequence[str]) -> str:
    return names[0] + (f" and {len(names) - 1} more" if len(names) > 1 else "")


def first_few(notes: Sequence[str]) -> list[str]:
    """The first notes on sessions, and how many are not shown."""
    if len(notes) <= _MOST_NOTES + 1:
        return list(notes)
    return [*notes[:_MOST_NOTES], f"There are {len(notes) - _MOST_NOTES} more; see the scores' warnings."]
