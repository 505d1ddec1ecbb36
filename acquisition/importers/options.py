"""What a user can tell the importers, and how they ask for it."""

import math
from dataclasses import dataclass

from acquisition.errors import KinelabError


@dataclass(frozen=True)
class ImportOptions:
    """Everything is found from the file unless it is given here."""

    rate_hz: float | None = None
    placement: str = ""

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not 0 < self.rate_hz < math.inf:
            raise KinelabError(f"The rate must be a positive number of hertz, not {self.rate_hz:g}.")


class NeedsAnswer(KinelabError):
    """The file is ambiguous. ``option`` is the field of ``ImportOptions`` that settles it."""

    def __init__(self, cause: str, option: str, choices: tuple[str, ...] = ()) -> None:
        flag = "--" + option.removesuffix("_hz").replace("_", "-")
        values = "|".join(choices) or {"rate_hz": "HZ"}.get(option, "NAME")
        super().__init__(f"{cause} Settle it with {flag} {values}.")
        self.cause, self.option, self.choices = cause, option, choices
