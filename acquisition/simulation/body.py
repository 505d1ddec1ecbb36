"""The simulated body over time: actions become phrases, and phrases become tracks."""

from typing import assert_never

import numpy as np

from acquisition.simulation import actions, arm, legs
from acquisition.simulation.kata import kata
from acquisition.simulation.person import Person
from acquisition.simulation.phrase import Phrase
from acquisition.simulation.tracks import COLUMNS, OFF, SOLES, WEIGHT, WRIST, YAW, Track
from acquisition.simulation.truth import Truth
from acquisition.stream import GRAVITY

_HANDLING_S = 0.4
"""The time it takes to step off the insoles, or to set down a weight."""


class Body:
    def __init__(self, person: Person, seed: int) -> None:
        self._person, self._random = person, person.random("movements", seed)
        self._phrases: list[Phrase] = []
        self._origins = {part: np.zeros(width) for part, width in COLUMNS.items()}
        self._tracks: dict[str, Track] = {}
        self._heading_deg, self._is_off = 0.0, False

    @property
    def busy_until_s(self) -> float:
        return max((phrase.end_s for phrase in self._phrases), default=-np.inf)

    def perform(self, action: actions.Action, start_s: float) -> float:
        """Plan an action, and return the time at which it ends."""
        phrases = self._phrases_of(action, start_s)
        is_off = isinstance(action, actions.Unload | actions.Weight)
        if is_off != self._is_off and not isinstance(action, actions.Still):
            phrases.insert(0, change := Phrase(start_s, self._heading_deg))
            change.move(SOLES, OFF, 0, _HANDLING_S, 1 if is_off else -1)
            self._is_off = is_off
        self._phrases += phrases
        self._heading_deg += sum(phrase.turn_deg for phrase in phrases)
        self._tracks.clear()
        return max([start_s + getattr(action, "duration_s", 0.0), *(phrase.end_s for phrase in phrases)])

    def interrupt(self, at_s: float) -> None:
        """Give up the phrases that have not begun by then."""
        self._phrases = [phrase for phrase in self._phrases if phrase.start_s <= at_s]
        self._heading_deg, self._is_off = self._final(WRIST, YAW), self._final(SOLES, OFF) > 0.5
        self._tracks.clear()

    def forget(self, before_s: float) -> None:
        """Keep only the outcome of the phrases that were over by then."""
        for phrase in self._phrases:
            if phrase.end_s < before_s:
                for part, moves in phrase.moves.items():
                    for column, _, _, amount in moves:
                        self._origins[part][column] += amount
        self._phrases = [phrase for phrase in self._phrases if phrase.end_s >= before_s]
        self._tracks.clear()

    def track(self, part: str) -> Track:
        if part not in self._tracks:
            moves = [move for phrase in self._phrases for move in phrase.moves.get(part, ())]
            self._tracks[part] = Track(moves, self._origins[part].copy())
        return self._tracks[part]

    def truth(self, from_s: float = -np.inf) -> Truth:
        """Of the phrases that begin from then on and are not forgotten."""
        return Truth.of(fact for p in self._phrases if p.start_s >= from_s for fact in p.facts)

    def _final(self, part: str, column: int) -> float:
        moves = (move for phrase in self._phrases for move in phrase.moves.get(part, ()))
        return float(self._origins[part][column] + sum(move[3] for move in moves if move[0] == column))

    def _phrases_of(self, action: actions.Action, start_s: float) -> list[Phrase]:
        person, heading_deg, random = self._person, self._heading_deg, self._random
        phrase = Phrase(start_s, heading_deg)
        match action:
            case actions.Still() | actions.Unload():
                return []
            case actions.Walk():
                return legs.walk(person, action, start_s, heading_deg, random)
            case actions.Stairs():
                return legs.stairs(person, action, start_s, heading_deg, random)
            case actions.Kata():
                return kata(person, start_s, heading_deg, random)
            case actions.Daily(duration_s):
                return arm.daily(start_s, duration_s, heading_deg, random)
            case actions.Jump():
                legs.jump(phrase, random)
            case actions.Turn(degrees):
                legs.turn(phrase, degrees, random)
            case actions.Gesture(name):
                arm.gesture(phrase, person, name, random)
            case actions.Noise():
                arm.noise(phrase, random)
            case actions.Weight(sensor, duration_s):
                handling_s = min(_HANDLING_S, duration_s / 4)
                times_s = [0, handling_s, duration_s - handling_s, duration_s]
                phrase.swing(SOLES, WEIGHT + sensor - 1, times_s, [GRAVITY, GRAVITY])
            case _:
                assert_never(action)
        return [phrase]
