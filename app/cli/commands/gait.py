"""``kinelab gait``."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from acquisition.errors import KinelabError
from app.cli.options import numeric_settings
from app.cli.output import JsonFlag, emit, new_app, progress_bar, table, warn

if TYPE_CHECKING:
    from analysis.gait.result import GaitResult
    from analysis.gait.truth import Trial

app = new_app()


@app.command()
def gait(
    path: Annotated[Path, Argument(metavar="PATH", help="A session's folder, or a sensor file.")],
    method: Annotated[
        str | None, Option(metavar="zupt|s3sock", help="By default zupt, or s3sock without a gyroscope.")
    ] = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="Change a setting; may be repeated.")
    ] = None,
    rate: Annotated[float | None, Option(metavar="HZ", help="The rate of a file that has no times.")] = None,
    annotator: Annotated[str | None, Option(help="Whose stride labels are the truth.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Count and measure strides."""
    from analysis.gait.analyse import analyse_gait
    from analysis.gait.parameters import parameters_for
    from analysis.gait.truth import compare_session
    from app.cli.inputs import load_streams, session_at

    parameters = None
    if method is not None or settings:
        parameters = parameters_for("zupt" if method is None else method, numeric_settings(settings))
    session = session_at(path)
    if annotator and not session:
        raise KinelabError(f"--annotator needs a session with labels, and {path.name} is a file.")
    streams = load_streams(path, rate)
    with progress_bar() as progress:
        result = analyse_gait(streams, parameters, progress=progress)
    trial, warnings = None, list(result.warnings)
    if session:
        try:
            trial = compare_session(session, result, annotator=annotator)
        except KinelabError as error:
            warnings.append(f"Not compared with ground truth. {error}")
    for warning in (*warnings, *filter(None, [result.parameters.height_caveat])):
        warn(warning)
    truth = _truth(trial) if trial else None
    emit(result.as_dict() | {"warnings": warnings, "truth": truth}, _as_text(result, trial), as_json=as_json)


def _truth(trial: "Trial") -> dict[str, object]:
    from analysis.gait.truth import ERRORS

    return asdict(trial) | {name: getattr(trial, name) for name in ERRORS}


def _as_text(result: "GaitResult", trial: "Trial | None") -> str:
    from analysis.gait.totals import MEASURES, format_measure

    if not result.reliable:
        return "No strides: no sensor is on a foot."
    feet = result.feet if len(result.feet) > 1 else ()
    columns = [result.measures(), *(asdict(foot.totals) for foot in feet)]
    rows = [
        [MEASURES[name][0], *(format_measure(name, c[name]) if name in c else "" for c in columns)]
        for name in columns[0]
    ]
    title = f"{result.method}{', simulated data' * result.simulated}"
    lines = [table([title, "session", *(foot.stream for foot in feet)], rows), ""]
    if trial:
        lines.append(trial.sentence())
    return "\n".join([*lines, *result.caveats])
