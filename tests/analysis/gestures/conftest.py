from functools import cache

import pytest

from analysis.gestures.training import train
from tests.support.gestures import device_for, names_for, simulated_study


@pytest.fixture(scope="session")
def takes(tmp_path_factory):
    """Sessions of three simulated people with the device that a method was made for. Not to be changed."""

    @cache
    def with_device(device, names):
        return simulated_study(tmp_path_factory.mktemp(device), names, device, people=3, noises=2).sessions()

    return lambda method="default": with_device(device_for(method), names_for(method))


@pytest.fixture(scope="session")
def trained(takes):
    return cache(lambda method: train(takes(method), method=method, score=False))
