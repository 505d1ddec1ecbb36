"""The rig: which devices a lab records, at which addresses, worn where."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from acquisition.devices.toml_files import Section, read_toml, validated
from acquisition.errors import KinelabError
from acquisition.storage.files import write_text
from acquisition.storage.names import clean_name

FORMAT_VERSION = 1
_KINDS_BY_SETTING = {
    "profile": ("ble",),
    "baud": ("shimmer", "insoles"),
    **dict.fromkeys(("accelerometer", "acc_range_g", "gyr_range_dps"), ("shimmer",)),
}


class DeviceSpec(Section):
    """One device. Its name becomes the stream's. See docs/devices.md for the settings."""

    name: str
    kind: Literal["shimmer", "insoles", "ble"]
    address: str = ""
    placement: str = ""
    profile: str = ""
    rate_hz: float | None = Field(default=None, ge=1, le=2048)
    baud: int = Field(default=115200, ge=300, le=4_000_000)
    accelerometer: Literal["wide_range", "low_noise"] = "wide_range"
    acc_range_g: Literal[2, 4, 8, 16] = 16
    gyr_range_dps: Literal[250, 500, 1000, 2000] = 2000

    @field_validator("name")
    @classmethod
    def _usable_name(cls, name: str) -> str:
        try:
            return clean_name(name, what="device")
        except KinelabError as error:
            raise ValueError(str(error).rstrip(".")) from error

    @model_validator(mode="after")
    def _settings_fit_the_kind(self) -> Self:
        if self.kind == "ble" and not self.profile:
            raise ValueError("a BLE device needs a profile")
        if self.kind == "ble" and self.rate_hz is not None:
            raise ValueError("a BLE device takes its rate_hz from its profile")
        for setting, kinds in _KINDS_BY_SETTING.items():
            if self.kind not in kinds and getattr(self, setting) != DeviceSpec.model_fields[setting].default:
                raise ValueError(f"{setting} has no effect on a device of kind '{self.kind}'")
        return self


class Rig(Section):
    devices: tuple[DeviceSpec, ...] = ()

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        for field in ("name", "address"):
            values = [value for device in self.devices if (value := getattr(device, field))]
            if twice := [v for v in values if sum(v.casefold() == other.casefold() for other in values) > 1]:
                raise ValueError(f"two devices have the {field} '{twice[0]}'")
        return self


STANDARD_RIG = Rig(
    devices=(
        DeviceSpec(name="sock", kind="ble", profile="s3-sock", placement="right_foot"),
        DeviceSpec(name="wrist", kind="shimmer", rate_hz=51.2, placement="wrist"),
        DeviceSpec(name="shank_left", kind="shimmer", rate_hz=102.4, placement="left_shank"),
        DeviceSpec(name="shank_right", kind="shimmer", rate_hz=102.4, placement="right_shank"),
        DeviceSpec(name="insoles", kind="insoles", placement="insoles"),
        DeviceSpec(name="handio", kind="ble", profile="handio", placement="wrist"),
    )
)


def make_spec(**fields: Any) -> DeviceSpec:
    """A DeviceSpec from a user's input; mistakes raise KinelabError."""
    return validated(DeviceSpec, fields, source="The device")


def make_rig(devices: Iterable[DeviceSpec]) -> Rig:
    return validated(Rig, {"devices": tuple(devices)}, source="The rig")


def is_profile_file(profile: str) -> bool:
    """A profile is named by its path, or without the suffix if it is built in."""
    return profile.lower().endswith(".toml")


def load_rig(path: Path) -> Rig:
    """Read a rig file. The paths of profiles in it are relative to its folder."""
    rig = validated(Rig, read_toml(path, version=FORMAT_VERSION), source=path)
    return make_rig(
        device.model_copy(update={"profile": str(path.absolute().parent / device.profile)})
        if is_profile_file(device.profile)
        else device
        for device in rig.devices
    )


def save_rig(path: Path, rig: Rig) -> None:
    lines = [f"format_version = {FORMAT_VERSION}"]
    folder = path.absolute().parent
    for device in rig.devices:
        settings = device.model_dump(exclude_defaults=True)
        profile = Path(device.profile).absolute()
        if is_profile_file(device.profile):
            # A profile beside the rig stays valid when the folder moves to another computer.
            is_near = profile.is_relative_to(folder)
            settings["profile"] = profile.relative_to(folder).as_posix() if is_near else os.fspath(profile)
        lines += ["", "[[devices]]", *(f"{key} = {_toml(value)}" for key, value in settings.items())]
    write_text(path, "\n".join(lines) + "\n")


def _toml(value: str | float) -> str:
    # JSON's strings and numbers are valid TOML, but for an unescaped DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
