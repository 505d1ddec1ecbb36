from contextlib import ExitStack

import pytest

from acquisition.devices.emulation.rig import SimulatedRig
from acquisition.recording.rigs import connect_simulated
from tests.support.recording import part_of_rig


@pytest.fixture
def connect(study):
    """`connect("sock", "wrist")` gives a recorder whose devices stream, and their emulators by name."""
    with ExitStack() as stack:

        def connect(*names):
            simulated = SimulatedRig(None, rig=part_of_rig(*names))
            recorder = stack.enter_context(connect_simulated(simulated, folder=study.folder))
            recorder.wait_until_streaming()
            return recorder, simulated.devices

        yield connect
