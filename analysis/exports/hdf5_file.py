"""One self-contained HDF5 file for the whole study."""

from pathlib import Path

import h5py

from acquisition.storage.recording import write_events, write_stream, writing_hdf5
from acquisition.version import VERSION
from analysis.exports import tables
from analysis.exports.source import Source

FORMAT_VERSION = 1


def write(source: Source, folder: Path) -> None:
    with writing_hdf5(folder / "study.h5") as (file, check_room):
        file.attrs.update(format_version=FORMAT_VERSION, kinelab_version=VERSION, study=source.study_name)
        for take in source.takes():
            group = file.create_group(f"sessions/{take.path.as_posix()}")
            group.attrs.update(
                subject=take.subject,
                session=take.name,
                group=take.group,
                protocol=take.protocol,
                created=take.created.isoformat(),
                simulated=int(take.simulated),
            )
            group.create_group("streams", track_order=True)
            for stream in take.streams:
                write_stream(group, stream, compress=True)
            write_events(group, take.events)
            for name, column in tables.columns_of(
                tables.LABEL_COLUMNS, tables.label_rows(take.labels)
            ).items():
                kind = h5py.string_dtype() if column.dtype == object else column.dtype
                group.create_dataset(f"labels/{name}", data=column, dtype=kind)
            check_room()
