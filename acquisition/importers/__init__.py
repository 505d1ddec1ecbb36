"""Reading the files that labs already have."""

from acquisition.importers.options import ImportOptions, NeedsAnswer, NoSensorData
from acquisition.importers.reader import read_file
from acquisition.importers.result import ImportedFile

__all__ = ["ImportOptions", "ImportedFile", "NeedsAnswer", "NoSensorData", "read_file"]
