"""From a table's text to streams."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from acquisition.errors import KinelabError
from acquisition.importers.assembly import RUN, assemble, run_name
from acquisition.importers.channels import Column, Context, to_devices
from acquisition.importers.limits import MAX_RUNS, check_size
from acquisition.importers.names import parse_axis, split_unit
from acquisition.importers.options import NeedsAnswer, NoSensorData
from acquisition.importers.renaming import Renaming
from acquisition.importers.result import Findings
from acquisition.importers.table import conventions, insoles, shapes
from acquisition.importers.table.body import Body, BodyReader
from acquisition.importers.table.calendar import with_whole_times
from acquisition.importers.table.layout import Layout, find_layout
from acquisition.importers.table.timing import Timing, find_timing
from acquisition.importers.text.cells import fold
from acquisition.importers.wall_clock import ORIGIN
from acquisition.stream import FloatArray, Stream
from acquisition.wording import counted

_MOST_MARKERS = 20_000
_FLAWS = {
    "text": "of text among the samples",
    "short": "with too few cells",
    "long": "with too many cells",
}


def read_table(
    blocks: Iterator[bytes], name: str, context: Context, *, size: int = 0, separator: str | None = None
) -> list[Stream]:
    """``size`` is that of the whole text, where it is known, so that too many values are refused at once."""
    findings = context.findings
    first = next(blocks)
    layout = find_layout(first.decode(errors="replace"), findings.file, separator)
    rows = max(size / len(first), 1) * first.count(b"\n")
    check_size(findings.file, channels=layout.kinds.count("number"), spare=4, rows=rows)
    rest = first.split(b"\n", layout.first_line)[-1]
    decimal = context.options.decimal_mark if separator is None else "."
    findings.headings += [heading.source for heading in layout.headings]
    body = BodyReader(layout, decimal, findings).read(chain([rest], blocks), round(1.1 * rows))
    return _streams(layout, body, name, context)


def _streams(layout: Layout, body: Body, name: str, context: Context) -> list[Stream]:
    findings = context.findings
    columns = [
        Column(heading.source, heading.name, heading.unit, values)
        for heading, values in zip(layout.headings, body.columns, strict=True)
    ]
    if len(columns[0].values) < 2:
        raise NoSensorData(f"{findings.file} holds fewer than two samples.")
    _refuse_labels(columns, layout, findings)
    context = replace(context, usual_units=conventions.usual_units(columns, layout.preamble))
    clocked = with_whole_times(conventions.with_known_clocks(columns, layout.preamble, findings), findings)
    columns, chosen = _renamed(clocked, layout, context)
    if not columns:
        raise KinelabError(f"The column mapping leaves out every column of {findings.file}.")
    stated_hz = conventions.stated_rate(layout.preamble)
    is_log = not layout.has_header and insoles.as_insoles(columns) is not None
    streams: list[Stream] = []
    blocks = [columns] if chosen else shapes.side_by_side(columns)
    for block in blocks:
        timing = find_timing(
            block, context, stated_hz=stated_hz or (insoles.RATE_HZ if is_log else None), chosen=chosen
        )
        signals = [column for column in block if column not in timing.spent]
        if not layout.has_header and (loads := insoles.as_insoles(signals)):
            findings.note("Six columns of loads without a header were read as the insoles' fsr_1 to fsr_6.")
            signals = loads
            if not timing.spent:
                return _insole_runs(loads, timing, body, name, context)
        elif is_log and timing.rate_hz and not (stated_hz or context.options.rate_hz):
            raise NeedsAnswer(f"There is no column of times in {findings.file}, and no rate.", "rate_hz")
        own = f"{name} {len({s.meta['clock'] for s in streams}) + 1}" if streams else name
        streams += _block_streams(signals, timing, own, context)
    _report_flaws(body, findings)
    return streams


def _renamed(
    columns: list[Column | None], layout: Layout, context: Context
) -> tuple[list[Column], Column | None]:
    """The columns under the user's names, without unnamed empty ones, and the one that they call time."""
    renaming, kept, chosen = Renaming(context.options.columns), [], []
    for index, (column, heading) in enumerate(zip(columns, layout.headings, strict=True)):
        name, unit = (column.name, column.unit) if column else (heading.name, "")
        named = renaming.apply(index, heading.source, name, unit)
        is_spare = column and column.values.dtype == float and column.name.startswith("column_")
        if column and is_spare and np.isnan(column.values).all():
            continue
        if not (column and named):
            context.findings.took(heading.source, "")
            continue
        kept.append(replace(column, name=named[0], unit=named[1]))
        if fold(split_unit(renaming.target(index, heading.source, heading.name) or "")[0]) == "time":
            chosen.append(kept[-1])
        if is_spare and layout.has_header and index and named[0] == column.name:
            context.findings.warn(
                f"Column {index + 1} has no name. Check that the header lines up with the rows."
            )
    renaming.report(context.findings)
    return kept, chosen[0] if len(chosen) == 1 else None


def _block_streams(signals: list[Column], timing: Timing, name: str, context: Context) -> list[Stream]:
    findings = context.findings
    signals = shapes.unstacked(signals, timing.times, findings)
    numeric = [column for column in signals if column.values.dtype == float]
    check_size(findings.file, channels=len(numeric))
    meta = {} if timing.origin_s is None else {ORIGIN: timing.origin_s}
    devices = to_devices(numeric, timing.times, context)
    streams: list[Stream] = []
    for part, device in devices.items():
        own = f"{name} {part}" if part and len(devices) > 1 else name
        streams += assemble(own, timing.times, device, findings, rate_hz=timing.rate_hz, meta=meta)
    for column in signals:
        if streams and column not in numeric:
            _mark(column, timing.times, streams[0], findings)
    return streams


def _insole_runs(
    loads: list[Column], timing: Timing, body: Body, name: str, context: Context
) -> list[Stream]:
    runs = insoles.split_runs(loads, body.flaws, context.findings)
    if len(runs) > MAX_RUNS:
        raise KinelabError(
            f"{context.findings.file} is broken in {len(runs):,} places; the limit is {MAX_RUNS} runs."
        )
    streams = []
    for number, rows in enumerate(runs, 1):
        columns = [replace(column, values=column.values[rows]) for column in loads]
        part = replace(timing, times=timing.times[: rows.stop - rows.start])
        for stream in _block_streams(columns, part, run_name(name, number), context):
            streams.append(replace(stream, meta={**stream.meta, RUN: number}))
    if len(runs) == 1:
        _report_flaws(body, context.findings)
    return streams


def _mark(column: Column, times: FloatArray, stream: Stream, findings: Findings) -> None:
    """A column of text becomes markers, one for each stretch of the same text."""
    rows = np.isfinite(times)
    texts, times = column.values[rows], times[rows]
    starts = np.flatnonzero(np.r_[True, texts[1:] != texts[:-1]])
    stretches = [
        (start, end) for start, end in zip(starts, [*starts[1:], len(texts)], strict=True) if texts[start]
    ]
    findings.took(column.source, column.name)
    if stretches and parse_axis(column.name, column.unit):
        raise KinelabError(
            f"In {findings.file}, '{column.source}' holds text such as "
            f"{texts[stretches[0][0]][:30]!r} and not "
            f"numbers. Correct it, or leave it out with --column '{column.source}='."
        )
    if len(stretches) > min(_MOST_MARKERS, len(texts) / 2 + 5):
        findings.warn(
            f"Left out '{column.source}', which holds text such as {texts[stretches[0][0]][:30]!r}."
        )
    elif len(starts) > 1:
        for start, end in stretches:
            end_s = (
                times[start] if end - start == 1 else max(times[start], times[end - 1] + 1 / stream.rate_hz)
            )
            findings.mark(texts[start], times[start], end_s, stream.name)
        findings.note(f"Kept the text of '{column.source}' as {counted(len(stretches), 'marker')}.")


def _report_flaws(body: Body, findings: Findings) -> None:
    for flaw, what in _FLAWS.items():
        if lines := [line for kind, _, line in body.flaws if kind == flaw]:
            findings.warn(f"Left out {counted(len(lines), 'line')} {what}, first line {lines[0]:,}.")


def _refuse_labels(columns: list[Column], layout: Layout, findings: Findings) -> None:
    names = " ".join(fold(column.name) for column in columns[:3])
    is_named = re.search(r"\b(start|onset|begin)\w* (end|stop|offset|duration)", names)
    is_track = (
        not layout.has_header and layout.kinds[:3] == ("number", "number", "text") and layout.width == 3
    )
    if is_named or is_track:
        raise NoSensorData(
            f"{findings.file} holds labels and no samples. Give it with --labels, or to "
            "'kinelab labels import'."
        )
