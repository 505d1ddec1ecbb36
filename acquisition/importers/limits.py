"""The sizes beyond which a file is refused. docs/importing.md states them."""

MAX_FILE_BYTES = 4 * 1024**3
MAX_WORKBOOK_BYTES = 1024**3
MAX_TEXT_TABLE_BYTES = 200 * 1024**2
MAX_CHANNELS = 1024
MAX_VALUES = 500_000_000
