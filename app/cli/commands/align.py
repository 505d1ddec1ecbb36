"""``kinelab align``."""

from typing import Annotated

from typer import Option

from app.cli.output import JsonFlag, SessionArgument, emit, new_app, progress_bar, table, warn

app = new_app()


@app.command()
def align(
    session: SessionArgument,
    reference: Annotated[
        str | None,
        Option(metavar="STREAM", help="The stream that keeps its time; by default a live one."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Align a session's streams on jumps, shakes or taps."""
    from acquisition.storage.session import Session
    from labeling.alignment.automatic import align_session

    with progress_bar() as progress:
        result = align_session(Session.open(session), reference=reference, progress=progress)
    for warning in result.warnings:
        warn(warning)
    streams, rows = {}, []
    for name, outcome in result.outcomes.items():
        entry = result.alignment.of(name)
        streams[name] = {
            "offset_s": entry.offset_s,
            "scale": entry.scale,
            "confidence": outcome.confidence,
            "error_s": entry.error_s if outcome.aligned else None,
            "aligned": outcome.aligned,
            "reason": outcome.reason,
        }
        rows.append(
            (
                name,
                f"{entry.offset_s:+.4f}",
                f"{entry.scale:.6f}",
                f"{outcome.confidence:.2f}",
                outcome.reason,
            )
        )
    emit(
        {"reference": result.alignment.reference, "streams": streams},
        table(["stream", "offset (s)", "scale", "confidence", ""], rows),
        as_json=as_json,
    )
