"""A known movement, and tables of it written in the ways that apps write them."""

import numpy as np

from acquisition.importers.reader import read_file
from acquisition.stream import ACC, GRAVITY, GYR

RATE_HZ = 50
TIMES = np.arange(400) / RATE_HZ
PLAIN_HEADER = "time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z"


def movement(times=TIMES):
    """Rocking about y, so that gravity turns as the gyroscope says: acc in m/s² and gyr in deg/s."""
    angle, speed = 0.3 + 0.5 * np.sin(3 * times), 1.5 * np.cos(3 * times)
    noise = np.random.default_rng(1).normal(0, 0.02, (2, len(times), 3))
    acc = GRAVITY * np.column_stack([-np.sin(angle), 0 * times, np.cos(angle)]) + noise[0]
    return acc, np.degrees(np.column_stack([0 * times, speed, 0 * times]) + noise[1] / 4)


ACC_VALUES, GYR_VALUES = movement()


def lines_of(*columns, separator=","):
    """Each of `columns` is a list of texts, an array or a matrix."""
    cells = [c for each in columns for c in (np.transpose(each) if np.ndim(each) == 2 else [each])]
    return [separator.join(map(_text, row)) for row in zip(*cells, strict=True)]


def _text(value):
    return ("" if np.isnan(value) else f"{value:.7f}") if isinstance(value, float) else str(value)


def plain_lines(times=TIMES):
    return [PLAIN_HEADER, *lines_of(times, ACC_VALUES[: len(times)], GYR_VALUES[: len(times)])]


def write(path, lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(("\n".join(lines) + "\n").encode())
    return path


def read_lines(folder, lines, options=None, name="take.csv"):
    return read_file(write(folder / name, lines), options)


def assert_is_the_movement(stream, *, start_s=0.0, gyr=True):
    np.testing.assert_allclose(stream.times, TIMES + start_s, atol=1e-5)
    np.testing.assert_allclose(stream.columns(ACC), ACC_VALUES, atol=1e-4)
    if gyr:
        np.testing.assert_allclose(stream.columns(GYR), GYR_VALUES, atol=1e-4)
    assert abs(stream.rate_hz - RATE_HZ) < 0.01
    assert not stream.gaps


def snapshot(folder):
    """Everything in a folder, apart from the empty lock files."""
    paths = [path for path in folder.rglob("*") if path.suffix != ".lock"]
    return {path: path.is_file() and path.read_bytes() for path in paths}
