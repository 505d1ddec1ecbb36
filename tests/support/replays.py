"""Three public recordings to replay, a short protocol, and the check that a replay was stored truly."""

import numpy as np

REPLAYS = {
    "sock": "gait/llio/exp31.csv",
    "wrist": "gestures/actrectut/subject1.csv",
    "insoles": "insole/walk1_DATA.txt",
}
STREAMS = ["sock", "wrist", "shank_left", "shank_right", "insoles", "handio"]
_ACC_STEP, _GYR_STEP = 0.0083, 0.062  # The coarsest on the wire, in m/s² and deg/s.


def assert_replayed(session, data, duration_s):
    streams = {stream.name: stream for stream in session.streams()}
    assert sorted(streams) == sorted(STREAMS)
    for stream in streams.values():
        assert stream.simulated and stream.lost_samples == 0
        assert abs(len(stream) - duration_s * stream.rate_hz) <= 3 + 0.006 * len(stream)
    rows = np.loadtxt(data / REPLAYS["insoles"], delimiter=",")
    np.testing.assert_array_equal(streams["insoles"].samples, rows[: len(streams["insoles"])])
    for name, steps in (("sock", [_ACC_STEP] * 3 + [_GYR_STEP] * 3), ("wrist", [_ACC_STEP] * 3)):
        rows, stream = np.loadtxt(data / REPLAYS[name], delimiter=",", skiprows=1), streams[name]
        played_s = (np.arange(len(stream)) / stream.rate_hz) % (rows[-1, 0] + np.median(np.diff(rows[:, 0])))
        after = np.searchsorted(rows[:, 0], played_s)
        neighbours = rows[np.clip([after - 1, after], 0, len(rows) - 1), 1:]
        errors = np.abs(neighbours - stream.samples[:, : len(steps)]) / steps
        assert errors.max(axis=2).min(axis=0).max() <= 0.51, name


def short_protocol(folder, *, takes=1, trial_s=0.3):
    path = folder / "short.toml"
    path.write_text(
        f"""format_version = 1
        takes = {takes}
        questions = [{{ key = "distance_m", text = "Distance", unit = "m" }}]
        [[blocks]]
        shuffle = true
        duration_s = {trial_s}
        steps = [{", ".join(f'{{ text = "<b>{name}", label = "{name}" }}' for name in "ABCD")}]
        """
    )
    return path
