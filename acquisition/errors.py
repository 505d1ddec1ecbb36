"""The exceptions that Kinelab raises on purpose."""


class KinelabError(Exception):
    """Something the user can act on. The message names the cause and the way out, and is shown as it is."""


class NewerFormatError(KinelabError):
    """A file comes from a later release. It is left untouched."""


class Cancelled(KinelabError):
    """The user stopped a long task."""

    def __init__(self, message: str = "Cancelled.") -> None:
        super().__init__(message)
