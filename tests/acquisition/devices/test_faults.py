"""Every fault against every driver, through the emulators."""

import numpy as np
import pytest

from acquisition.devices.base import DeviceError
from acquisition.devices.emulation.faults import Fault
from acquisition.devices.emulation.insoles import InsoleFirmware
from acquisition.devices.emulation.link import LinkModel
from acquisition.devices.emulation.shimmer import ShimmerFirmware
from tests.support.devices import INSOLES, SHIMMER, Bench

WITH_CLOCK = {
    "shimmer": lambda link: Bench(SHIMMER, ShimmerFirmware(), link),
    "shimmer without CRC": lambda link: Bench(SHIMMER, ShimmerFirmware(version=(0, 8, 0)), link),
    "shimmer with 16-bit ticks": lambda link: Bench(SHIMMER, ShimmerFirmware(version=(0, 5, 0)), link),
    "insoles": lambda link: Bench(INSOLES, InsoleFirmware(), link),
    "s3-sock": lambda link: Bench.ble("s3-sock", link),
    "handio": lambda link: Bench.ble("handio", link),
    "movella-dot": lambda link: Bench.ble("movella-dot", link),
    "nordic-uart-csv": lambda link: Bench.ble("nordic-uart-csv", link),
}
WITHOUT_CLOCK = {
    "witmotion": lambda link: Bench.ble("witmotion-wt901ble", link),
    "plain lines": lambda link: Bench(INSOLES, InsoleFirmware(plain=True), link),
}
# Only a checksum shows damage that leaves a packet's shape intact.
UNDETECTABLE = {
    ("shimmer without CRC", Fault.GARBLE_BYTES),
    ("shimmer with 16-bit ticks", Fault.GARBLE_BYTES),
    ("movella-dot", Fault.GARBLE_BYTES),
    ("nordic-uart-csv", Fault.LOSE_BYTES),
}


def started(name, link=None):
    bench = (WITH_CLOCK | WITHOUT_CLOCK)[name](link).open()
    bench.run(0.7)
    return bench


def assert_true_to_the_device(bench, got):
    """Values and columns are right, and every missing sample is counted."""
    assert bench.errors().max() < 0.032
    periods = np.diff(bench.true_times()) * bench.info.rate_hz * (1 + bench.device.link.drift_ppm * 1e-6)
    np.testing.assert_allclose(got.lost[1:], periods - 1, atol=3 if got.restarted else 0.5)
    if not got.restarted:
        np.testing.assert_allclose(
            np.diff(got.ticks) / bench.info.tick_hz * bench.info.rate_hz, periods, atol=0.01
        )


@pytest.mark.parametrize(
    ("name", "fault"), [(n, f) for n in WITH_CLOCK for f in Fault if (n, f) not in UNDETECTABLE]
)
def test_a_spoilt_packet_costs_that_sample_alone(name, fault):
    bench = started(name)
    for _ in range(3):
        bench.device.inject(fault)
        got = bench.run(0.3)
    assert not got.restarted
    assert_true_to_the_device(bench, got)
    # A line that has lost its end takes the next one with it.
    cost = (
        0
        if fault in (Fault.SPLIT, Fault.MERGE)
        else 2
        if (name, fault) == ("nordic-uart-csv", Fault.CUT)
        else 1
    )
    assert got.lost.sum() == 3 * cost


@pytest.mark.parametrize("version", [(0, 5, 0), (0, 8, 0)])
@pytest.mark.parametrize("seed", range(4))
def test_without_a_crc_lost_or_added_bytes_shift_no_column(version, seed):
    bench = Bench(SHIMMER, ShimmerFirmware(version=version), seed=seed).open()
    for fault in [Fault.LOSE_BYTES, Fault.INSERT_BYTES, Fault.CUT] * 20:
        bench.run(0.1)
        bench.device.inject(fault)
    got = bench.run(0.3)
    assert_true_to_the_device(bench, got)
    assert got.lost.sum() == 60


@pytest.mark.parametrize("name", ["shimmer", "insoles", "s3-sock", "handio"])
def test_a_storm_of_faults_never_yields_a_wrong_sample(name):
    bench, random = started(name, LinkModel(drift_ppm=200)), np.random.default_rng(1)
    # Straight after a loss, a repeated tick is that of the missing sample, so it looks right.
    faults = [fault for fault in Fault if fault is not Fault.REPEATED_TICK]
    for _ in range(100):
        for fault in random.choice(faults, random.integers(1, 3)):
            bench.device.inject(fault)
        got = bench.run(0.05)
    assert not got.restarted and 50 < got.lost.sum() < 200
    assert_true_to_the_device(bench, got)


@pytest.mark.parametrize("name", WITH_CLOCK)
def test_on_a_link_that_loses_a_fifth_every_sample_that_came_is_kept(name):
    bench, random, dropped = started(name), np.random.default_rng(2), 0
    for count in random.integers(1, 4, 30).tolist():
        bench.device.drop_samples(count)
        dropped += count
        bench.run(8 / bench.info.rate_hz)
    got = bench.run(0.5)
    assert got.lost.sum() == dropped and not got.restarted
    assert_true_to_the_device(bench, got)


@pytest.mark.parametrize("name", WITH_CLOCK)
@pytest.mark.parametrize("outage_s", [0.3, 3, 700, 9000])
def test_an_outage_is_sized_exactly_even_past_a_wrap(name, outage_s):
    bench = started(name, LinkModel(drift_ppm=50))
    bench.device.go_silent(outage_s)
    bench.clock.sleep(outage_s)
    got = bench.run(0.5)
    assert not got.restarted
    assert got.lost.sum() == pytest.approx(outage_s * bench.info.rate_hz, rel=1e-4, abs=5)
    assert_true_to_the_device(bench, got)


@pytest.mark.parametrize("name", WITH_CLOCK)
def test_a_reconnection_continues_the_stream_with_a_counted_gap(name):
    bench = started(name)
    bench.device.disconnect(4)
    with pytest.raises(DeviceError, match="is down"):
        bench.run(1)
    bench.driver.close()
    with pytest.raises(DeviceError, match="does not answer"):
        bench.open()
    bench.clock.sleep(4)
    got = bench.open().run(0.5)
    assert got.restarted == (name == "insoles")  # Opening the port resets an Arduino.
    assert np.count_nonzero(got.lost) == 1
    assert_true_to_the_device(bench, got)


@pytest.mark.parametrize("name", [name for name in WITH_CLOCK if "16-bit" not in name])
def test_a_restarted_clock_is_flagged_and_adds_no_wrap(name):
    bench = started(name)
    bench.device.restart_clock()
    got = bench.run(0.5)
    (restart,) = (batch for batch in bench.batches if batch.restarted)
    assert restart.ticks[0] / bench.info.tick_hz < 0.05
    assert got.lost.sum() <= 6
    assert_true_to_the_device(bench, got)


@pytest.mark.parametrize("name", WITH_CLOCK | WITHOUT_CLOCK)
@pytest.mark.parametrize("stall_s", [0.5, 1.2])
def test_stalls_are_neither_loss_nor_restart(name, stall_s):
    got = started(name, LinkModel(drift_ppm=-200, stall_s=stall_s, stall_every_s=4)).run(9)
    assert np.diff(got.arrivals_s).max() > 0.9 * stall_s
    assert got.lost.sum() == 0 and not got.restarted


@pytest.mark.parametrize("fault", [Fault.LOSE_BYTES, Fault.INSERT_BYTES, Fault.SPLIT, Fault.MERGE, Fault.CUT])
def test_frames_with_only_a_prefix_resynchronise(fault):
    bench = started("witmotion")
    for _ in range(5):
        bench.device.inject(fault)
        got = bench.run(0.3)
    assert got.lost.sum() == (0 if fault in (Fault.SPLIT, Fault.MERGE) else 5)
    start_s = bench.device.true_times(np.array([0]), got.arrivals_s[:1])[0] % 0.02
    candidates_s = got.arrivals_s[0] // 0.02 * 0.02 + start_s - 0.02 * np.arange(5)
    sensed = [bench.device.source.sample(first_s + got.ticks / 50) for first_s in candidates_s]
    assert min(np.abs(got.samples - values).max() for values in sensed) < 0.032


@pytest.mark.parametrize("name", WITHOUT_CLOCK)
def test_without_a_clock_an_outage_is_sized_by_the_host_and_starts_a_new_fit(name):
    bench = started(name)
    bench.device.go_silent(3)
    got = bench.run(4)
    assert got.restarted
    assert got.lost.sum() == pytest.approx(3 * bench.info.rate_hz, abs=6)
