"""The sizes beyond which a file is refused. docs/importing.md states them."""

from acquisition.errors import KinelabError

MAX_FILE_BYTES = 4 * 1024**3
MAX_WORKBOOK_BYTES = 1024**3
MAX_TEXT_TABLE_BYTES = 200 * 1024**2
MAX_CHANNELS = 1024
MAX_VALUES = 300_000_000
MAX_LINE_BYTES = 1024**2
MAX_RUNS = 200
MAX_FOLDER_FILES = 10_000


def check_size(name: str, *, channels: int, rows: float = 0, spare: int = 0) -> None:
    """``spare`` of the channels may yet turn out to be times or counters."""
    if channels - spare > MAX_CHANNELS:
        raise KinelabError(
            f"{name} has {channels:,} columns, and the limit is {MAX_CHANNELS:,} channels. Each row must be "
            "one moment and each column one channel."
        )
    if channels * rows > MAX_VALUES:
        raise KinelabError(
            f"{name} holds more than the limit of {MAX_VALUES:,} values. Split it into shorter files."
        )
