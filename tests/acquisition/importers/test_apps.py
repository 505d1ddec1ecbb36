"""One movement, laid out as different apps and loggers lay it out, always reads the same."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from acquisition.importers.mapping import load_mapping, save_mapping
from acquisition.importers.options import ImportOptions, NeedsAnswer
from acquisition.importers.reader import read_file
from acquisition.importers.wall_clock import ORIGIN
from acquisition.stream import ACC, GRAVITY, GYR
from tests.support.tables import ACC_VALUES as A
from tests.support.tables import GYR_VALUES as W
from tests.support.tables import TIMES as T
from tests.support.tables import assert_is_the_movement, lines_of, read_lines, write

G, RAD, N = A / GRAVITY, np.radians(W), np.arange(len(T))
MS = 20 * N
START = datetime(2024, 2, 1, 23, 59, 57)
START_S = 1706831997


def stamps(form, cut=0):
    return [f"{START + timedelta(seconds=t):{form}}"[: -cut or None] for t in T]


def xyz(form):
    return ",".join(form.format(axis, axis.upper()) for axis in "xyz")


LAYOUTS = {
    "short names with units": ([f"t [ms],{xyz('a{0} [mg]')},{xyz('g{0} [rad/s]')}"], MS, 1000 * G, RAD),
    "units as endings": ([f"timestamp_us,{xyz('accel_{0}_g')},{xyz('gyro_{0}_rad_s')}"], 1000 * MS, G, RAD),
    "more endings": ([f"timeMs,{xyz('acc_{0}_ms2')},{xyz('gyr_{0}_dps')}"], MS, A, W),
    "slash units": ([f"t/s,{xyz('a{0} / m/s²')},{xyz('w{0} / °/s')}"], T, A, W),
    "no units at all": ([f"millis,{xyz('a{0}')},{xyz('g{0}')}"], MS, G, RAD),
    "axis first": ([f"TIME,{xyz('{1}ACC')},{xyz('{1}_GYRO')}"], T, A, W),
    "units row": ([f"Time,{xyz('Acc{1}')},{xyz('Gyr{1}')}", "[ms],[g],[g],[g],[°/s],[°/s],[°/s]"], MS, G, W),
    "units row with blanks": ([f"Time,{xyz('Acc{1}')},{xyz('Gyr{1}')}", ",g,g,g,,,"], T, G, W),
    "merged group row": (["Time (s),Accelerometer (g),,,Gyroscope (rad/s),,", ",X,Y,Z,X,Y,Z"], T, G, RAD),
    "group row above": (
        [",Accel,Accel,Accel,Gyro,Gyro,Gyro", "Time,X,Y,Z,X,Y,Z", "s,g,g,g,dps,dps,dps"],
        T,
        G,
        W,
    ),
    "wrapped cells": (
        ['"Time\n(ms)",' + xyz('"Acc {1}\n(g)"') + "," + xyz('"Gyr {1}\n(rad/s)"')],
        MS,
        G,
        RAD,
    ),
    "commented header": (["# logger 2.1", f"# t,{xyz('a{0}')},{xyz('g{0}')}"], T, A, W),
    "numbers in the preamble": (
        [
            "Serial,1234",
            "Gain,1,2,3",
            "0.1,0.2",
            "",
            f"Zeit (s),{xyz('Beschleunigung {0} (m/s²)')},{xyz('Drehrate {0} (rad/s)')}",
        ],
        *(T, A, RAD),
    ),
    "Physics Toolbox": ([f"time,{xyz('gF{0}')},{xyz('a{0}')},{xyz('w{0}')}"], T, G, A - A.mean(axis=0), RAD),
    "MetaWear": (
        [f"epoc (ms),timestamp (+0100),elapsed (s),{xyz('{0}-axis (g)')},{xyz('{0}-axis (deg/s)')}"],
        *(1000 * START_S + MS, stamps("%Y-%m-%dT%H.%M.%S.%f", 3), T, G, W),
    ),
    "SensorLog": (
        [
            f"loggingTime(txt),loggingSample(N),{xyz('accelerometerAcceleration{1}(G)')},{xyz('gyroRotation{1}(rad/s)')},{xyz('motionUserAcceleration{1}(G)')}"
        ],
        *(stamps("%Y-%m-%d %H:%M:%S.%f +0100"), N, G, RAD, G / 9),
    ),
    "WitMotion": (
        [f"time,DeviceName,{xyz('Acc{1}(g)')},{xyz('As{1}(°/s)')},{xyz('Angle{1}(°)')}"],
        *(stamps("%Y-%m-%d %H:%M:%S:%f", 3), ["WT901(a1)"] * len(T), G, W, A),
    ),
    "ROS": (
        [
            f"%time,field.header.seq,{xyz('field.angular_velocity.{0}')},{xyz('field.linear_acceleration.{0}')}"
        ],
        *(10**9 * START_S + 10**6 * MS, N, RAD, A),
    ),
    "Xsens MT": (
        [
            "// Start Time: Unknown",
            "// Update Rate: 50.0Hz",
            f"PacketCounter,SampleTimeFine,{xyz('Acc_{1}')},{xyz('Gyr_{1}')}",
        ],
        *((N + 65400) % 65536, [""] * len(T), A, RAD),
    ),
    "Xsens ticks of 10 kHz": (
        [f"PacketCounter,SampleTimeFine,{xyz('Acc_{1}')},{xyz('Gyr_{1}')}"],
        N,
        200 * N,
        A,
        RAD,
    ),
    "Xsens DOT": ([f"PacketCounter,SampleTimeFine,{xyz('Acc_{1}')},{xyz('Gyr_{1}')}"], N, 20000 * N, A, W),
    "ActiGraph": (
        [
            "-- Data File Created By ActiGraph GT3X+ at 50 Hz  Filter Normal --",
            "Start Time 10:00:00",
            "-----",
            f"{xyz('Accelerometer {1}')},{xyz('Gyroscope {1}')}",
        ],
        *(G, W),
    ),
    "rate as a setting": (
        ["Sampling rate (Hz):,50", "Baud rate,9600", f"{xyz('Acc {1}')},{xyz('Gyro {1}')}"],
        A,
        W,
    ),
    "index of a data frame": ([f",Time,{xyz('acc_{0}')},{xyz('gyr_{0}')}"], N, T, A, W),
    "row names of R": ([f"time,{xyz('acc_{0}')},{xyz('gyr_{0}')}"], N + 1, T, A, W),
    "time last": ([f"{xyz('gyr_{0}')},{xyz('acc_{0}')},dt,time (ms)"], W, A, 0 * N + 20, MS),
    "date and clock apart": (
        [f"Date,Time,{xyz('acc_{0}')},{xyz('gyr_{0}')}"],
        stamps("%d.%m.%Y"),
        stamps("%H:%M:%S.%f"),
        A,
        W,
    ),
    "seconds beside a clock": (
        [f"Clock,{xyz('acc_{0}')},{xyz('gyr_{0}')},t_ms"],
        stamps("%H:%M:%S"),
        A,
        W,
        MS,
    ),
    "a time column per axis": (
        [f"{xyz('ACC {1} Time Series (s),ACC {1} (G)')},{xyz('GYRO {1} Time Series (s),GYRO {1} (deg/s)')}"],
        *(each for column in (*G.T, *W.T) for each in (T, column)),
    ),
    "gravity beside the sensor": (
        [f"t,{xyz('grav_{0} (g)')},{xyz('acc_{0}')},{xyz('gyr_{0}')}"],
        T,
        -G,
        A,
        W,
    ),
    "a browser's names": (
        [f"t,{xyz('acceleration.{0} (g)')},{xyz('accelerationIncludingGravity.{0}')},{xyz('gyr_{0}')}"],
        *(T, G / 9, A, W),
    ),
    "rate in kHz": (["Sampling frequency (kHz): 0.05", f"{xyz('Acc {1}')},{xyz('Gyro {1}')}"], A, W),
    "rates of other things": (
        [
            "GPS update rate: 1 Hz",
            "Low-pass at 20 Hz",
            "Sample rate: 50",
            f"{xyz('Acc {1}')},{xyz('Gyro {1}')}",
        ],
        *(A, W),
    ),
    "seconds and nanoseconds": (
        [f"stamp.sec,stamp.nanosec,{xyz('acc_{0}')},{xyz('gyr_{0}')}"],
        *(START_S + MS // 1000, MS % 1000 * 10**6, A, W),
    ),
    "a time column per sensor": ([f"X[s],{xyz('ACC.{1} [g]')},X[s],{xyz('GYRO.{1} [deg/s]')}"], T, G, T, W),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_reads_as_the_movement_also_through_its_saved_mapping(tmp_path, layout, both_parsers):
    header, *columns = LAYOUTS[layout]
    file = read_lines(tmp_path, [*header, *lines_of(*columns)])
    (stream,) = file.streams
    assert_is_the_movement(stream)
    assert file.warnings == ()
    save_mapping(tmp_path / "mapping.json", ImportOptions(), file)
    again = read_file(file.path, load_mapping(tmp_path / "mapping.json"))
    assert (again.streams[0].channels, again.warnings) == (stream.channels, ())
    assert_is_the_movement(again.streams[0])


@pytest.mark.parametrize(
    ("times", "origin_s"),
    [
        (START_S + T, START_S),
        (1000 * START_S + MS, START_S),
        (10**6 * START_S + 1000 * MS, START_S),
        (10**9 * START_S + 10**6 * MS, START_S),
        ([f"{25569 + (START_S + t) / 86400:.11f}" for t in T], START_S),
        (stamps("%Y-%m-%dT%H:%M:%S.%f"), START_S),
        (stamps("%Y-%m-%dT%H:%M:%S.%fZ"), START_S),
        (stamps("%Y-%m-%d %H:%M:%S.%f+02:00"), START_S - 7200),
        (stamps("%Y-%m-%d %H:%M:%S.%f -0500"), START_S + 18000),
        ([stamp.rstrip("0").rstrip(".") for stamp in stamps("%Y-%m-%d %H:%M:%S.%f")], START_S),
        (stamps("%Y/%m/%d %H:%M:%S.%f"), START_S),
        (stamps("%d/%m/%Y %H:%M:%S.%f"), START_S),
        (stamps("%m/%d/%y %I:%M:%S.%f %p"), START_S),
        (stamps('"%d.%m.%Y %H:%M:%S,%f"'), START_S),
        (stamps("%d-%b-%Y %H:%M:%S.%f"), START_S),
        (stamps('"%a, %B %d, %Y %H:%M:%S.%f"'), START_S),
        (stamps("%Y%m%d_%H%M%S.%f"), START_S),
        (stamps("%H:%M:%S.%f"), 86397),
        ([f"0:00:{t:06.3f}" for t in T], None),
        ([f"0 days 00:00:{t:06.3f}" for t in T], None),
        ([f"00:{t:05.2f}" for t in T], None),
    ],
    ids=lambda value: str(value[1]) if np.ndim(value) else "",
)
def test_every_spelling_of_time_counts_from_the_first_sample(tmp_path, times, origin_s):
    (stream,) = read_lines(tmp_path, [f"Timestamp,{xyz('acc_{0}')}", *lines_of(times, A)]).streams
    assert_is_the_movement(stream, gyr=False)
    assert stream.meta.get(ORIGIN) == pytest.approx(origin_s, abs=1e-3)


LATE = MS + 700
CLOCKS = [START + timedelta(milliseconds=int(ms)) for ms in LATE]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Hour,Minute,Second,Millisecond", "{0.hour},{0.minute},{0.second},{1}"),
        ("Time,ms", "{0:%H:%M:%S},{1}"),
        ("Time", "{0.hour}:{0.minute}:{0.second}.{1}"),
        ("Time", "{0:%H%M%S}.{1:03}"),
        ("Time", "{0:%H%M%S}{1:03}"),
        ("Time", "{0:%Y%m%d%H%M%S}.{1:03}"),
    ],
)
def test_the_fields_of_a_clock_are_one_time_across_midnight(tmp_path, header, form):
    times = [form.format(clock, clock.microsecond // 1000) for clock in CLOCKS]
    file = read_lines(tmp_path, [f"{header},{xyz('acc_{0}')}", *lines_of(times, A)])
    for each in (file, read_file(file.path, ImportOptions(columns=file.columns))):
        (stream,) = each.streams
        assert (stream.channel_names, each.warnings) == (ACC, ())
        np.testing.assert_allclose(stream.times - stream.times[0], T, atol=0.004)


@pytest.mark.parametrize("header", [[], ["Start Time,2024-02-01 10:00:00"], ["t,acc_v,acc_ml,acc_ap"]])
def test_axes_that_no_analysis_would_find_are_reported(tmp_path, header):
    file = read_lines(tmp_path, [*header, *lines_of(stamps("%Y-%m-%d %H:%M:%S.%f"), G)])
    assert (len(file.streams[0]), len(file.streams[0].channels)) == (len(T), 3)
    assert "--column" in file.warnings[0]


def test_a_change_of_zone_within_a_file_is_no_gap(tmp_path):
    times = [
        f"2024-03-31T01:59:{56 + t:06.3f}+01:00" if t < 4 else f"2024-03-31T03:00:{t - 4:06.3f}+02:00"
        for t in T
    ]
    assert_is_the_movement(
        read_lines(tmp_path, [f"t,{xyz('acc_{0}')}", *lines_of(times, A)]).streams[0], gyr=False
    )


def test_relative_times_stay_as_they_are_and_carry_over_a_counters_end(tmp_path):
    start = 2**32 - 3_000_000
    lines = [f"micros,{xyz('acc_{0}')}", *lines_of((start + 1000 * MS) % 2**32, A)]
    assert_is_the_movement(read_lines(tmp_path, lines).streams[0], start_s=start / 1e6, gyr=False)


def test_columns_parted_by_spaces(tmp_path, both_parsers):
    lines = ["Time (s)  ax (g)  ay (g)  az (g)", *(f"  {line}" for line in lines_of(T, G, separator="   "))]
    assert_is_the_movement(read_lines(tmp_path, lines).streams[0], gyr=False)


def test_sensors_stacked_in_rows_are_told_apart(tmp_path):
    rows = zip(lines_of(T, ["ACC"] * len(T), A), lines_of(T, ["GYRO"] * len(T), W), strict=True)
    lines = ["time_s,sensor,x,y,z", *(line for pair in rows for line in pair)]
    (stream,) = read_lines(tmp_path, lines).streams
    assert_is_the_movement(stream)


@pytest.mark.parametrize("interleaved", [True, False])
def test_devices_stacked_in_rows_become_streams(tmp_path, interleaved):
    rows = np.array([lines_of(0 * N + 1, T, A), lines_of(0 * N + 2, T, -A)])
    first, second = read_lines(
        tmp_path, [f"id,time_s,{xyz('acc_{0}')}", *(rows.T if interleaved else rows).ravel()]
    ).streams
    assert_is_the_movement(first, gyr=False)
    np.testing.assert_allclose(second.columns(ACC), -A, atol=1e-6)


def test_devices_side_by_side_become_streams(tmp_path):
    header = (
        f"time_s,{xyz('left_acc_{0}')},{xyz('left_gyr_{0}')},{xyz('right_acc_{0}')},{xyz('right_gyr_{0}')}"
    )
    left, right = read_lines(tmp_path, [header, *lines_of(T, A, W, A, W)]).streams
    assert (left.name, right.name) == ("take left", "take right")
    assert_is_the_movement(right)


def test_devices_with_a_clock_each_become_streams(tmp_path):
    header = f"A1_Timestamp,{xyz('A1_Accel_{1}')},B2_Timestamp,{xyz('B2_Accel_{1}')}"
    file = read_lines(tmp_path, [header, *lines_of(T, A, T + 0.5, A)])
    for first, second in (file.streams, read_file(file.path, ImportOptions(columns=file.columns)).streams):
        assert_is_the_movement(first, gyr=False)
        assert_is_the_movement(second, start_s=0.5, gyr=False)


def test_a_slower_channel_is_a_stream_but_a_dropout_is_not(tmp_path):
    slow, failing = np.where(N % 5 == 0, T, np.nan), np.where((N > 50) & (N < 250), np.nan, T)
    file = read_lines(tmp_path, [f"time_s,{xyz('acc_{0}')},temp,emg", *lines_of(T, A, slow, failing)])
    assert [(s.channel_names, s.rate_hz) for s in file.streams] == [((*ACC, "emg"), 50), (("temp",), 10)]
    assert "199 values of emg" in file.warnings[0]


def test_a_column_of_text_becomes_markers(tmp_path, both_parsers):
    activity = ["walk"] * 100 + [""] * 200 + ['"sit, down"'] * 100
    file = read_lines(tmp_path, [f"time_s,{xyz('acc_{0}')},activity", *lines_of(T, A, activity)])
    assert [(e.text, e.start_s, round(e.end_s, 6)) for e in file.events] == [
        ("walk", 0, 2),
        ("sit, down", 6, 8),
    ]


STILL = np.random.default_rng(2).normal(0, 0.6, A.shape)
QUESTIONS = {
    "no time": ([xyz("acc_{0}")], [A], {"rate_hz": 50}),
    "only a counter": ([f"sample,{xyz('acc_{0}')}"], [N, A], {"rate_hz": 50}),
    "time that only counts": ([f"time,{xyz('acc_{0}')}"], [N, A], {"rate_hz": 50}),
    "time rounded by a spreadsheet": (
        [f"time,{xyz('acc_{0}')}"],
        [["1.70766E+18"] * len(T), A],
        {"rate_hz": 50},
    ),
    "time in steps of 10 ms": ([f"time_10ms,{xyz('acc_{0}')}"], [2 * N, A], {"rate_hz": 50}),
    "a rate that reads two ways": (["Sample rate: 1,000 Hz", xyz("acc_{0}")], [A], {"rate_hz": 50}),
    "an IMU without a header": ([], [A, W], {"rate_hz": 50}),
    "1 Hz in ms or 1 kHz in µs": ([f"time,{xyz('acc_{0}')}"], [1000 * N, A], {"time_unit": "us"}),
    "no gravity": ([f"time_s,{xyz('a{0}')}"], [T, STILL], {"acc_unit": "g"}),
    "counts of 16384 to the g": (
        [f"time,{xyz('a{0}')}"],
        [T, (16384 * G).astype(int)],
        {"acc_unit": "counts"},
    ),
    "counts about 512": ([f"time,{xyz('a{0}')}"], [T, (512 + 102 * G).astype(int)], {"acc_unit": "counts"}),
    "an unknown unit": ([f"time,{xyz('acc_{0} (V)')}"], [T, STILL], {"acc_unit": "counts"}),
    "a slow gyroscope alone": ([f"time,{xyz('gyro_{0}')}"], [T, RAD], {"gyr_unit": "rad/s"}),
    "a gyroscope in counts": (
        [f"time,{xyz('gyro_{0}')}"],
        [T, (16.4 * W).astype(int)],
        {"gyr_unit": "counts"},
    ),
    "thousands or decimals": (["time_ms,load"], [MS, [f'"1,{n + 100}"' for n in N]], {"decimal": "point"}),
}


@pytest.mark.parametrize("case", QUESTIONS)
def test_an_ambiguous_file_names_the_flag_that_settles_it(tmp_path, case):
    header, columns, answer = QUESTIONS[case]
    path = write(tmp_path / "take.csv", [*header, *lines_of(*columns)])
    with pytest.raises(NeedsAnswer) as asked:
        read_file(path)
    assert [asked.value.option] == list(answer)
    assert f"--{asked.value.option.removesuffix('_hz').replace('_', '-')} " in str(asked.value)
    (stream,) = read_file(path, ImportOptions(**answer)).streams
    assert len(stream) == len(T)
    assert stream.rate_hz == (1000 if "time_unit" in answer else 50)
    assert "counts" not in answer.values() or not set(stream.channel_names) & {*ACC, *GYR}


def test_a_counter_shows_lost_samples(tmp_path):
    lines = [f"Packet,{xyz('acc_{0}')}", *np.delete(lines_of((N + 200) % 256, A), [100, 101, 102])]
    (stream,) = read_lines(tmp_path, lines, ImportOptions(rate_hz=50)).streams
    assert (stream.lost_samples, stream.duration_s) == (3, T[-1])


def test_a_unit_that_the_values_contradict_is_reported(tmp_path):
    file = read_lines(tmp_path, [f"time_s,{xyz('a{0} (m/s2)')}", *lines_of(T, G)])
    assert "look like g" in file.warnings[0]


def test_our_own_names_with_other_units_are_converted_aloud(tmp_path):
    file = read_lines(tmp_path, [f"time_s,{xyz('acc_{0}')},{xyz('gyr_{0}')}", *lines_of(T, G, RAD)])
    assert_is_the_movement(file.streams[0])
    assert len(file.warnings) == 2


def test_columns_without_a_header_can_be_mapped(tmp_path):
    columns = {"1": "", "2": "acc_z (g)", "3": "acc_y (g)", "4": "acc_x (g)", "5": "time (ms)", "9": "mts"}
    file = read_lines(tmp_path, lines_of(W[:, 0], G[:, ::-1], MS), ImportOptions(columns=columns))
    assert_is_the_movement(file.streams[0], gyr=False)
    assert "names '9'" in file.warnings[0]
