"""What can be set on each method. This module is quick to import."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from acquisition.errors import KinelabError

TASKS = ("recognition", "spotting", "personal")
Value = bool | int | float
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def _setting(
    default: Any, label: str, low: float = 0, high: float = 1, unit: str = "", paper: str = ""
) -> Any:
    return field(
        default=default, metadata={"label": label, "unit": unit, "paper": paper, "min": low, "max": high}
    )


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Every field has a range, which is checked."""

    def __post_init__(self) -> None:
        for entry in fields(self):
            value, low, high = getattr(self, entry.name), entry.metadata["min"], entry.metadata["max"]
            whole = isinstance(entry.default, int)
            if not low <= value <= high or (whole and value != int(value)):
                kind = "a whole number " if whole else ""
                raise KinelabError(f"{entry.name} must be {kind}from {low:g} to {high:g}, not {value}.")
            convert: Any = type(entry.default)
            object.__setattr__(self, entry.name, convert(value))


@dataclass(frozen=True, kw_only=True)
class DefaultParameters(Parameters):
    kernels: int = _setting(1200, "Random convolutions", 50, 10_000)
    warp_share: float = _setting(0.3, "Warping band", 0, 1, "of the gesture")
    threshold: float = _setting(0.4, "Spotting threshold", 0.05, 0.95)
    tolerance: float = _setting(1.0, "Tolerance before rejection", 0.1, 100)


@dataclass(frozen=True, kw_only=True)
class RecurrenceParameters(Parameters):
    """What `gesturekeeper` and `forest` share: the spotting and the features."""

    window_samples: int = _setting(125, "RQA window", 20, 1000, "samples", "125")
    step_samples: int = _setting(25, "RQA step", 1, 250, "samples", "25")
    dimension: int = _setting(4, "Embedding dimension m", 1, 10, paper="4")
    delay_samples: int = _setting(1, "Embedding delay τ", 1, 25, "samples", "1")
    estimate_embedding: bool = _setting(False, "Estimate m and τ from the data")
    epsilon_g: float = _setting(0.1, "Recurrence threshold ε", 1e-4, 10, "g", "0.1")
    spotting_cost: float = _setting(3.0, "Spotting SVM: C", 1e-3, 1e3, paper="3")
    spotting_gamma: float = _setting(0.95, "Spotting SVM: γ", 1e-3, 10, paper="0.95")
    spotting_degree: int = _setting(3, "Spotting SVM: degree", 1, 5, paper="3")
    spotting_coefficient: float = _setting(2.0, "Spotting SVM: coefficient", 0, 10, paper="2")
    statistics_kept: int = _setting(43, "Statistical features kept", 0, 1000, paper="43")
    samples_per_axis: int = _setting(10, "Samples per axis", 0, 100, paper="10")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.statistics_kept and not self.samples_per_axis:
            raise KinelabError("statistics_kept and samples_per_axis cannot both be 0: no feature is left.")
        if (self.dimension - 1) * self.delay_samples > self.window_samples - 3:
            raise KinelabError("The embedding does not fit the window: lower dimension or delay_samples.")
        if self.step_samples > self.window_samples:
            raise KinelabError("step_samples cannot exceed window_samples.")


@dataclass(frozen=True, kw_only=True)
class GestureKeeperParameters(RecurrenceParameters):
    cost: float = _setting(1.0, "Naming SVM: C", 1e-3, 1e4, paper="1")
    gamma: float = _setting(0.005, "Naming SVM: γ", 1e-6, 10, paper="0.005")
    noise_sd: float = _setting(0.5, "Noise on the training copy", 0, 10, "SD", "0.5")


@dataclass(frozen=True, kw_only=True)
class ForestParameters(RecurrenceParameters):
    trees: int = _setting(100, "Trees", 1, 2000, paper="100")
    depth: int = _setting(10, "Tree depth", 1, 30, paper="10")
    noise_sd: float = _setting(0.0, "Noise on the training copy", 0, 10, "SD")


@dataclass(frozen=True, kw_only=True)
class HandioParameters(Parameters):
    use_muscle: bool = _setting(True, "Use the muscle channel")
    learn_weight: bool = _setting(True, "Learn the fusion weight")
    acc_weight: float = _setting(0.66, "Weight of acceleration", paper="0.66")
    median_samples: int = _setting(5, "Median filter", 1, 15, "samples")
    high_pass_hz: float = _setting(0.2, "High-pass on acceleration", 0.01, 5, "Hz")
    low_threshold_sd: float = _setting(3.0, "Low threshold", 0.5, 100, "SD at rest")
    high_threshold_sd: float = _setting(5.0, "High threshold", 0.5, 100, "SD at rest")
    onset_s: float = _setting(0.06, "Activity that starts a segment", 0, 2, "s")
    ending_s: float = _setting(0.25, "Rest that ends a segment", 0.02, 2, "s")
    warp_share: float = _setting(0.2, "Warping window", 0, 1, "of the gesture")
    slope_steps: int = _setting(3, "Slope constraint", 1, 100, "steps")
    gate: float = _setting(1.0, "Muscle gate", 0.05, 100)
    tolerance: float = _setting(1.0, "Tolerance before rejection", 0.1, 100)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.low_threshold_sd > self.high_threshold_sd:
            raise KinelabError("low_threshold_sd cannot exceed high_threshold_sd.")


PARAMETERS: Mapping[str, type[Parameters]] = {
    "default": DefaultParameters,
    "gesturekeeper": GestureKeeperParameters,
    "forest": ForestParameters,
    "handio": HandioParameters,
}


@dataclass(frozen=True)
class Sweep:
    """One of the papers' sweeps. A parameter with a single value is held at it."""

    label: str
    methods: tuple[str, ...]
    grid: Mapping[str, tuple[Value, ...]]


_FEATURE_METHODS = ("gesturekeeper", "forest")
SWEEPS = {
    "samples": Sweep(
        "Samples per axis",
        _FEATURE_METHODS,
        {"samples_per_axis": tuple(range(4, 13)), "statistics_kept": (0,)},
    ),
    "svm": Sweep(
        "C and γ", ("gesturekeeper",), {"cost": (0.1, 1.0, 10.0, 100.0), "gamma": (0.001, 0.005, 0.02, 0.1)}
    ),
    "noise": Sweep("Training noise", _FEATURE_METHODS, {"noise_sd": (0.0, 0.25, 0.5, 0.75, 1.0, 1.5)}),
    "fusion": Sweep(
        "Fusion weight",
        ("handio",),
        {"acc_weight": (0.0, 0.2, 0.4, 0.5, 0.66, 0.8, 0.9, 1.0), "learn_weight": (False,)},
    ),
}


def parameters_for(method: str, parameters: Parameters | None = None) -> Parameters:
    """The given parameters, checked against the method, or its defaults."""
    if method not in PARAMETERS:
        raise KinelabError(f"There is no gesture method '{method}'. The methods: {', '.join(PARAMETERS)}.")
    if parameters is not None and not isinstance(parameters, PARAMETERS[method]):
        raise KinelabError(f"The method {method} takes {PARAMETERS[method].__name__}.")
    return parameters or PARAMETERS[method]()


def is_gesture(name: str) -> bool:
    """False for the label names that mark a stretch as holding no gesture."""
    return name.casefold() not in ("none", "(none)", "null", "noise", "background", "rest")


def check_task(task: str) -> None:
    if task not in TASKS:
        raise KinelabError(f"There is no task '{task}'. The tasks: {', '.join(TASKS)}.")


def check_names(method: str, names: Sequence[str]) -> None:
    known = [entry.name for entry in fields(parameters_for(method))]
    if unknown := [name for name in names if name not in known]:
        raise KinelabError(f"The method {method} has no parameter '{unknown[0]}'. It has {', '.join(known)}.")


def parse_values(method: str, setting: str) -> tuple[str, tuple[Value, ...]]:
    """The name and values of ``NAME=VALUE`` or ``NAME=VALUE,VALUE``."""
    name, _, texts = (part.strip() for part in setting.partition("="))
    check_names(method, [name])
    switch = isinstance(getattr(parameters_for(method), name), bool)
    try:
        return name, tuple(_TRUTHS[t.strip().lower()] if switch else float(t) for t in texts.split(","))
    except (KeyError, ValueError):
        wanted = "true or false" if switch else "a number with a decimal point"
        raise KinelabError(f"In '{setting}', write {name}= and then {wanted}.") from None


def with_settings(method: str, settings: Sequence[str]) -> Parameters:
    """A method's parameters, changed by ``NAME=VALUE`` texts."""
    changes = dict(parse_values(method, setting) for setting in settings)
    if several := [name for name, values in changes.items() if len(values) > 1]:
        raise KinelabError(f"{several[0]} takes one value, with a decimal point. A sweep takes several.")
    return replace(parameters_for(method), **{name: values[0] for name, values in changes.items()})
