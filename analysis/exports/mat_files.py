"""MATLAB: a ``.mat`` file per session."""

from pathlib import Path

import numpy as np

from acquisition.errors import KinelabError
from acquisition.storage.recording import gap_rows
from analysis.exports import tables
from analysis.exports.source import Source, Take

FORMAT_VERSION = 1
_MOST_BYTES = 2**31 - 2**20  # What one variable of a version 5 file holds.
_STREAM_FIELDS = (
    "name",
    "placement",
    "rate_hz",
    "simulated",
    "time_s",
    "samples",
    "channels",
    "units",
    "gaps",
)


def write(source: Source, folder: Path) -> None:
    from scipy.io import savemat

    for take in source.takes():
        if sum(stream.samples.nbytes + stream.times.nbytes for stream in take.streams) > _MOST_BYTES:
            raise KinelabError(
                f"{take.subject}/{take.name} exceeds the 2 GB of a .mat variable. Export HDF5, which "
                "MATLAB reads with h5read."
            )
        path = folder / take.path.parent / f"{take.path.name}.mat"
        path.parent.mkdir(exist_ok=True)
        content = {
            "format_version": FORMAT_VERSION,
            "subject": take.subject,
            "session": take.name,
            "group": take.group,
            "protocol": take.protocol,
            "created": take.created.isoformat(),
            "simulated": take.simulated,
            "streams": _streams(take),
            "labels": tables.columns_of(tables.LABEL_COLUMNS, tables.label_rows(take.labels)),
            "events": tables.columns_of(tables.EVENT_COLUMNS, tables.event_rows(take.events)),
        }
        savemat(path, content, oned_as="column")


def _streams(take: Take) -> np.ndarray:
    """A struct array, because stream names need not be valid field names."""
    structs = np.empty(len(take.streams), dtype=[(name, object) for name in _STREAM_FIELDS])
    for index, stream in enumerate(take.streams):
        structs[index] = (
            stream.name,
            stream.placement,
            float(stream.rate_hz),
            stream.simulated,
            stream.times,
            stream.samples,
            np.array(stream.channel_names, object),
            np.array([channel.unit for channel in stream.channels], object),
            gap_rows(stream.gaps),
        )
    return structs
