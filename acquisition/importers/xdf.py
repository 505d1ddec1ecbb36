"""XDF, the format of the Lab Streaming Layer's recorder."""

import io
import logging
import warnings
from itertools import accumulate
from typing import Any

import numpy as np

from acquisition.errors import Cancelled, KinelabError
from acquisition.importers.assembly import assemble
from acquisition.importers.channels import Column, Context, to_devices
from acquisition.importers.names import split_unit
from acquisition.importers.options import ImportOptions
from acquisition.importers.renaming import Renaming
from acquisition.importers.result import Findings
from acquisition.importers.source import Source
from acquisition.importers.xdf_chunks import DAMAGED, sound_chunks
from acquisition.progress import Progress
from acquisition.stream import Stream

logging.getLogger("pyxdf").addHandler(logging.NullHandler())  # We report what matters in our own words.


class _Watched(io.BytesIO):
    """Follows pyxdf as it reads. It takes any exception for damage, so a cancellation is kept here."""

    def __init__(self, chunks: list[memoryview], progress: Progress, findings: Findings) -> None:
        super().__init__(b"".join(chunks))
        self._ends = set(accumulate(map(len, chunks)))
        self._size, self._progress, self._findings = max(self._ends), progress, findings
        self.cancelled: Cancelled | None = None

    def on_chunk(self, *chunk: Any) -> tuple[Any, ...]:
        if self.tell() not in self._ends:
            self._findings.warn(DAMAGED)
            raise ValueError("the samples do not fill their chunk")  # pyxdf skips to the next boundary.
        try:
            self._progress(self.tell() / self._size, f"Reading {self._findings.file}")
        except Cancelled as error:
            self.cancelled = error
            self.seek(0, io.SEEK_END)
        return chunk[:3]


def read_xdf(
    source: Source, name: str, options: ImportOptions, findings: Findings, progress: Progress
) -> list[Stream]:
    """A stream per signal, on the recorder's clock. Marker streams become events."""
    loaded = [entry for entry in _load(source, findings, progress) if len(entry["time_stamps"])]
    signals = [entry for entry in loaded if not _is_markers(entry)]
    streams: list[Stream] = []
    renaming = Renaming(options.columns)
    for entry in signals:
        title, times = _field(entry["info"], "name"), np.asarray(entry["time_stamps"], float)
        rate_hz = float(_field(entry["info"], "nominal_srate") or 0)
        if len(loaded) > 1 and not len(entry.get("clock_times", [0])):
            findings.warn(
                f"The stream '{title}' has no clock offsets, so it may not be aligned with the others."
            )
        context = Context(options, findings, f"{title} {_field(entry['info'], 'type')}")
        for part, device in to_devices(_columns(entry, renaming, findings), times, context).items():
            own = " ".join(filter(None, [name, title * (len(signals) > 1), part]))
            streams += assemble(own, times, device, findings, rate_hz=rate_hz or None, meta={"device": title})
    renaming.report(findings)
    for entry in filter(_is_markers, loaded):
        for time_s, values in zip(entry["time_stamps"], entry["time_series"], strict=True):
            text = " ".join(value if isinstance(value, str) else f"{value:g}" for value in values)
            if np.isfinite(time_s):
                findings.mark(text, time_s, time_s, streams[0].name if streams else "")
        findings.note(f"Kept {len(entry['time_stamps']):,} markers of '{_field(entry['info'], 'name')}'.")
    return streams


def _load(source: Source, findings: Findings, progress: Progress) -> list[dict[str, Any]]:
    import pyxdf

    file = _Watched(sound_chunks(source.read(), findings), progress, findings)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            loaded, _ = pyxdf.load_xdf(file, on_chunk=file.on_chunk, dejitter_timestamps=False)
    except Exception as error:  # pyxdf passes on whatever its parsers raise.
        raise KinelabError(f"{findings.file} is a damaged XDF file ({error}). Copy it again.") from error
    if file.cancelled:
        raise file.cancelled
    for entry in loaded:
        stated = _field((entry.get("footer") or {}).get("info") or {}, "sample_count")
        if stated.isdigit() and int(stated) > len(entry["time_stamps"]) + 1:
            findings.warn(
                f"The stream '{_field(entry['info'], 'name')}' is damaged: {len(entry['time_stamps']):,} of "
                f"its {int(stated):,} samples could be read."
            )
    return list(loaded)


def _field(node: dict[str, Any], key: str) -> str:
    value = (node.get(key) or [""])[0]
    return value.strip() if isinstance(value, str) else ""


def _is_markers(entry: dict[str, Any]) -> bool:
    info = entry["info"]
    irregular = float(_field(info, "nominal_srate") or 0) == 0
    is_named = any(word in _field(info, "type").casefold() for word in ("marker", "event", "trigger"))
    return _field(info, "channel_format") == "string" or (irregular and is_named)


def _columns(entry: dict[str, Any], renaming: Renaming, findings: Findings) -> list[Column]:
    with np.errstate(invalid="ignore"):
        samples = np.asarray(entry["time_series"], float)
    try:
        described = [node or {} for node in entry["info"]["desc"][0]["channels"][0]["channel"]]
    except (KeyError, IndexError, TypeError):
        described = []
    columns = []
    for index, values in enumerate(samples.T):
        node = (
            described[index]
            if len(described) == samples.shape[1] and isinstance(described[index], dict)
            else {}
        )
        label = _field(node, "label") or _field(node, "name") or f"ch_{index + 1}"
        name, unit = split_unit(label)
        findings.headings.append(label)
        if named := renaming.apply(index, label, name, unit or _field(node, "unit")):
            columns.append(Column(label, *named, values))
    return columns
